#pragma once

// The simulated arm, and the textbook model of it. Only this part uses MuJoCo.

#include <cstdint>
#include <ilr/core/random.hpp>
#include <memory>

#include "wam/controller.hpp"

namespace wam {

class Mujoco;

/// The exact rigid-body model: links, drive inertia and a point mass at the tool plate.
class RigidBodyModel {
 public:
  explicit RigidBodyModel(double tool_mass = 0);

  Joints torque(const Desired& state);
  Joints gravity(const Joints& q) { return torque({q, Joints::Zero(), Joints::Zero()}); }
  Eigen::Vector3d tool_position(const Joints& q);

 private:
  std::shared_ptr<Mujoco> mujoco_;
};

/// The plant. Beyond the rigid bodies it has a 0.5 kg tool, viscous and Coulomb friction, a cable
/// torque, and noisy encoders.
class SimulatedArm {
 public:
  SimulatedArm(const Desired& start, std::uint64_t seed);

  /// Reads the encoders. Velocity is a smoothed difference of readings, as on the real arm.
  Measured measure();
  /// Holds `torque` for one tick.
  void apply(const Joints& torque);
  void add_tool_mass(double kilograms);
  /// Holds a force on the tool from now on, in newtons along the base's axes.
  void push(const Eigen::Vector3d& force);
  /// Adds an error to the next reading of the encoders.
  void misread(const Joints& error) { misreading_ = error; }
  /// For judging only: no controller or learner sees it.
  [[nodiscard]] Joints true_position() const;

 private:
  std::shared_ptr<Mujoco> mujoco_;
  ilr::Random random_;
  Measured last_;
  Joints misreading_ = Joints::Zero();
};

}  // namespace wam
