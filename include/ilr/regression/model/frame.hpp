#pragma once

#include <algorithm>
#include <cmath>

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
  template <class Lazy = void>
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
  template <class Lazy = void>
  [[nodiscard]] RowMatrix standardized(RowMatrix rows) const {
    // Squares of sums of such values must stay within what a model file holds.
    constexpr double farthest = 1e30;
    const double farthest_input = std::min(farthest, std::pow(1e90, 1.0 / monomials.degree()));
    const Vector<Dynamic> gain = unit.cwiseInverse();
    for (Index i = 0; i < rows.rows(); ++i) {
      for (Index j = 0; j < rows.cols(); ++j) {
        const double value = (rows(i, j) - origin[j]) * gain[j];
        // Products of tiny values would be subnormal, and slow.
        rows(i, j) = std::abs(value) < 1e-30 ? 0 : value;
        require(std::abs(value) < (j < inputs ? farthest_input : farthest),
                "a value is over 1e30 standard deviations from the first data, or its highest "
                "power over 1e90");
      }
    }
    if (features() == inputs) {
      return rows;
    }
    RowMatrix wide(rows.rows(), features() + outputs);
    if (rows.rows() == 0) {
      return wide;
    }
    wide.leftCols(inputs) = rows.leftCols(inputs);
    wide.rightCols(outputs) = rows.rightCols(outputs);
    for (Index i = 0; i < wide.rows(); ++i) {
      monomials.expand(&wide(i, 0));
    }
    return wide;
  }
};

}  // namespace ilr::detail
