#include <ilr/regression/validate/prune.hpp>

#include "support/arm_models.hpp"

namespace test {

TEST(Pruning, AnArmKeepsALargeMixtureOnlyIfThatPays) {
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

TEST(Pruning, AMixtureThatIsMuchOfTheModelIsNotCutDown) {
  ilr::detail::HeldOut held_out;
  const auto errors = [&](double novel, double known) {
    ilr::detail::HeldOutErrors result({}, held_out, {});
    result.novel = Vec::Constant(1, novel);
    result.known = Vec::Constant(1, known);
    return result;
  };
  // The middle one is within 2% of the largest on new motion, but remembers less.
  const auto kept = [&](double smallest) {
    return ilr::detail::pruned(2, {0, 1},
                               {errors(smallest, 0.8), errors(1.01, 0.7), errors(1, 0.4)});
  };
  EXPECT_EQ(kept(1.1), 1);
  EXPECT_EQ(kept(1.5), 2);
}

}  // namespace test
