#pragma once

#include <algorithm>
#include <cmath>

#include "ilr/regression/model/model_state.hpp"

/// The component that takes over far from all data.
///
/// Its standard deviation grows with distance, but can start below that of the components it takes
/// over from.
namespace ilr::detail {

/// By how many bits a pooled gate's log weight is below its peak at a squared distance.
inline double drop_at(double squared_distance, const Knowledge& knowledge) {
  const Pooling& pooling = knowledge.pooling;
  return (pooling.freedom + knowledge.frame.inputs) / 2 / pooling.temperature *
         std::log2(1 + squared_distance / pooling.freedom);
}

/// The standard preset's gate for the fallback: nearly flat, at the level to which the broadest
/// gate falls at a squared distance.
template <class Lazy = void>
inline PooledGate fallback_gate(double broadest_peak, double distance, const Knowledge& knowledge,
                                const Spreads& spreads) {
  const int inputs = knowledge.frame.inputs;
  return {
      broadest_peak - std::max(drop_at(distance, knowledge), recipe::least_fallback_drop), 1,
      knowledge.prior.gate_mean,
      (recipe::fallback_width * std::sqrt(distance) * spreads.columns.head(inputs)).asDiagonal()};
}

/// What the mean becomes far away, as coefficients on (1, z), and the covariance of its errors
/// among the data.
template <class Lazy = void>
inline LinearFit fallback_fit(const Knowledge& knowledge, const Spreads& spreads, Fallback kind) {
  const Frame& frame = knowledge.frame;
  const Moments<Dynamic>& moments = knowledge.totals.targets;
  const Index d = frame.outputs;
  LinearFit fit = linear_fit(moments, spreads.columns, d);
  if (kind != Fallback::linear) {
    fit.coefficients.setZero();
    fit.coefficients.col(0) = moments.mean().tail(d);
    if (kind == Fallback::zero) {
      fit.coefficients.col(0) = -frame.origin.tail(d).cwiseQuotient(frame.unit.tail(d));
    }
    fit.noise += moments.scatter().bottomRightCorner(d, d) / moments.weight();
    fit.noise.diagonal() += (fit.coefficients.col(0) - moments.mean().tail(d)).cwiseAbs2();
  }
  return fit;
}

/// A fallback that is chosen in place of an arm's physics, as coefficients on raw (1, x).
template <class Lazy = void>
inline AnyMatrix arm_fallback(const Knowledge& knowledge, Fallback kind) {
  const Index d = knowledge.frame.outputs;
  const Vector<Dynamic> spreads =
      knowledge.logged.variance().unaryExpr([](double v) { return v > 1e-60 ? std::sqrt(v) : 1; });
  AnyMatrix coefficients = linear_fit(knowledge.logged, spreads, d).coefficients;
  if (kind != Fallback::linear) {
    coefficients.setZero();
    coefficients.col(0) = (kind == Fallback::mean ? 1.0 : 0.0) * knowledge.logged.mean().tail(d);
  }
  return coefficients;
}

/// The standard preset's expert for the fallback, as a joint factor. Its variance is `noise` at the
/// data's centre, and grows as the square of the distance.
template <class Lazy = void>
inline AnyMatrix fallback_expert(const Knowledge& knowledge, const Spreads& spreads,
                                 const AnyMatrix& noise, double freedom) {
  const Index n = knowledge.frame.features();
  const Index d = noise.rows();
  const Vector<Dynamic> squares = spreads.features.head(n).array().square();
  return expert_factor(AnyMatrix::Zero(d, 1 + n), knowledge.totals.residuals.mean().head(n), 1,
                       (static_cast<double>(n) * squares).asDiagonal(),
                       noise * (freedom - static_cast<double>(d + 1)));
}

}  // namespace ilr::detail
