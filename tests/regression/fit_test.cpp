#include <Eigen/Cholesky>

#include "support/models.hpp"

namespace test {

Problem linear_problem(Index rows, std::uint64_t seed, double noise) {
  Random random(seed);
  Problem problem{random.normal(rows, 6), noise * random.normal(rows, 2)};
  problem.y += problem.x.lazyProduct(Random(0).normal(6, 2)) + RowMatrix::Constant(rows, 2, 3);
  return problem;
}

RowMatrix least_squares(const Problem& train, const RowMatrix& queries) {
  const auto with_ones = [](const RowMatrix& x) {
    Eigen::MatrixXd design = Eigen::MatrixXd::Ones(x.rows(), x.cols() + 1);
    design.leftCols(x.cols()) = x;
    return design;
  };
  const Eigen::MatrixXd design = with_ones(train.x);
  const Eigen::MatrixXd gram = design.transpose().lazyProduct(design);
  const Eigen::MatrixXd coefficients =
      gram.llt().solve(Eigen::MatrixXd(design.transpose().lazyProduct(train.y)));
  return with_ones(queries).lazyProduct(coefficients);
}

TEST(Regressor, LearnsACurvedMapWithHonestErrorBars) {
  const Problem train = curved(4000, 3, 2);
  const Problem test = curved(2000, 3, 2, 2);
  Model model;
  const auto report = model.fit(train.x, train.y);
  EXPECT_TRUE(report.converged);
  EXPECT_EQ(report.components, model.components());
  const ilr::Score score = ilr::score(model.predictor(), test.x, test.y).overall;
  EXPECT_LT(score.mse, (least_squares(train, test.x) - test.y).array().square().mean() / 20);
  EXPECT_NEAR(score.coverage, 0.95, 0.025);
  // Familiarity is a quantile, so new rows spread evenly over it.
  EXPECT_NEAR(predictions(model, test.x).familiarity.mean(), 0.5, 0.1);
}

TEST(Regressor, MatchesLeastSquaresOnLinearData) {
  for (const Index rows : {50, 200, 2000, 50000}) {
    for (int seed = 1; seed <= (rows < 1000 ? 6 : 1); ++seed) {
      const double noise = seed % 2 == 1 ? 0.5 : 0.01;
      const Problem train = linear_problem(rows, seed, noise);
      const Problem test = linear_problem(2000, 99, noise);
      const Model model = fitted(train);
      EXPECT_LT(mse(model, test),
                1.1 * (least_squares(train, test.x) - test.y).array().square().mean())
          << rows;
      EXPECT_LE(model.components(), 20) << rows;
    }
  }
}

TEST(Regressor, UnitsAndOffsetsChangePredictionsOnlyByTheSameMap) {
  for (const auto preset : {ilr::Preset::standard, ilr::Preset::paper}) {
    Problem problem = curved(3000, 3, 2);
    problem.x = (problem.x * 8).array().round() / 8;  // An encoder's grid is full of ties.
    const RowMatrix queries = curved(100, 3, 2, 2).x;
    const auto convert = [](RowMatrix table) {
      table.col(0) *= 180 / M_PI;
      table.col(1).array() += 1e6;
      return table;
    };
    const auto plain = predictions(fitted(problem, with_preset(preset)), queries);
    const auto other = predictions(
        fitted({convert(problem.x), convert(problem.y)}, with_preset(preset)), convert(queries));
    EXPECT_LT(distance(other.mean, convert(plain.mean)), 1e-3);
    EXPECT_LT(distance(other.stddev.col(0) * M_PI / 180, plain.stddev.col(0)), 1e-4);
    EXPECT_LT(distance(other.familiarity, plain.familiarity), 1e-4);
  }
}

TEST(Regressor, FallsBackFarFromTheData) {
  const Problem problem = curved(2000, 3, 1);
  RowMatrix queries(4, 3);
  queries << 0, 0, 0, 60, -60, 100, 1e6, 0, 1e6, 0, 0, 1e200;
  const RowMatrix linear = least_squares(problem, queries);
  for (const auto fallback : {ilr::Fallback::linear, ilr::Fallback::mean, ilr::Fallback::zero}) {
    ilr::RegressorOptions options;
    options.fallback = fallback;
    const auto out = predictions(fitted(problem, options), queries);
    EXPECT_GT(out.familiarity[0], 0.3);
    for (int n = 1; n < 4; ++n) {
      const double level = fallback == ilr::Fallback::mean ? problem.y.mean() : 0;
      const bool follows = fallback == ilr::Fallback::linear;
      EXPECT_NEAR(out.mean(n, 0), follows ? linear(n, 0) : level,
                  follows ? 2e-3 * std::abs(linear(n, 0)) : 1e-4);
      EXPECT_GT(out.stddev(n, 0), 10 * out.stddev(n - 1, 0));
      EXPECT_LT(out.familiarity[n], 1e-6);
    }
    EXPECT_TRUE(out.stddev.allFinite());
  }
}

TEST(Regressor, KeepsWithinTheCeiling) {
  const Problem problem = curved(3000, 3, 1);
  for (const int ceiling : {1, 2, 5, 37, 100}) {
    Model model = fitted(problem, with_preset(ilr::Preset::standard, ceiling));
    EXPECT_GE(model.components(), (ceiling + 1) / 3);
    feed(model, {3 * problem.x, problem.y}, 500);
    model.update(model.summarize(9 * problem.x, problem.y));
    EXPECT_LE(model.components(), ceiling);
  }
}

TEST(Regressor, FixedAndDynamicSizesAndAllLayoutsAgree) {
  const Problem drawn = curved(600, 12, 4);
  const Eigen::MatrixXf x = drawn.x.cast<float>();
  Eigen::MatrixXd spaced = Eigen::MatrixXd::Zero(1200, 4);
  Eigen::Map<Eigen::MatrixXd, 0, Eigen::Stride<1200, 2>> y(spaced.data(), 600, 4);
  y = drawn.y;
  const ilr::RegressorOptions paper = with_preset(ilr::Preset::paper);
  ilr::Regressor<12, 4> fixed(paper);
  fixed.fit(x, y.array());
  EXPECT_LT(distance(predictions(fixed, drawn.x).mean,
                     predictions(fitted({x.cast<double>(), drawn.y}, paper), drawn.x).mean),
            1e-5);
}

TEST(Regressor, BadInputNamesTheCauseAndChangesNothing) {
  Problem problem = curved(200, 2, 1);
  Model model = fitted(problem);
  const std::string before = saved(model);
  EXPECT_ERROR(model.fit(problem.x.topRows(0), problem.y.topRows(0)), "no rows");
  EXPECT_ERROR(model.fit(problem.x, problem.y.topRows(9)), "target rows: expected 200, got 9");
  EXPECT_ERROR(model.update(problem.y, problem.y), "input columns: expected 2, got 1");
  EXPECT_ERROR(model.update(1e60 * problem.x, problem.y), "1e30 standard deviations");
  EXPECT_ERROR((ilr::Regressor<12, 4>().fit(problem.x, problem.y)), "expected 12, got 2");
  EXPECT_ERROR(Model().predictor(), "not learned");
  EXPECT_ERROR(Model(with_preset(ilr::Preset::paper, -1)), "max_components");
  EXPECT_ERROR(model.set_options(with_preset(ilr::Preset::paper)), "cannot change");
  EXPECT_ERROR(model.set_column_names({{"a"}, {"b"}}), "input names");
  ilr::RegressorOptions options;
  options.progress = [](const ilr::Progress& progress) { return progress.fraction < 0.8; };
  model.set_options(options);
  EXPECT_THROW(model.fit(2 * problem.x, problem.y), ilr::Cancelled);
  problem.y(150, 0) = NAN;
  EXPECT_ERROR(model.fit(problem.x, problem.y), "targets: the value at row 150, column 0");
  problem.x(3, 1) = INFINITY;
  EXPECT_ERROR(model.update(problem.x, problem.y), "inputs: the value at row 3, column 1");
  EXPECT_TRUE(saved(model) == before);
}

TEST(Metrics, FollowTheirDefinitions) {
  const Model model = fitted(curved(300, 2, 2));
  const Problem test = curved(50, 2, 2, 2);
  const auto out = predictions(model, test.x);
  const Eigen::ArrayXd errors = out.mean.col(1) - test.y.col(1);
  const ilr::Score score = ilr::score(model.predictor(), test.x, test.y).outputs[1];
  EXPECT_NEAR(score.mse, errors.square().mean(), 1e-12);
  EXPECT_NEAR(score.nmse,
              errors.square().sum() / (test.y.col(1).array() - test.y.col(1).mean()).square().sum(),
              1e-12);
  EXPECT_NEAR(score.coverage,
              (errors.abs() < 1.96 * out.stddev.col(1).array()).cast<double>().mean(), 1e-12);
  EXPECT_EQ(ilr::count_duplicates(test.x.topRows(30), test.x.bottomRows(27)), 7);
}

}  // namespace test
