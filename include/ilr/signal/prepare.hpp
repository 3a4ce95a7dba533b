#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "ilr/core/linear_algebra.hpp"
#include "ilr/core/validate.hpp"

namespace ilr {

struct PrepareOptions {
  /// Where the low-pass filter is 3 dB down, in cycles for each unit of time. At most a quarter of
  /// the sampling rate. 0 is 20, or a fifth of the sampling rate if that is less.
  double cutoff = 0;
  /// A longer step in time is a gap. 0 is five times the median step.
  double gap = 0;
  /// Keep one row in this many. Filtering sees them all.
  int keep_every = 1;
};

struct PreparedLog {
  RowMatrix inputs;   ///< Positions, velocities, accelerations.
  RowMatrix targets;  ///< Torques.
  Vector<Dynamic> time;
  int segments = 0;   ///< Stretches between gaps that were long enough to use.
  double cutoff = 0;  ///< The one that was used.
};

namespace detail {

/// Weights that give a signal's value, slope and curvature at one time from the samples about it.
///
/// They come from polynomials fitted under a Gaussian window, of degree 2, 3 and 4 in turn. On even
/// samples, all three then pass the frequency ω with the same real gain (1 + u) e^−u, where
/// u = (width · ω)²/2, so nothing lags and torque stays consistent with acceleration.
/// Returns false if the samples are too few.
inline bool smoothing_weights(const VectorView& offsets, double width, RowMatrix& weights) {
  constexpr int terms = 5;
  AnyMatrix basis(terms, offsets.size());
  for (Index i = 0; i < offsets.size(); ++i) {
    const double t = offsets[i] / width;
    basis(0, i) = std::exp(-t * t / 4);
    for (int power = 1; power < terms; ++power) {
      basis(power, i) = basis(power - 1, i) * t;
    }
  }
  AnyMatrix factor = outer_product(basis);
  if (!cholesky_in_place(factor) || factor.diagonal().minCoeff() < 1e-3) {
    return false;
  }
  // The leading rows of this inverse are those of each lower degree.
  const AnyMatrix inverse = lower_inverse(factor);
  const AnyMatrix orthonormal = product(inverse, basis);
  const std::array<double, 3> units{1, 1 / width, 2 / (width * width)};
  weights.setZero(3, offsets.size());
  for (int order = 0; order < 3; ++order) {
    for (int k = 0; k < order + 3; ++k) {
      weights.row(order) +=
          units[order] * inverse(k, order) * orthonormal.row(k).cwiseProduct(basis.row(0));
    }
  }
  return true;
}

inline double median_step(const VectorView& time) {
  std::vector<double> steps;
  for (Index i = 1; i < time.size(); ++i) {
    if (time[i] > time[i - 1]) {
      steps.push_back(time[i] - time[i - 1]);
    }
  }
  require(!steps.empty(), "the time stamps never increase");
  std::nth_element(steps.begin(), steps.begin() + size_of(steps) / 2, steps.end());
  return steps[steps.size() / 2];
}

/// Appends the smoothed rows of one stretch without gaps to `log`, which has `count` rows so far.
inline void prepare_segment(const VectorView& time, const RowsView& positions,
                            const RowsView& torques, int keep_every, PreparedLog& log,
                            Index& count) {
  const double width = 1.4683 / (2 * pi * log.cutoff);  // (1 + u) e^−u = 1/√2 at the cutoff.
  const double* stamps = time.data();
  const Index size = time.size();
  const Index joints = positions.cols();
  RowMatrix weights;
  for (Index i = 0, usable = 0; i < size; ++i) {
    // Near an end, the window would be lopsided.
    if (time[i] - time[0] < 3 * width || time[size - 1] - time[i] < 3 * width ||
        usable++ % keep_every != 0) {
      continue;
    }
    const Index first = std::lower_bound(stamps, stamps + i, time[i] - 5.5 * width) - stamps;
    const Index last = std::upper_bound(stamps + i, stamps + size, time[i] + 5.5 * width) - stamps;
    if (!smoothing_weights(time.segment(first, last - first).array() - time[i], width, weights)) {
      continue;
    }
    log.time[count] = time[i];
    log.inputs.row(count).head(joints) = positions.row(i);
    log.targets.row(count) = torques.row(i);
    for (Index k = first; k < last; ++k) {
      for (int order = 0; order < 3; ++order) {
        log.inputs.row(count).segment(order * joints, joints) +=
            weights(order, k - first) * (positions.row(k) - positions.row(i));
      }
      log.targets.row(count) += weights(0, k - first) * (torques.row(k) - torques.row(i));
    }
    ++count;
  }
}

}  // namespace detail

/// Turns a raw log of times, joint positions and torques into rows to learn from.
///
/// It filters without lag and differentiates, on time stamps that need not be even. Nothing is
/// filtered across a gap, or where time runs backwards into a new recording. Rows within 0.7
/// periods of the cutoff from such an end are dropped.
inline PreparedLog prepare_log(const VectorView& time, const RowsView& positions,
                               const RowsView& torques, const PrepareOptions& options = {}) {
  using detail::require;
  require(time.size() > 0 && positions.cols() > 0, "there are no rows, or no positions");
  detail::require_size("number of position rows", positions.rows(), time.size());
  detail::require_size("number of torque rows", torques.rows(), time.size());
  detail::require_learnable(time, "time");
  detail::require_learnable(positions, "positions");
  detail::require_learnable(torques, "torques");
  require(detail::is_non_negative(options.cutoff) && detail::is_non_negative(options.gap),
          "cutoff and gap must not be negative");
  require(options.keep_every >= 1, "keep_every must be at least 1");
  const double step = detail::median_step(time);
  if (options.cutoff * step > 0.2501) {
    throw Error("the cutoff must be at most a quarter of the sampling rate of " +
                std::to_string(1 / step));
  }
  const double gap = options.gap > 0 ? options.gap : 5 * step;

  PreparedLog log{RowMatrix::Zero(time.size(), 3 * positions.cols()),
                  RowMatrix::Zero(time.size(), torques.cols()), Vector<Dynamic>::Zero(time.size()),
                  0, options.cutoff > 0 ? options.cutoff : std::min(20.0, 0.2 / step)};
  Index count = 0;
  for (Index begin = 0, end = 1; begin < time.size(); begin = end++) {
    while (end < time.size() && time[end] >= time[end - 1] && time[end] - time[end - 1] <= gap) {
      ++end;
    }
    const Index before = count;
    detail::prepare_segment(time.segment(begin, end - begin),
                            positions.middleRows(begin, end - begin),
                            torques.middleRows(begin, end - begin), options.keep_every, log, count);
    log.segments += count > before ? 1 : 0;
  }
  require(count > 0, "no stretch of the log is long enough for this cutoff");
  log.inputs.conservativeResize(count, Eigen::NoChange);
  log.targets.conservativeResize(count, Eigen::NoChange);
  log.time.conservativeResize(count);
  return log;
}

}  // namespace ilr
