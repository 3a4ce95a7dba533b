#include <ilr/regression/model/model_state.hpp>

#include "support/models.hpp"

namespace test {

const ilr::detail::Trend& trend_of(const Model& model) {
  return ilr::detail::Access::state(model).frame.baseline.trend;
}

/// Ten inputs, and a target with the interaction x₀x₁ and a step in x₂.
Problem interacting(Index rows, std::uint64_t seed) {
  Random random(seed);
  Problem problem{random.normal(rows, 10), 0.1 * random.normal(rows, 1)};
  problem.y.array() +=
      problem.x.col(0).array() * problem.x.col(1).array() + (4 * problem.x.col(2).array()).tanh();
  return problem;
}

TEST(Trend, HasTheValueAndSlopesOfItsFormula) {
  // Curves of slope 1 and 2 on [0, 4], and 3a² + 5ab + 7b², where a and b stop at −1 and 5.
  const ilr::detail::Trend trend{2, 1, 2, {0, 4, 0, 4}, {0, 4, 0, 8}, {10, 0, 0}, {3, 5, 7}};
  const auto at = [&](double a, double b) {
    Vec result = Vec::Zero(3);
    trend.add_to(vec({a, b}).data(), 1, result.data());
    trend.add_slopes_to(vec({a, b}).data(), 1, result.data() + 1);
    return result;
  };
  EXPECT_EQ(at(1, 2), vec({10 + 1 + 4 + 3 + 10 + 28, 1 + 6 + 10, 2 + 5 + 28}));
  EXPECT_EQ(at(1, 90), vec({10 + 1 + 8 + 3 + 25 + 175, 1 + 6 + 25, 0}));
}

TEST(Trend, CarriesAnInteractionAndAStepWithOneComponent) {
  const Model model = fitted(interacting(4000, 1), with_preset(ilr::Preset::standard, 1));
  // A linear model leaves 1.2, and curves alone 1.0.
  EXPECT_LT(mse(model, interacting(1000, 2)), 0.1);
}

TEST(Trend, HasNoProductsThatOneStretchContradicts) {
  Problem log = interacting(4000, 1);
  log.x.col(0).tail(1000) *= -1;
  const Model model = fitted(log, with_preset(ilr::Preset::standard, 1));
  EXPECT_GT(trend_of(model).knots, 0);
  EXPECT_TRUE(trend_of(model).products.empty());
}

TEST(Trend, KeepsTheCurvesOfIrrelevantInputsFlat) {
  const Model model = fitted(interacting(2000, 1), with_preset(ilr::Preset::standard, 1));
  const ilr::detail::Trend& trend = trend_of(model);
  const Eigen::Map<const Mat> curves(trend.values.data(), trend.knots, trend.inputs);
  EXPECT_LT(curves.rightCols(7).cwiseAbs().maxCoeff(), 0.01 * curves.col(2).cwiseAbs().maxCoeff());
}

}  // namespace test
