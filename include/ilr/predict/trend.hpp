#pragma once

#include <vector>

#include "ilr/core/add_scaled.hpp"

namespace ilr::detail {

/// y += scale · matrix · (1, z), for a matrix stored as [1 + input][output].
inline void add_affine(const std::vector<double>& matrix, const double* z, double scale, double* y,
                       Index outputs) noexcept {
  for (Index j = 0; j * outputs < size_of(matrix); ++j) {
    add_scaled(y, matrix.data() + j * outputs, j == 0 ? scale : scale * z[j - 1], outputs);
  }
}

/// A sum of one piecewise-linear curve for each input, constant beyond its end knots, and an affine
/// part that cancels what a linear model could explain of them.
/// Invariant: `knots` is 0, for no trend, or at least 2, and each input's positions ascend.
struct Trend {
  int inputs = 0;
  int outputs = 0;
  int knots = 0;
  std::vector<double> positions;  ///< [input][knot].
  std::vector<double> values;     ///< [input][knot][output].
  std::vector<double> affine;     ///< [1 + input][output], or empty for no trend.

  /// Where `x` lies on one input's curve: between `knot` and the next, a `share` of the way.
  struct Place {
    Index knot;
    double share;
    double share_per_unit;
  };

  [[nodiscard]] Place place(Index input, double x) const noexcept {
    const double* at = positions.data() + input * knots;
    Index knot = 0;
    for (Index k = 1; k + 1 < knots; ++k) {
      knot += x >= at[k] ? 1 : 0;
    }
    const double per_unit = 1 / (at[knot + 1] - at[knot]);
    const double share = (x - at[knot]) * per_unit;
    if (share < 0 || share > 1) {
      return {knot, share < 0 ? 0.0 : 1.0, 0};
    }
    return {knot, share, per_unit};
  }

  /// y += scale · trend(x).
  void add_to(const double* x, double scale, double* y) const noexcept {
    add_affine(affine, x, scale, y, outputs);
    for (Index j = 0; knots > 0 && j < inputs; ++j) {
      const Place at = place(j, x[j]);
      const double* low = values.data() + (j * knots + at.knot) * outputs;
      for (Index i = 0; i < outputs; ++i) {
        y[i] += scale * (low[i] + at.share * (low[outputs + i] - low[i]));
      }
    }
  }

  /// slopes += scale · ∂trend/∂x, where `slopes` is [input][output].
  void add_slopes_to(const double* x, double scale, double* slopes) const noexcept {
    for (Index j = 0; knots > 0 && j < inputs; ++j) {
      const Place at = place(j, x[j]);
      const double* low = values.data() + (j * knots + at.knot) * outputs;
      for (Index i = 0; i < outputs; ++i) {
        slopes[j * outputs + i] += scale * (affine[(1 + j) * outputs + i] +
                                            at.share_per_unit * (low[outputs + i] - low[i]));
      }
    }
  }
};

}  // namespace ilr::detail
