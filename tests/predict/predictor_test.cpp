#include "support/models.hpp"
#include "support/plain_predictor.hpp"

namespace test {

using ilr::Status;
using ilr::Want;

constexpr Want everything =
    Want::stddev | Want::covariance | Want::mode | Want::jacobian | Want::activations;

/// Columns that differ widely in scale and level.
Problem mixed_units(Index rows, Index inputs, Index outputs, std::uint64_t seed) {
  Problem problem = curved(rows, inputs, outputs, seed);
  problem.x.col(0) = 1000 * problem.x.col(0).array() + 5000;
  problem.x.col(1) *= 0.01;
  problem.y.col(0) *= 50;
  return problem;
}

std::vector<ilr::Kernel> available_kernels() {
  std::vector<ilr::Kernel> kernels{ilr::Kernel::portable, ilr::Kernel::avx2, ilr::Kernel::avx512};
  kernels.erase(
      std::remove_if(kernels.begin(), kernels.end(), [](auto k) { return !is_available(k); }),
      kernels.end());
  return kernels;
}

Mat correlations(const Mat& covariance) {
  const Vec gains = covariance.diagonal().cwiseSqrt().cwiseInverse();
  return gains.asDiagonal() * covariance * gains.asDiagonal();
}

template <int In, int Out>
void expect_kernels_match_the_plain_twin(Index inputs, Index outputs, int degree) {
  const Problem problem = mixed_units(1500, inputs, outputs, 1);
  const RowMatrix queries = mixed_units(25, inputs, outputs, 2).x;
  ilr::RegressorOptions options;
  options.degree = degree;
  ilr::Regressor<In, Out> model(options);
  feed(model, problem, 500);  // Every scale stays, and the error bars are not calibrated.
  PlainPredictor<In, Out> plain(model);
  for (const ilr::Kernel kernel : available_kernels()) {
    const auto predictor = model.predictor({1e-6, kernel});
    auto out = predictor.make_output(everything);
    for (Index n = 0; n < queries.rows(); ++n) {
      ASSERT_EQ(predictor.predict(queries.row(n), out), Status::ok);
      const Vec mean = plain.mean(queries.row(n).transpose());
      const Mat covariance = plain.covariance();
      const Vec stddev = covariance.diagonal().cwiseSqrt();
      EXPECT_LT(distance(out.mean.cwiseQuotient(stddev), mean.cwiseQuotient(stddev)), 1e-4)
          << to_string(kernel);
      EXPECT_LT(distance(out.stddev.cwiseQuotient(stddev), Vec::Ones(outputs)), 1e-4)
          << to_string(kernel);
      EXPECT_LT(
          distance(out.covariance.diagonal().cwiseSqrt().cwiseQuotient(stddev), Vec::Ones(outputs)),
          1e-4);
      EXPECT_LT(distance(correlations(out.covariance), correlations(covariance)), 1e-4);
    }
  }
}

TEST(Predictor, EveryKernelMatchesThePlainTwin) {
  expect_kernels_match_the_plain_twin<12, 4>(12, 4, 1);
  expect_kernels_match_the_plain_twin<Dynamic, Dynamic>(21, 9, 1);
  expect_kernels_match_the_plain_twin<Dynamic, Dynamic>(3, 2, 2);
}

TEST(Predictor, MatchesThePlainTwinOnAFittedTrend) {
  Problem problem = curved(3000, 3, 2);
  problem.y.col(1) += problem.x.col(0).cwiseProduct(problem.x.col(2));
  Model model = fitted(problem);
  ASSERT_FALSE(ilr::detail::Access::state(model).frame.baseline.trend.products.empty());
  // The columns' spreads change, and with them the predictor's units.
  feed(model, {problem.x.topRows(300) * vec({1, 2, 3}).asDiagonal(), problem.y.topRows(300)}, 300);
  PlainPredictor<Dynamic, Dynamic> plain(model);
  const RowMatrix queries = curved(40, 3, 2, 2).x;
  const auto out = predictions(model, queries);
  for (Index n = 0; n < queries.rows(); ++n) {
    EXPECT_LT(distance(out.mean.row(n).transpose(), plain.mean(queries.row(n).transpose())), 1e-5);
  }
}

TEST(Predictor, PaperPresetIsTheMixturesExactConditional) {
  const Model model = fitted(mixed_units(600, 2, 2, 1), with_preset(ilr::Preset::paper));
  const auto& state = ilr::detail::Access::state(model);
  const auto& mixture = state.scales[0];
  const Problem test = mixed_units(20, 2, 2, 2);
  for (const ilr::Kernel kernel : available_kernels()) {
    const auto predictor = model.predictor({0, kernel});
    auto out = predictor.make_output(everything);
    for (Index n = 0; n < 20; ++n) {
      Vec row(4);
      row << test.x.row(n).transpose(), test.y.row(n).transpose();
      row = (row - state.frame.origin).cwiseQuotient(state.frame.unit);
      const auto gate = [&](const auto& component) {
        return std::exp(component.gate().predictive().log_density(row.head(2)));
      };
      Vec gates = mixture.weights();
      for (int k = 0; k < mixture.size(); ++k) {
        gates[k] *= gate(mixture.components()[k]);
      }
      const double unused = (1 - mixture.weights().sum()) * gate(mixture.prior());
      const double marginal = gates.sum() + unused;
      Index heaviest = 0;
      gates.maxCoeff(&heaviest);
      const Vec mode = mixture.components()[heaviest].expert_predictive(row.head(2)).mean();

      ASSERT_EQ(predictor.log_density(test.x.row(n), test.y.row(n), out), Status::ok);
      EXPECT_NEAR(
          out.log_density,
          mixture.log_predictive(row) - std::log(marginal * state.frame.unit.tail(2).prod()), 1e-3);
      EXPECT_NEAR(out.activations[0], unused / marginal, 1e-5);
      EXPECT_NEAR(out.activations.sum(), 1, 1e-5);
      if (gates[heaviest] > unused) {
        EXPECT_LT(
            distance(
                (out.mode - state.frame.origin.tail(2)).cwiseQuotient(state.frame.unit.tail(2)),
                mode),
            1e-5);
      }
    }
  }
}

TEST(Predictor, CalibratedDensityHasThePredictedMeanAndSpread) {
  const auto predictor = fitted(curved(800, 2, 1)).predictor();
  auto out = predictor.make_output();
  const Vec x = vec({0.3, -0.6});
  ASSERT_EQ(predictor.predict(x, out), Status::ok);
  const double mean = out.mean[0];
  const double stddev = out.stddev[0];
  Vec moments = Vec::Zero(3);
  for (int step = -4000; step <= 4000; ++step) {
    const double z = step / 50.0;
    ASSERT_EQ(predictor.log_density(x, vec({mean + z * stddev}), out), Status::ok);
    ASSERT_NEAR(out.marginal_log_density[0], out.log_density, 1e-5);
    moments += std::exp(out.log_density) * stddev / 50 * vec({1, z, z * z});
  }
  EXPECT_LT(distance(moments, vec({1, 0, 1})), 5e-3);
}

TEST(Predictor, SkippedWeightStaysUnderTheTolerance) {
  const Model model = fitted(curved(3000, 4, 1), with_preset(ilr::Preset::paper));
  const auto exact = model.predictor({0, ilr::fastest_kernel()});
  const auto pruned = model.predictor({0.05, ilr::fastest_kernel()});
  auto all = exact.make_output(Want::activations);
  auto some = all;
  const RowMatrix queries = 1.5 * curved(200, 4, 1, 2).x;
  double most = 0;
  for (Index n = 0; n < queries.rows(); ++n) {
    ASSERT_EQ(exact.predict(queries.row(n), all), Status::ok);
    ASSERT_EQ(pruned.predict(queries.row(n), some), Status::ok);
    most = std::max(most, (some.activations.array() == 0).select(all.activations, 0).sum());
  }
  EXPECT_GT(most, 1e-4);
  EXPECT_LT(most, 0.05);
  EXPECT_ERROR(model.predictor({-1, ilr::fastest_kernel()}), "tolerance");
}

template <class Regressor>
void expect_jacobian_matches_differences(Index inputs, Index outputs,
                                         const ilr::RegressorOptions& options) {
  const Problem problem = mixed_units(2000, inputs, outputs, 1);
  Regressor model(options);
  model.fit(problem.x, problem.y);
  const Vec x_units = problem.x.colwise().maxCoeff() - problem.x.colwise().minCoeff();
  const Vec y_units = problem.y.colwise().maxCoeff() - problem.y.colwise().minCoeff();
  RowMatrix queries = mixed_units(30, inputs, outputs, 2).x;
  for (Index n = 20; n < 30; ++n) {  // Out to where the fallback takes over.
    queries(n, 1) = 0.03 * static_cast<double>(n - 19);
  }
  for (const ilr::Kernel kernel : available_kernels()) {
    const auto predictor = model.predictor({0, kernel});
    auto out = predictor.make_output(Want::jacobian);
    auto other = predictor.make_output(Want::mean);
    std::vector<double> errors;
    for (Index at = 0; at < queries.size(); ++at) {
      const Index j = at % inputs;
      const Vec x = queries.row(at / inputs);
      const auto mean_at = [&](double shift) {
        EXPECT_EQ(predictor.predict(x + shift * x_units[j] * Vec::Unit(inputs, j), other),
                  Status::ok);
        return Vec(other.mean.cwiseQuotient(y_units));
      };
      ASSERT_EQ(predictor.predict(x, out), Status::ok);
      const Vec slope = out.jacobian.col(j).cwiseQuotient(y_units) * x_units[j];
      errors.push_back(distance((mean_at(2e-4) - mean_at(-2e-4)) / 4e-4, slope) /
                       (1 + slope.norm()));
    }
    // A few differences straddle a knot of the trend, or the cutoff of a gate.
    std::sort(errors.begin(), errors.end());
    EXPECT_LT(errors[errors.size() * 95 / 100], 5e-3) << to_string(kernel);
  }
}

TEST(Predictor, JacobianMatchesFiniteDifferences) {
  ilr::RegressorOptions quadratic;
  quadratic.degree = 2;
  expect_jacobian_matches_differences<Model>(3, 5, {});
  expect_jacobian_matches_differences<Model>(2, 1, quadratic);
  expect_jacobian_matches_differences<Model>(3, 2, with_preset(ilr::Preset::paper));
  expect_jacobian_matches_differences<ilr::Regressor<12, 4>>(12, 4,
                                                             with_preset(ilr::Preset::paper));
}

TEST(Predictor, BatchesGiveExactlyWhatSingleCallsDo) {
  const auto predictor = fitted(curved(3000, 5, 2)).predictor();
  RowMatrix queries = 2 * curved(101, 5, 2, 2).x;
  queries(40, 3) = NAN;
  auto out = predictor.make_output(everything);
  for (const int threads : {1, 3}) {
    auto batch = predictor.make_batch_output(101, everything, threads);
    EXPECT_EQ(predictor.predict_batch(queries, batch), Status::non_finite_input);
    for (Index n = 0; n < 101; ++n) {
      ASSERT_EQ(predictor.predict(queries.row(n), out), batch.status[n]);
      if (n != 40) {
        EXPECT_EQ(distance(batch.mean.row(n).transpose(), out.mean), 0);
        EXPECT_EQ(distance(batch.stddev.row(n).transpose(), out.stddev), 0);
        EXPECT_EQ(distance(batch.jacobian.row(n).reshaped(2, 5), out.jacobian), 0);
        EXPECT_EQ(batch.familiarity[n], out.familiarity);
      }
    }
  }
}

TEST(Predictor, BadCallsReturnAStatusAndKeepTheResults) {
  const auto predictor = fitted(curved(200, 2, 1)).predictor();
  auto out = predictor.make_output();
  ASSERT_EQ(predictor.predict(Eigen::RowVector2f(1, 2), out), Status::ok);
  const Vec mean = out.mean;
  EXPECT_EQ(predictor.predict(vec({1, NAN}), out), Status::non_finite_input);
  EXPECT_EQ(predictor.log_density(vec({0, 0}), vec({INFINITY}), out), Status::non_finite_input);
  EXPECT_EQ(predictor.predict(vec({1, 2, 3}), out), Status::wrong_size);
  EXPECT_EQ(predictor.predict(vec({1.7e308, -1.7e308}), out), Status::out_of_range);
  EXPECT_EQ(ilr::Predictor<>().predict(vec({1, 2}), out), Status::empty_model);
  EXPECT_EQ(out.mean, mean);
  ilr::Prediction<Dynamic, Dynamic> unmade;
  EXPECT_EQ(predictor.predict(vec({1, 2}), unmade), Status::wrong_output);
  auto small = predictor.make_batch_output(2);
  EXPECT_EQ(predictor.predict_batch(Mat::Zero(3, 2), small), Status::wrong_output);
}

TEST(Predictor, EvaluatesAnExpressionOnce) {
  const Problem problem = curved(200, 3, 1);
  const auto predictor = fitted(problem).predictor();
  Index reads = 0;
  const auto counted = [&](Index rows) {
    return Mat::NullaryExpr(rows, 3, [&](Index i, Index j) { return ++reads, problem.x(i, j); });
  };
  const Mat mixing = Random(1).normal(3, 3);
  auto stored = predictor.make_batch_output(200);
  auto lazy = stored;
  ASSERT_EQ(predictor.predict_batch(Mat(counted(200) * mixing), stored), ilr::Status::ok);
  const Index once = std::exchange(reads, 0);
  ASSERT_EQ(predictor.predict_batch(counted(200) * mixing, lazy), ilr::Status::ok);
  EXPECT_EQ(std::exchange(reads, 0), once);
  EXPECT_EQ(lazy.mean, stored.mean);

  auto out = predictor.make_output();
  ASSERT_EQ(predictor.predict(counted(1) * mixing, out), ilr::Status::ok);
  EXPECT_EQ(reads, 3);
  EXPECT_NEAR(out.mean[0], stored.mean(0, 0), 1e-6);
}

}  // namespace test
