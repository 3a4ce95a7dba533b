#pragma once

#include <algorithm>
#include <bitset>
#include <numeric>
#include <utility>
#include <vector>

#include "ilr/regression/learn/teach.hpp"
#include "ilr/regression/validate/probes.hpp"

/// Moving components from one model to another that stands on another arm.
namespace ilr::detail {

/// What a scale of a model would learn of raw inputs whose targets are zero, as rows (z, r).
template <class Lazy = void>
inline RowMatrix learned_zeros(const Knowledge& knowledge, bool on_trend, const RowMatrix& x) {
  const Frame& frame = knowledge.frame;
  RowMatrix raw = RowMatrix::Zero(x.rows(), frame.inputs + frame.outputs);
  raw.leftCols(frame.inputs) = x;
  subtract_arm(knowledge.arm.get(), raw, 1);
  LearningRows rows(frame, knowledge.arm.get(), std::move(raw), 1);
  return on_trend ? rows.detrended(frame.baseline) : rows.residuals(frame.baseline);
}

/// Rows of ±1 whose `columns` have a mean of 0, and are orthogonal: Hadamard's, and their
/// negatives.
template <class Lazy = void>
inline AnyMatrix balanced_signs(Index columns) {
  Index rows = 2;
  while (rows < columns) {
    rows *= 2;
  }
  return AnyMatrix::NullaryExpr(2 * rows, columns, [rows](Index i, Index j) {
    return std::bitset<32>(i & (j + rows)).count() % 2 == 0 ? 1.0 : -1.0;
  });
}

/// The statistics that a component of scale `s` of `from` would have in `to`. They are those of
/// points that stand in for its rows, with the same mean and covariance. Each is as far out as a
/// usual row, since two arms differ most in friction's steps, which no slope at the centre shows.
template <class Lazy = void>
inline Moments<Dynamic> carried(const Moments<Dynamic>& statistics, int s, const Knowledge& from,
                                const Knowledge& to) {
  const Index m = from.frame.inputs;
  const Index d = from.frame.outputs;
  const AnyMatrix root = cholesky(statistics.scatter() / statistics.weight());
  RowMatrix points = product(balanced_signs(m + d), AnyMatrix(root.transpose()));
  points.rowwise() += statistics.mean().transpose();
  RowMatrix x = points.leftCols(m) * from.frame.unit.head(m).asDiagonal();
  x.rowwise() += from.frame.origin.head(m).transpose();

  const RowMatrix targets =
      points.rightCols(d) - learned_zeros(from, s < from.frame.coarse_scales, x).rightCols(d);
  RowMatrix moved = learned_zeros(to, s < to.frame.coarse_scales, x);
  moved.rightCols(d) += targets * from.frame.unit.cwiseQuotient(to.frame.unit).tail(d).asDiagonal();
  Moments<Dynamic> result = moments_of(Data{moved});
  return result *= statistics.weight() / result.weight();
}

/// Gives `fitted`, a fit of a sample of the rows of `old`, the fine scales of `old`, which know all
/// of them. Precondition: the degree is 1.
template <class Lazy = void>
void carry_fine_scales(const ModelState& old, ModelState& fitted, const RegressorOptions& options) {
  const double sampled = fitted.totals.targets.weight();
  const double rows = std::max(old.totals.targets.weight(), sampled);
  std::vector<int> sizes = fitted.sizes();
  const int kept = coarse_count(sizes, sampled);
  sizes.resize(kept);
  for (int s = kept; s < size_of(old.scales); ++s) {
    sizes.push_back(old.scales[s].size());
  }
  if (size_of(sizes) == kept ||
      std::accumulate(sizes.begin(), sizes.end(), 0) > ceiling_of(old, options)) {
    return;
  }
  Judge judge;
  place_probes(fitted, judge, options);
  fitted.scales.erase(fitted.scales.begin() + kept, fitted.scales.end());
  multiply_weights(fitted, rows / sampled, options.threads);
  fitted.totals.targets *= rows / sampled;
  fitted.totals.residuals *= rows / sampled;
  fitted.prior_rows = rows;
  fitted.frame.coarse_scales = coarse_count(sizes, rows);
  fitted.pooling = fitted.settings().pooling(fitted.frame.inputs);
  fitted.finest = old.finest;
  fitted.rows_per_component = old.rows_per_component;
  for (int s = kept; s < size_of(sizes); ++s) {
    auto statistics = old.scales[s].statistics();
    parallel_for(sizes[s], options.threads,
                 [&](Index k) { statistics[k] = carried(statistics[k], s, old, fitted); });
    fitted.scales.push_back(empty_scale(fitted, options, s, sizes[s]));
    fitted.scales.back().assign({std::move(statistics)}, options.threads);
  }
  judge = {};
  read_probes(fitted, judge, options);
}

}  // namespace ilr::detail
