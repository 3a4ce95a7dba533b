#include <mujoco/mujoco.h>

#include <Eigen/Eigenvalues>
#include <array>
#include <memory>

#include "support/dynamics.hpp"

namespace test {

std::string mjcf_of(const ilr::Chain& chain) {
  std::ostringstream xml;
  xml.precision(17);
  const auto attribute = [&](const char* name, const Vec& values) {
    xml << ' ' << name << "='" << values.transpose() << "'";
  };
  const auto quaternion = [&](const Eigen::Matrix3d& rotation) {
    const Eigen::Quaterniond q(rotation);
    attribute("quat", vec({q.w(), q.x(), q.y(), q.z()}));
  };
  xml << "<mujoco><option";
  attribute("gravity", chain.gravity());
  xml << "/><worldbody>";
  for (const ilr::Link& link : chain.links()) {
    xml << "<body";
    attribute("pos", link.origin);
    quaternion(link.rotation);
    xml << "><joint type='" << (link.type == ilr::JointType::prismatic ? "slide" : "hinge") << "'";
    attribute("axis", link.axis);
    // MuJoCo finds principal axes only roughly, so it is given them.
    const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> principal(link.inertia);
    Eigen::Matrix3d axes = principal.eigenvectors();
    axes.col(2) = axes.col(0).cross(axes.col(1));
    xml << "/><inertial mass='" << link.mass << "'";
    attribute("pos", link.centre_of_mass);
    quaternion(axes);
    attribute("diaginertia", principal.eigenvalues());
    xml << "/>";
  }
  for (int j = 0; j < chain.joints(); ++j) {
    xml << "</body>";
  }
  return xml.str() + "</worldbody></mujoco>";
}

TEST(ChainAndDynamics, HaveTheResultsOfMuJoCo) {
  const Scratch scratch;
  Random random(1);
  for (int trial = 0; trial < 64; ++trial) {
    const Index n = 1 + trial % 8;
    const ilr::Chain chain = random_chain(static_cast<int>(n), 0.3, random);
    std::array<char, 500> error{};
    const std::unique_ptr<mjModel, decltype(&mj_deleteModel)> model(
        mj_loadXML(scratch.write("chain.xml", mjcf_of(chain)).c_str(), nullptr, error.data(),
                   error.size()),
        &mj_deleteModel);
    ASSERT_NE(model, nullptr) << error.data();
    const std::unique_ptr<mjData, decltype(&mj_deleteData)> data(mj_makeData(model.get()),
                                                                 &mj_deleteData);
    const Vec state = 2 * random.normal(3 * n, 1);
    std::copy_n(state.data(), n, data->qpos);
    std::copy_n(state.data() + n, n, data->qvel);
    std::copy_n(state.data() + 2 * n, n, data->qacc);
    mj_inverse(model.get(), data.get());
    EXPECT_LT(distance(chain.torque(state), Eigen::Map<const Vec>(data->qfrc_inverse, n)), 1e-9)
        << trial;

    std::fill_n(model->dof_armature, n, 0.03);
    const ilr::Dynamics<> body = dynamics_of(possible_arm_of(chain, 0.03));
    std::copy_n(state.data() + 2 * n, n, data->qfrc_applied);
    mj_forward(model.get(), data.get());
    EXPECT_LT(distance(acceleration_at(body, state.head(n), state.segment(n, n), state.tail(n)),
                       Eigen::Map<const Vec>(data->qacc, n)),
              1e-9)
        << trial;
    Mat mass(n, n);
    mj_fullM(model.get(), mass.data(), data->qM);
    EXPECT_LT(distance(mass_at(body, state.head(n)), mass), 1e-9) << trial;
    std::fill_n(data->qvel, n, 0);
    mj_forward(model.get(), data.get());
    EXPECT_LT(distance(gravity_at(body, state.head(n)), Eigen::Map<const Vec>(data->qfrc_bias, n)),
              1e-9)
        << trial;
  }
}

}  // namespace test
