#include <ilr/arm/arm_model.hpp>

#include "support/chains.hpp"
#include "support/support.hpp"

namespace test {

TEST(ArmColumns, AreTheDerivativesOfTheLoggedTorque) {
  namespace detail = ilr::detail;
  Random random(2);
  const ilr::Chain chain = random_chain(4, 0.4, random);
  const detail::AlignedChain aligned(chain.links(), chain.gravity());
  const Vec& links = aligned.parameters;
  const detail::ArmModel model{
      {aligned.geometry, {0.1, 0, 2, 0}, {1, 0.5, 1, 2}, {1, -2, 3, 0.5}, 1.5},
      {links.data(), links.data() + 40},
      std::vector<detail::ArmModel::Joint>(4)};
  const Vec x = random.normal(12, 1);
  const auto changed = [&](int joint, Index column, double step) {
    detail::ArmModel other = model;
    const Index correction = column - (4 - joint) * detail::link_parameters;
    if (correction < 0) {
      other.links[joint * detail::link_parameters + column] += step;
    } else if (correction == 16) {
      other.mechanism.gains[joint] += step;
    } else {
      detail::JointFrame& frame = other.mechanism.geometry.joints[correction / 4];
      const Eigen::Vector3d axis = Eigen::Vector3d::Unit(correction % 2);
      frame.origin += frame.rotation * axis * (correction % 4 < 2 ? 0 : step);
      frame.rotation *= Eigen::AngleAxisd(correction % 4 < 2 ? step : 0, axis).toRotationMatrix();
    }
    Vec torques(4);
    other.write_torques({x.data()}, torques.data());
    return torques[joint];
  };
  const detail::ArmColumns columns(model.mechanism, x.data(), links.data());
  for (int joint = 0; joint < 4; ++joint) {
    Vec row(detail::column_count(joint, 4, 0, true));
    columns.write(joint, {}, row.data());
    for (Index k = 0; k < row.size(); ++k) {
      EXPECT_NEAR(row[k], (changed(joint, k, 1e-5) - changed(joint, k, -1e-5)) / 2e-5, 1e-6)
          << joint << ' ' << k;
    }
  }
}

}  // namespace test
