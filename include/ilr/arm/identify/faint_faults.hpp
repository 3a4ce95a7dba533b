#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/arm/identify/row_judge.hpp"

/// Faults that are too faint in any one row, and show only in many together.
namespace ilr::detail {

/// A coarse sensor also repeats itself, but is then as right as ever. If a joint's stuck torques
/// are wrong on the whole, this magnifies the error of each. `stuck(i)` marks row `i` of `found`.
template <class Stuck>
void magnify_jams(Deviations& found, const Stuck& stuck) {
  for (Index j = 0; j < found.errors.cols(); ++j) {
    std::vector<Index> rows;
    double squares = 0;
    for (Index i = 0; i < found.errors.rows(); ++i) {
      if ((stuck(i) >> j & 1U) != 0) {
        rows.push_back(i);
        squares += found.errors(i, j) * found.errors(i, j);
      }
    }
    if (squares > std::pow(arm_recipe::jam_deviations, 2) * size_of(rows)) {
      for (const Index i : rows) {
        found.errors(i, j) *= impossible_deviations;
        found.unlikely[i] = found.unlikely[i] || std::abs(found.errors(i, j)) > unlikely_deviations;
      }
    }
  }
}

/// The sum of the errors over a piece of time about each row of a sample, against its size in the
/// rows that are not `unfitted`. What is plainly `bad` is kept out, so that it does not smear.
///
/// Sums of noise are Gaussian. What a model misses of a real arm lasts, and is now and then large,
/// so that part of their size counts for more.
template <class Lazy = void>
inline RowMatrix lasting_errors(const RowMatrix& errors, const JointMarks& bad,
                                const JointMarks& unfitted) {
  const Index rows = errors.rows();
  const Index reach = rows / arm_recipe::screen_pieces / 2;
  RowMatrix result(rows, errors.cols());
  for (Index j = 0; j < errors.cols(); ++j) {
    std::vector<double> sums{0};
    for (Index i = 0; i < rows; ++i) {
      const double error = std::clamp(errors(i, j), -unlikely_deviations, unlikely_deviations);
      sums.push_back(sums.back() + ((bad[i] >> j & 1U) == 0 ? error : 0));
    }
    const auto width = static_cast<double>(2 * reach + 1);
    double beyond_noise = 0;
    double count = 1e-9;
    for (Index i = 0; i < rows; ++i) {
      result(i, j) = sums[std::min(i + reach + 1, rows)] - sums[std::max<Index>(i - reach, 0)];
      if ((unfitted[i] >> j & 1U) == 0) {
        beyond_noise += std::pow(result(i, j), 2) - width * std::pow(sums[i + 1] - sums[i], 2);
        ++count;
      }
    }
    result.col(j) /=
        std::sqrt(width + arm_recipe::lasting_tails * std::max(beyond_noise / count, 0.0));
  }
  return result;
}

/// Raises the errors of some `rows` to the `lasting` ones, where those are unlikely.
template <class Lazy = void>
inline void add_lasting(Deviations& found, Span rows, const VectorView& lasting) {
  for (Index j = 0; j < lasting.size(); ++j) {
    for (Index i = rows.begin; std::abs(lasting[j]) > unlikely_deviations && i < rows.end; ++i) {
      found.errors(i, j) = std::max(std::abs(found.errors(i, j)), std::abs(lasting[j]));
      found.unlikely[i] = true;
    }
  }
}

}  // namespace ilr::detail
