#include "support/arm_models.hpp"

namespace test {

TEST(MixtureSize, AnArmKeepsALargeMixtureOnlyIfThatPays) {
  SimulatedChain arm(2, 0, -1, 21);
  const RowMatrix path = arm.log({1, 0, 1, 4000});
  // A disturbance that depends on time alone can be memorised, but not carried to new motion.
  const auto components = [&](double size) {
    Problem log = as_problem(arm.measured(path));
    const Eigen::ArrayXd slow = Eigen::ArrayXd::LinSpaced(4000, 0, 900).sin();
    log.y += size * slow.matrix() * arm.noise().transpose();
    const Model model = fitted(log, with_structure(ilr::Structure::arm));
    return model.components();
  };
  EXPECT_LE(components(1), 15);
  EXPECT_GT(components(10), 264);
}

}  // namespace test
