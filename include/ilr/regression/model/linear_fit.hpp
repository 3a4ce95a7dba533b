#pragma once

#include <algorithm>
#include <cmath>

#include "ilr/distributions/moments.hpp"
#include "ilr/distributions/ridge.hpp"
#include "ilr/regression/model/recipe.hpp"

namespace ilr::detail {

/// Ridge regression of the last columns of some moments on the first ones.
struct RidgeFit {
  AnyMatrix coefficients;  ///< One row for each target: its constant, then its slopes.
  AnyMatrix errors;        ///< The scatter of the residuals.
};

/// Regresses the last `outputs` columns on as many leading ones as there are penalties.
template <class Lazy = void>
inline RidgeFit ridge_fit(const Moments<Dynamic>& moments, const VectorView& penalties,
                          Index outputs) {
  const Index n = penalties.size();
  const Ridge ridge(moments.scatter().topLeftCorner(n, n), penalties);
  const MatrixView cross = moments.scatter().topRightCorner(n, outputs);
  RidgeFit fit{AnyMatrix::Zero(outputs, 1 + n),
               moments.scatter().bottomRightCorner(outputs, outputs)};
  const AnyMatrix slopes = ridge.weights(cross).transpose();
  fit.coefficients.rightCols(n) = slopes;
  fit.coefficients.col(0) = moments.mean().tail(outputs) - product(slopes, moments.mean().head(n));
  AnyMatrix penalised = slopes;
  for (Index j = 0; j < n; ++j) {
    penalised.col(j) *= std::sqrt(penalties[j]);
  }
  fit.errors = ridge.unexplained(cross, fit.errors) - outer_product(penalised);
  return fit;
}

/// A global linear model.
struct LinearFit {
  AnyMatrix coefficients;  ///< As in `RidgeFit`.
  AnyMatrix noise;         ///< The covariance of its errors. Positive definite.
};

/// Least squares, with a ridge that vanishes with the noise: exact data are fitted exactly, and
/// nearly equal columns in a real log get no opposing slopes. `scales` has each column's spread.
template <class Lazy = void>
inline LinearFit linear_fit(const Moments<Dynamic>& moments, const VectorView& scales,
                            Index outputs) {
  const Index n = moments.dim() - outputs;
  const double rows = moments.weight();
  const Vector<Dynamic> squares = scales.array().square();
  // With too few rows to see the noise, the targets' own spread stands in for it.
  const double spare = std::max(rows - static_cast<double>(n + 1), 0.0);
  const double doubt = std::max(2 - spare, 0.0);
  const auto fit_with = [&](double penalty) {
    RidgeFit fit = ridge_fit(moments, penalty * squares.head(n), outputs);
    fit.errors.diagonal() = fit.errors.diagonal().cwiseMax(0) * (1 + 1e-6) +
                            (doubt + 1e-13 * rows) * squares.tail(outputs);
    return LinearFit{fit.coefficients, fit.errors / (spare + doubt)};
  };
  const double unexplained =
      fit_with(1e-11 * rows).noise.diagonal().cwiseQuotient(squares.tail(outputs)).mean();
  return fit_with(rows *
                  std::clamp(recipe::linear_ridge * unexplained, 1e-11, recipe::most_linear_ridge));
}

}  // namespace ilr::detail
