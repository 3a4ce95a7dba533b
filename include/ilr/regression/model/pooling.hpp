#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/distributions/moments.hpp"
#include "ilr/distributions/stick_breaking.hpp"
#include "ilr/distributions/student_t.hpp"

namespace ilr::detail {

/// How the gates of all scales are pooled (docs/internals/model.md, "The standard preset"). The
/// defaults are the exact predictive of one mixture.
struct Pooling {
  double temperature = 1;
  double freedom = 0;  ///< The most degrees of freedom of a gate, or 0 for any.
  double cutoff = 0;
  double tilt = 0;  ///< A scale of K components counts K^tilt times.
};

/// One gate's log weight in bits: peak − exponent · log₂(1 + ‖factor⁻¹ (z − mean)‖²).
struct PooledGate {
  double peak;
  double exponent;
  Vector<Dynamic> mean;
  AnyMatrix factor;
};

/// The gate of a component that stands for `rows` rows.
template <class Lazy = void>
PooledGate pooled_gate(const StudentT<Dynamic>& gate, double rows, const Pooling& pooling) {
  const double own = gate.degrees_of_freedom();
  const double freedom = pooling.freedom > 0 ? std::min(own, pooling.freedom) : own;
  const double log_peak = std::log(rows) + student_log_peak(freedom, gate.dim()) -
                          log_determinant_from(gate.scale_factor()) / 2;
  return {log_peak / std::log(2.0) / pooling.temperature,
          (freedom + static_cast<double>(gate.dim())) / 2 / pooling.temperature, gate.mean(),
          std::sqrt(freedom) * gate.scale_factor()};
}

/// The rows that each component of a scale stands for in the pool, and last the unused ones'.
template <class Lazy = void>
inline Vector<Dynamic> pooled_rows(const std::vector<Moments<Dynamic>>& statistics,
                                   double concentration, double tilt) {
  const int size = size_of(statistics);
  Vector<Dynamic> counts(size);
  for (int k = 0; k < size; ++k) {
    counts[k] = statistics[k].weight();
  }
  Vector<Dynamic> shares = Vector<Dynamic>::Zero(size + 1);
  shares.head(size) = StickBreaking<>(size, concentration).updated(counts).mean();
  shares[size] = std::max(1 - shares.sum(), 1e-15);
  return shares * counts.sum() * std::pow(size, tilt);
}

}  // namespace ilr::detail
