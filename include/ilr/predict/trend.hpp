#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "ilr/core/arrays.hpp"

namespace ilr::detail {

/// y += scale · matrix · (1, z), for a matrix stored as [1 + input][output].
inline void add_affine(const std::vector<double>& matrix, const double* z, double scale, double* y,
                       Index outputs) noexcept {
  for (Index j = 0; j * outputs < size_of(matrix); ++j) {
    add_scaled(y, matrix.data() + j * outputs, j == 0 ? scale : scale * z[j - 1], outputs);
  }
}

/// A sum of one piecewise-linear curve for each input, constant beyond its end knots; of products
/// of two inputs; and of an affine part that cancels what a linear model could explain of those.
/// Invariant: `knots` is 0, for no trend, or at least 2, and each input's positions ascend. There
/// are products only with knots, and with at most `most_factors` inputs.
struct Trend {
  static constexpr int most_factors = 32;

  int inputs = 0;
  int outputs = 0;
  int knots = 0;
  std::vector<double> positions;  ///< [input][knot].
  std::vector<double> values;     ///< [input][knot][output].
  std::vector<double> affine;     ///< [1 + input][output], or empty for no trend.
  std::vector<double> products;   ///< [output][input j][input i ≤ j], or empty.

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

  /// An input as the products see it: held within a quarter of its knots' range beyond them, so
  /// that the trend stays bounded.
  [[nodiscard]] double factor(Index input, double x) const noexcept {
    const double low = positions[input * knots];
    const double high = positions[(input + 1) * knots - 1];
    return std::min(std::max(x, low - (high - low) / 4), high + (high - low) / 4);
  }

  /// Writes `triangle(inputs)` values.
  template <class Lazy = void>
  void multiply_pairs(const double* x, double* values_of_pairs) const noexcept {
    std::array<double, most_factors> factors{};
    for (Index j = 0; j < inputs; ++j) {
      factors[j] = factor(j, x[j]);
      Eigen::Map<Vector<Dynamic>>(values_of_pairs + triangle(j), j + 1) =
          factors[j] * Eigen::Map<const Vector<Dynamic>>(factors.data(), j + 1);
    }
  }

  /// y += scale · trend(x).
  template <class Lazy = void>
  void add_to(const double* x, double scale, double* y) const noexcept {
    add_affine(affine, x, scale, y, outputs);
    for (Index j = 0; knots > 0 && j < inputs; ++j) {
      const Place at = place(j, x[j]);
      const double* low = values.data() + (j * knots + at.knot) * outputs;
      for (Index i = 0; i < outputs; ++i) {
        y[i] += scale * (low[i] + at.share * (low[outputs + i] - low[i]));
      }
    }
    if (!products.empty()) {
      // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): only the start is used.
      std::array<double, triangle(most_factors)> terms;
      multiply_pairs(x, terms.data());
      for (Index i = 0; i < outputs; ++i) {
        y[i] += scale * dot(&products[i * triangle(inputs)], terms.data(), triangle(inputs));
      }
    }
  }

  /// slopes += scale · ∂trend/∂x, where `slopes` is [input][output].
  template <class Lazy = void>
  void add_slopes_to(const double* x, double scale, double* slopes) const noexcept {
    for (Index j = 0; knots > 0 && j < inputs; ++j) {
      const Place at = place(j, x[j]);
      const double* low = values.data() + (j * knots + at.knot) * outputs;
      for (Index i = 0; i < outputs; ++i) {
        slopes[j * outputs + i] += scale * (affine[(1 + j) * outputs + i] +
                                            at.share_per_unit * (low[outputs + i] - low[i]));
      }
    }
    if (!products.empty()) {
      add_product_slopes_to(x, scale, slopes);
    }
  }

 private:
  template <class Lazy = void>
  void add_product_slopes_to(const double* x, double scale, double* slopes) const noexcept {
    std::array<double, most_factors> factors{};
    for (Index j = 0; j < inputs; ++j) {
      factors[j] = factor(j, x[j]);
    }
    const double* row = products.data();
    for (Index i = 0; i < outputs; ++i) {
      std::array<double, most_factors> gradient{};
      for (Index j = 0; j < inputs; row += ++j) {
        add_scaled(gradient.data(), row, factors[j], j + 1);
        gradient[j] += dot(row, factors.data(), j + 1);
      }
      for (Index j = 0; j < inputs; ++j) {
        slopes[j * outputs + i] += factors[j] == x[j] ? scale * gradient[j] : 0;
      }
    }
  }
};

}  // namespace ilr::detail
