#include "support/models.hpp"
#include "toys/problems.hpp"

namespace test {

/// A toy model's predictions beside the truth, on a grid.
struct Curve {
  Eigen::ArrayXd truth, noise, mean, stddev, mode;

  Curve(const toys::Problem& problem, const Model& model, double low, double high) {
    const Eigen::ArrayXd x = Eigen::ArrayXd::LinSpaced(400, low, high);
    mean = stddev = mode = truth = x.unaryExpr(problem.mean);
    noise = x.unaryExpr(problem.noise);
    const auto predictor = model.predictor();
    auto out = predictor.make_output(ilr::Want::stddev | ilr::Want::mode);
    for (Index n = 0; n < x.size(); ++n) {
      EXPECT_EQ(predictor.predict(x.segment(n, 1), out), ilr::Status::ok);
      std::tie(mean[n], stddev[n], mode[n]) = std::tuple(out.mean[0], out.stddev[0], out.mode[0]);
    }
  }

  /// The expected squared error on new noisy rows.
  [[nodiscard]] double mse() const { return ((mean - truth).square() + noise.square()).mean(); }
};

TEST(Toys, InTheSinesGapsUncertaintyGrowsAndTheMeanReturnsToThePrior) {
  const toys::Problem problem = toys::sine_with_gaps();
  const Model model = problem.fitted();
  const Curve seen(problem, model, 0.1, 6.2);
  const Curve gap(problem, model, 9.5, 12.5);
  EXPECT_LT(seen.mse(), 2 * 0.05 * 0.05);
  EXPECT_GT(gap.stddev.minCoeff(), 5 * seen.stddev.mean());
  EXPECT_LT(gap.mean.abs().maxCoeff(), 0.05);
}

TEST(Toys, TheSincsPredictedNoiseIsWithinFifteenPercent) {
  const toys::Problem problem = toys::sinc();
  const Curve curve(problem, problem.fitted(), -10, 10);
  const double error = (curve.stddev / curve.noise - 1).abs().mean();
  std::cout << "mean relative error of the standard deviation: " << error << '\n';
  EXPECT_LT(error, 0.15);
}

TEST(Toys, TheModeKeepsStepsThatTheMeanBlurs) {
  const toys::Problem problem = toys::steps();
  const Curve curve(problem, problem.fitted(), -3, 3);
  const auto misses = [&](const Eigen::ArrayXd& prediction) {
    return ((prediction - curve.truth).abs() > 0.05).count();
  };
  EXPECT_LE(misses(curve.mode), 8);
  EXPECT_GT(misses(curve.mean), 2 * misses(curve.mode));
}

TEST(Toys, CubicModelsNeedFewerComponentsForCubics) {
  toys::Problem problem = toys::cubics();
  const Model cubic = problem.fitted();
  const Curve curve(problem, cubic, -3, 3);
  EXPECT_GT(((curve.mode - curve.truth).abs() < 0.1).count(), 380);
  problem.options.degree = 1;
  EXPECT_LT(cubic.components(), problem.fitted().components());
}

TEST(Toys, TheChirpsFirstThirdSurvivesTheOtherTwo) {
  const toys::Problem problem = toys::chirp();
  Model model;
  learn_third(problem, 0, model);
  const double first = Curve(problem, model, 0, 4).mse();
  learn_third(problem, 1, model);
  learn_third(problem, 2, model);
  const double growth = Curve(problem, model, 0, 4).mse() / first;
  std::cout << "the first third's error grows by a factor of " << growth << '\n';
  EXPECT_LT(growth, 1.1);
  EXPECT_LT(Curve(problem, model, 4, 12).mse(), 2 * first);
}

}  // namespace test
