#include "wam/arm.hpp"

#include <mujoco/mujoco.h>

#include <array>
#include <ilr/core/error.hpp>
#include <string>
#include <utility>

namespace wam {

using JointsAt = Eigen::Map<Joints>;

class Mujoco {
 public:
  Mujoco() : model(load(), &mj_deleteModel), data(mj_makeData(model.get()), &mj_deleteData) {}

  [[nodiscard]] int tool() const { return model->nbody - 1; }

  void set_tool_mass(double kilograms) const {
    model->body_mass[tool()] = kilograms;
    const Data scratch(mj_makeData(model.get()), &mj_deleteData);
    mj_setConst(model.get(), scratch.get());
  }

  using Data = std::unique_ptr<mjData, decltype(&mj_deleteData)>;
  std::unique_ptr<mjModel, decltype(&mj_deleteModel)> model;
  Data data;

 private:
  static mjModel* load() {
    std::array<char, 500> error{};
    mjModel* loaded = mj_loadXML(WAM_MJCF, nullptr, error.data(), error.size());
    if (loaded == nullptr) {
      throw ilr::Error(std::string("cannot load " WAM_MJCF ": ") + error.data());
    }
    return loaded;
  }
};

RigidBodyModel::RigidBodyModel(double tool_mass) : mujoco_(std::make_shared<Mujoco>()) {
  mujoco_->set_tool_mass(tool_mass);
}

Eigen::Vector3d RigidBodyModel::tool_position(const Joints& q) {
  JointsAt(mujoco_->data->qpos) = q;
  mj_kinematics(mujoco_->model.get(), mujoco_->data.get());
  return Eigen::Vector3d(mujoco_->data->xpos + 3 * Eigen::Index{mujoco_->tool()});
}

Joints RigidBodyModel::torque(const Desired& state) {
  const mjModel* model = mujoco_->model.get();
  mjData* data = mujoco_->data.get();
  JointsAt(data->qpos) = state.q;
  JointsAt(data->qvel) = state.qd;
  JointsAt(data->qacc) = state.qdd;
  mj_kinematics(model, data);
  mj_comPos(model, data);
  mj_comVel(model, data);
  Joints result;
  mj_rne(model, data, 1, result.data());
  // Newton-Euler leaves out the drives' own inertia.
  return result + Joints(model->dof_armature).cwiseProduct(state.qdd);
}

namespace {

/// Cables pull each joint towards its rest angle, and ripple as they wind on their pulleys.
Joints cable_torque(const Joints& q) {
  const Eigen::Array4d stiffness(0.6, 0.5, 0.4, 0.3);
  const Eigen::Array4d ripple(0.3, 0.3, 0.15, 0.1);
  return -stiffness * q.array() - ripple * (4 * q.array()).sin();
}

}  // namespace

SimulatedArm::SimulatedArm(const Desired& start, std::uint64_t seed)
    : mujoco_(std::make_shared<Mujoco>()),
      random_(seed),
      last_{start.q - tick_seconds * start.qd, start.qd} {
  JointsAt(mujoco_->data->qpos) = start.q;
  JointsAt(mujoco_->data->qvel) = start.qd;
}

Joints SimulatedArm::true_position() const { return Joints(mujoco_->data->qpos); }

Measured SimulatedArm::measure() {
  constexpr double encoder_noise = 2e-5;
  const Joints q = true_position() + encoder_noise * random_.normal(4, 1) +
                   std::exchange(misreading_, Joints::Zero());
  last_ = {q, (last_.qd + (q - last_.q) / tick_seconds) / 2};
  return last_;
}

void SimulatedArm::apply(const Joints& torque) {
  JointsAt(mujoco_->data->ctrl) = torque;
  for (long step = std::lround(tick_seconds / mujoco_->model->opt.timestep); step > 0; --step) {
    JointsAt(mujoco_->data->qfrc_applied) = cable_torque(true_position());
    mj_step(mujoco_->model.get(), mujoco_->data.get());
  }
}

void SimulatedArm::push(const Eigen::Vector3d& force) {
  Eigen::Map<Eigen::Vector3d>(mujoco_->data->xfrc_applied + 6 * Eigen::Index{mujoco_->tool()}) =
      force;
}

void SimulatedArm::add_tool_mass(double kilograms) {
  mujoco_->set_tool_mass(mujoco_->model->body_mass[mujoco_->tool()] + kilograms);
}

}  // namespace wam
