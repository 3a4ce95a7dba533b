#pragma once

#include <algorithm>
#include <cmath>

#include "ilr/core/types.hpp"
#include "ilr/kernels/joint_terms.hpp"

namespace ilr::detail {

inline double smooth_sign(double s) noexcept { return s / std::sqrt(1 + s * s); }
inline double smooth_sign_slope(double s) noexcept {
  return 1 / ((1 + s * s) * std::sqrt(1 + s * s));
}

/// One of the terms whose weighted sum is a joint's own friction, springs and coupling: a simple
/// function of u = gain · x[input] + shift and v = other_gain · x[other].
struct JointTerm {
  using Shape = TermShape;

  Shape shape = Shape::line;
  int input = 0;
  double gain = 0;
  double shift = 0;
  int other = 0;
  double other_gain = 0;

  /// Whether it turns over as a velocity passes through zero.
  [[nodiscard]] bool is_step() const noexcept {
    return shape == Shape::sign || shape == Shape::lag;
  }

  [[nodiscard]] double at(const double* x) const noexcept {
    const double u = gain * x[input] + shift;
    const double v = other_gain * x[other];
    switch (shape) {
      case Shape::line:
        return u + v;
      case Shape::sign:
        return smooth_sign(u + v);
      case Shape::ramp:
        return std::clamp(u + v, 0.0, 1.0);
      case Shape::lag:
        return smooth_sign(v) / (1 + u * u);
    }
    return 0;
  }

  /// slopes[k · stride] += weight · ∂term/∂x[k].
  void add_slopes(const double* x, double weight, double* slopes, Index stride) const noexcept {
    const double u = gain * x[input] + shift;
    const double v = other_gain * x[other];
    double by_u = 1;
    if (shape == Shape::sign) {
      by_u = smooth_sign_slope(u + v);
    } else if (shape == Shape::ramp) {
      by_u = u + v >= 0 && u + v < 1 ? 1 : 0;
    }
    double by_v = by_u;
    if (shape == Shape::lag) {
      const double bell = 1 / (1 + u * u);
      by_u = -2 * u * bell * bell * smooth_sign(v);
      by_v = bell * smooth_sign_slope(v);
    }
    slopes[input * stride] += weight * by_u * gain;
    slopes[other * stride] += weight * by_v * other_gain;
  }
};

}  // namespace ilr::detail
