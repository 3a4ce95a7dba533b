#pragma once

#include <algorithm>
#include <cmath>
#include <functional>

#include "ilr/core/monomials.hpp"
#include "ilr/mixture/accumulate.hpp"
#include "ilr/regression/model/baseline.hpp"

namespace ilr::detail {

/// Whether a column of this spread and level holds nothing but rounding, or a filter's dying tail.
inline bool is_still(double spread, double level) {
  return spread <= std::max(1e-14 * std::abs(level), 1e-30);
}

/// The map from a log's rows (x, y) to standard units (z, t), and on to what the mixtures learn:
/// the monomials f of z, and the residual r of t from the linear baseline.
///
/// It is fixed by the first data, since statistics only add within one frame. When later data have
/// another spread, the priors follow it.
struct Frame {
  int inputs = 0;
  int outputs = 0;
  Vector<Dynamic> origin;  ///< Of (x, y).
  Vector<Dynamic> unit;
  Monomials monomials;
  Baseline baseline;
  int coarse_scales = 0;  ///< How many scales learn r − trend(z).

  Frame() = default;
  Frame(const RowsView& raw, int input_count, int degree)
      : inputs(input_count),
        outputs(static_cast<int>(raw.cols()) - inputs),
        monomials(inputs, degree),
        baseline(zero_baseline(inputs, outputs)) {
    const Moments<Dynamic> moments = moments_of(Data{raw});
    origin = moments.mean();
    unit = moments.variance().cwiseSqrt();
    for (Index j = 0; j < unit.size(); ++j) {
      unit[j] = is_still(unit[j], origin[j]) ? 1 : unit[j];
    }
  }

  [[nodiscard]] int features() const { return monomials.size(); }

  /// Turns rows (x, y) into rows (f, t).
  [[nodiscard]] RowMatrix standardized(RowMatrix rows) const {
    const Vector<Dynamic> gain = unit.cwiseInverse();
    for (Index i = 0; i < rows.rows(); ++i) {
      for (Index j = 0; j < rows.cols(); ++j) {
        const double value = (rows(i, j) - origin[j]) * gain[j];
        // Products of tiny values would be subnormal, and slow.
        rows(i, j) = std::abs(value) < 1e-30 ? 0 : value;
        require(std::abs(value) < 1e30,
                "a value is over 1e30 standard deviations from the first data");
      }
    }
    if (features() == inputs) {
      return rows;
    }
    RowMatrix wide(rows.rows(), features() + outputs);
    wide.leftCols(inputs) = rows.leftCols(inputs);
    wide.rightCols(outputs) = rows.rightCols(outputs);
    for (Index i = 0; i < wide.rows(); ++i) {
      monomials.expand(&wide(i, 0));
    }
    return wide;
  }
};

/// The moments of all rows ever learned. They never fade.
struct Totals {
  Moments<Dynamic> targets;    ///< Of (z, t).
  Moments<Dynamic> residuals;  ///< Of (f, r).

  Totals& operator+=(const Totals& other) {
    targets += other.targets;
    residuals += other.residuals;
    return *this;
  }
};

/// Turns rows (f, t) into rows (f, r), and returns their totals.
inline Totals to_residuals(const Frame& frame, RowMatrix& rows, int threads) {
  Totals totals;
  totals.targets = input_target_moments(moments_of(Data{rows}), frame.inputs, frame.outputs);
  shift_targets(frame.baseline, -1, 0, rows, threads);
  totals.residuals = moments_of(Data{rows});
  return totals;
}

/// Runs `task(scale, its threads)` for each of `count` scales, finest first, while `rows` hold what
/// that scale learns. They come in as (f, r), and are left with the trend subtracted. With
/// `finest_alone`, the finest scale, which may hold half of all components, first gets every
/// thread.
inline void for_each_scale(const Baseline& baseline, int coarse_scales, int count, RowMatrix& rows,
                           int threads, const std::function<void(int, int)>& task,
                           bool finest_alone = false) {
  const auto run = [&](int begin, int end) {
    if (finest_alone && begin < end && end == count) {
      task(--end, threads);
    }
    const int each =
        threads == 1 ? 1 : std::max(1, thread_count(threads) / std::max(end - begin, 1));
    parallel_for(end - begin, threads, [&](Index i) { task(end - 1 - static_cast<int>(i), each); });
  };
  const int coarse = std::min(coarse_scales, count);
  run(coarse, count);
  shift_targets(baseline, 0, -1, rows, threads);
  run(0, coarse);
}

/// How far the columns spread now, in the frame's units. All are positive.
struct Spreads {
  Vector<Dynamic> columns;   ///< Of (z, t). 1 for an input that never moved.
  Vector<Dynamic> features;  ///< Of (f, t), where a monomial's is the product of its inputs'.
  Vector<Dynamic> moved;     ///< 1 for each input that has, and otherwise 0.

  Spreads(const Frame& frame, const Moments<Dynamic>& targets)
      : columns(targets.variance().cwiseSqrt()),
        features(frame.features() + frame.outputs),
        moved(Vector<Dynamic>::Ones(frame.inputs)) {
    for (Index j = 0; j < columns.size(); ++j) {
      if (!is_still(columns[j] * frame.unit[j], frame.origin[j])) {
        continue;
      }
      if (j < frame.inputs) {
        columns[j] = 1;
        moved[j] = 0;
      } else {
        // A constant target is known to its last digits, unless it was seen only once.
        const double share = targets.weight() < 2 ? 1 : 1e-9;
        columns[j] = std::max(share * std::abs(frame.origin[j]), 1e-30) / frame.unit[j];
      }
    }
    features.head(frame.inputs) = columns.head(frame.inputs);
    frame.monomials.expand(features.data());
    features.tail(frame.outputs) = columns.tail(frame.outputs);
  }
};

}  // namespace ilr::detail
