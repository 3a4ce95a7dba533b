#pragma once

#include "ilr/mixture/local_regression.hpp"
#include "ilr/regression/model/linear_fit.hpp"
#include "ilr/regression/model/presets.hpp"
#include "ilr/regression/model/totals.hpp"

namespace ilr::detail {

/// A regressor's component. Its sizes are left to run time, so that one learner serves all models.
/// A fit spends its time in kernels that take their sizes at run time anyway.
using LocalModel = LocalRegression<Dynamic, Dynamic>;

/// The prior of every component, as plain numbers.
///
/// They follow the columns' variances, so units do not matter, and an expert without rows predicts
/// the baseline.
struct PriorParameters {
  Vector<Dynamic> gate_mean;
  double gate_strength = 0;
  double gate_freedom = 0;
  AnyMatrix gate_factor;  ///< Of L₀⁻¹.
  double expert_freedom = 0;
  AnyMatrix expert_factor;  ///< As `MatrixNormalWishart::joint_factor`.
  Vector<Dynamic> gate_floor;
  Vector<Dynamic> expert_floor;
};

template <class Lazy = void>
NormalWishart<Dynamic> to_gate(const PriorParameters& p) {
  return {p.gate_mean, p.gate_strength,
          Wishart<Dynamic>(FromFactor{}, p.gate_factor, p.gate_freedom)};
}

template <class Lazy = void>
LocalModel to_component(const PriorParameters& p) {
  const LocalModel plain(
      to_gate(p), {FromFactor{}, p.expert_factor, 1 + p.expert_floor.size(), p.expert_freedom});
  return plain.with_floors(p.gate_floor, p.expert_floor);
}

template <class Lazy = void>
inline AnyMatrix cholesky(AnyMatrix matrix) {
  cholesky_in_place(matrix);
  return matrix;
}

/// The joint factor of a prior under which the prediction at `centre` is worth `level_strength`
/// rows, the slopes have the precision `slope_precision`, and P₀⁻¹ is `noise_scatter`.
template <class Lazy = void>
inline AnyMatrix expert_factor(const AnyMatrix& coefficients, const VectorView& centre,
                               double level_strength, const AnyMatrix& slope_precision,
                               const AnyMatrix& noise_scatter) {
  const Index n = centre.size();
  const Index d = coefficients.rows();
  AnyMatrix factor = AnyMatrix::Zero(1 + n + d, 1 + n + d);
  factor(0, 0) = std::sqrt(level_strength);
  factor.col(0).segment(1, n) = factor(0, 0) * centre;
  factor.block(1, 1, n, n) = cholesky(slope_precision);
  factor.bottomLeftCorner(d, 1 + n) = product(coefficients, factor.topLeftCorner(1 + n, 1 + n));
  factor.bottomRightCorner(d, d) = cholesky(noise_scatter);
  return factor;
}

/// The prior for data with these totals. The experts are centred on their linear fit, but beside an
/// arm on zero.
template <class Lazy = void>
inline PriorParameters prior_for(const PresetSettings& settings, const Frame& frame,
                                 const Totals& totals, bool beside_arm) {
  const Index m = frame.inputs;
  const Index n = frame.features();
  const Index d = frame.outputs;
  const Moments<Dynamic>& moments = totals.residuals;
  const Spreads spreads(frame, totals.targets);
  const Vector<Dynamic> squares = spreads.features.array().square();
  PriorParameters prior;
  prior.gate_mean = moments.mean().head(m);
  prior.gate_strength = recipe::gate_strength;
  prior.gate_freedom = static_cast<double>(m + 1);
  prior.expert_freedom = static_cast<double>(d + 2);
  if (settings.authors_priors) {
    // The authors whiten the data and use multiples of I. These are the same priors, unwhitened.
    AnyMatrix covariance = moments.scatter() / moments.weight();
    const double ridge = moments.weight() > static_cast<double>(moments.dim()) ? 1e-9 : 1;
    covariance.diagonal() = covariance.diagonal().cwiseMax(squares * 1e-3) + ridge * squares;
    AnyMatrix coefficients = AnyMatrix::Zero(d, 1 + n);
    coefficients.col(0) = moments.mean().tail(d);
    prior.gate_factor = cholesky(covariance.topLeftCorner(m, m) / 10);
    prior.expert_factor = expert_factor(coefficients, moments.mean().head(n), 0.01,
                                        0.01 * covariance.topLeftCorner(n, n),
                                        covariance.bottomRightCorner(d, d) / 100);
    prior.gate_floor.setZero(m);
    prior.expert_floor.setZero(n);
    return prior;
  }
  LinearFit linear = linear_fit(moments, spreads.features, d);
  linear.coefficients.leftCols(1 + m) -=
      Eigen::Map<const AnyMatrix>(frame.baseline.withheld.data(), d, 1 + m);
  if (beside_arm) {
    linear.coefficients.setZero();
  }
  const double sparse = recipe::sparsity(frame.inputs);
  prior.gate_factor =
      (std::sqrt(sparse * recipe::gate_scatter) * spreads.features.head(m)).asDiagonal();
  prior.expert_factor =
      expert_factor(linear.coefficients, moments.mean().head(n), sparse * recipe::expert_strength,
                    (sparse * recipe::expert_strength * squares.head(n)).asDiagonal(),
                    (recipe::noise_scatter * linear.noise.diagonal()).asDiagonal());
  prior.gate_strength *= sparse;
  prior.gate_floor = sparse * recipe::gate_floor * squares.head(m);
  prior.expert_floor = sparse * recipe::expert_floor * squares.head(n);
  return prior;
}

/// The weights of the columns (f, r) in distances between rows.
template <class Lazy = void>
inline Vector<Dynamic> metric_for(const PresetSettings& settings, const Frame& frame,
                                  const Totals& totals, bool beside_arm) {
  const Spreads spreads(frame, totals.targets);
  Vector<Dynamic> metric = Vector<Dynamic>::Zero(totals.residuals.dim());
  metric.head(frame.inputs) = spreads.columns.head(frame.inputs).cwiseInverse();
  if (settings.authors_priors) {
    return metric;
  }
  // The residuals count too, so that borders tend to lie where the targets jump.
  const Vector<Dynamic> residual = totals.residuals.variance().tail(frame.outputs).cwiseSqrt();
  metric.tail(frame.outputs) =
      (beside_arm ? recipe::arm_target_metric : recipe::target_metric) *
      std::sqrt(recipe::sparsity(frame.inputs) * frame.inputs / (3.0 * frame.outputs)) *
      residual.cwiseMax(recipe::least_residual * spreads.columns.tail(frame.outputs))
          .cwiseInverse();
  return metric;
}

}  // namespace ilr::detail
