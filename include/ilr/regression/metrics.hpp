#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <vector>

#include "ilr/core/validate.hpp"
#include "ilr/predict/all_rows.hpp"

namespace ilr {

/// How well some targets were predicted.
struct Score {
  double mse = 0;  ///< The mean squared error.
  /// The MSE over the variance of the test targets. NaN if they are constant.
  double nmse = 0;
  /// The mean log density of the targets, in nats.
  double log_density = 0;
  /// The share of targets within 1.96 standard deviations of the mean.
  double coverage = 0;
};

/// What `score` gives.
struct Scores {
  std::vector<Score> outputs;  ///< One for each.
  /// The means over the outputs (for NMSE, those that have one), but the joint log density.
  Score overall;
};

namespace detail {

/// The MSE and NMSE of some errors on the targets `y`.
template <class Lazy = void>
inline Scores error_scores(const RowsView& errors, const RowsView& y) {
  constexpr double none = std::numeric_limits<double>::quiet_NaN();
  Scores scores{std::vector<Score>(y.cols()), {}};
  double varying = 0;
  for (Index i = 0; i < y.cols(); ++i) {
    Score& own = scores.outputs[i];
    const bool constant = y.col(i).minCoeff() == y.col(i).maxCoeff();
    own.mse = errors.col(i).array().square().mean();
    own.nmse = constant ? none : own.mse / (y.col(i).array() - y.col(i).mean()).square().mean();
    varying += constant ? 0 : 1;
    scores.overall.nmse += constant ? 0 : own.nmse;
    scores.overall.mse += own.mse / static_cast<double>(y.cols());
  }
  scores.overall.nmse = varying > 0 ? scores.overall.nmse / varying : none;
  return scores;
}

struct ScoredRows {
  Scores scores;
  RowMatrix mean;
  RowMatrix stddev;
  Vector<Dynamic> trust;
};

/// `score`, with the predictions that it made. `states` are from `motion_states`.
template <int In, int Out>
ScoredRows scored_rows(const Predictor<In, Out>& predictor, const RowsView& x, const RowsView& y,
                       const RowMatrix& states) {
  require(x.rows() > 0, "there are no rows");
  require_size("number of target rows", y.rows(), x.rows());
  require_size("number of input columns", x.cols(), predictor.inputs());
  require_size("number of target columns", y.cols(), predictor.outputs());
  require_learnable(x, "inputs");
  require_learnable(y, "targets");
  const double share = 1 / static_cast<double>(x.rows());
  ScoredRows scored{
      {}, RowMatrix(y.rows(), y.cols()), RowMatrix(y.rows(), y.cols()), Vector<Dynamic>(y.rows())};
  Vector<Dynamic> log_densities = Vector<Dynamic>::Zero(y.cols());
  Vector<Dynamic> covered = log_densities;
  double joint = 0;
  auto out = predictor.make_output();
  for (Index row = 0; row < x.rows(); ++row) {
    require_predicted(
        Access::log_density(predictor, x.row(row), y.row(row), states_at(states, row), out), row);
    joint += out.log_density;
    scored.trust[row] = out.trust;
    for (Index i = 0; i < y.cols(); ++i) {
      scored.mean(row, i) = out.mean[i];
      scored.stddev(row, i) = out.stddev[i];
      log_densities[i] += out.marginal_log_density[i];
      covered[i] += std::abs(y(row, i) - out.mean[i]) <= 1.96 * out.stddev[i] ? 1 : 0;
    }
  }
  Scores& scores = scored.scores;
  scores = error_scores(y - scored.mean, y);
  for (Index i = 0; i < y.cols(); ++i) {
    scores.outputs[i].log_density = share * log_densities[i];
    scores.outputs[i].coverage = share * covered[i];
  }
  scores.overall.log_density = share * joint;
  scores.overall.coverage = share * covered.mean();
  return scored;
}

}  // namespace detail

/// Scores a predictor on test rows. They are taken as a motion, as `Predictor::step` takes them.
template <int In, int Out>
Scores score(const Predictor<In, Out>& predictor, const RowsView& x, const RowsView& y) {
  return detail::scored_rows(predictor, x, y, detail::motion_states(predictor, x)).scores;
}

/// How many rows of `test` are also rows of `train`. A score on those measures memory.
inline Index count_duplicates(const RowsView& train, const RowsView& test) {
  detail::require_size("number of test columns", test.cols(), train.cols());
  detail::require_learnable(train, "training rows");
  detail::require_learnable(test, "test rows");
  const auto before = [width = train.cols()](const double* a, const double* b) {
    return std::lexicographical_compare(a, a + width, b, b + width);
  };
  std::vector<const double*> sorted(train.rows());
  for (Index i = 0; i < train.rows(); ++i) {
    sorted[i] = detail::row_of(train, i).data();
  }
  std::sort(sorted.begin(), sorted.end(), before);
  Index count = 0;
  for (Index i = 0; i < test.rows(); ++i) {
    count +=
        std::binary_search(sorted.begin(), sorted.end(), detail::row_of(test, i).data(), before)
            ? 1
            : 0;
  }
  return count;
}

}  // namespace ilr
