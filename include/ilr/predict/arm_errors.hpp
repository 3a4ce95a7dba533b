#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/arm/rigid_body.hpp"
#include "ilr/core/arrays.hpp"

namespace ilr::detail {

/// The sizes of an arm's errors on held-out motion (docs/arm.md, "Error bars"). The lists are empty
/// for a model that does not know them.
struct ArmErrors {
  /// Of the Student-t that stands for these errors.
  static constexpr double freedom = 5;

  std::vector<double> least;  ///< For each joint, the smallest standard deviation.
  /// For each joint, the standard deviation in motion, without the mixture.
  std::vector<double> alone;
  /// For each joint, what its standard deviation gains as it nearly stands, and the speed where
  /// that ends.
  std::vector<double> sticking;
  std::vector<double> sticking_speeds;
  /// How much of the arm's doubt is added on familiar motion, from 0 to 1.
  double caution = 0;
  /// Far from the log, the least standard deviation, as a share of a joint's load.
  double load_share = 0;
  /// The Cholesky factor of the joints' correlations, packed by rows.
  std::vector<double> factor;
  double joint_peak = 0;  ///< The log density at zero, for standard deviations of 1.

  [[nodiscard]] bool known() const noexcept { return !least.empty(); }

  /// The variance of joint `i` on familiar motion, from the mixture's calibrated one. That is too
  /// sure of a path that the log made once, and too quick to grow beside it.
  [[nodiscard]] double tempered(Index i, double variance) const noexcept {
    return std::max(std::min(variance, alone[i] * std::sqrt(variance)), least[i] * least[i]);
  }

  /// The least variance of joint `i` at this velocity. No gate is fine enough to see it reverse.
  [[nodiscard]] double of_sticking(Index i, double velocity) const noexcept {
    const double speed = velocity / sticking_speeds[i];
    return sticking[i] * sticking[i] / (1 + (speed * speed) * (speed * speed));
  }

  /// Precondition: j ≤ i.
  template <class Lazy = void>
  [[nodiscard]] double correlation(Index i, Index j) const noexcept {
    return dot(&factor[triangle(i)], &factor[triangle(j)], j + 1);
  }

  /// The log density of errors that are given in standard deviations.
  template <class Lazy = void>
  [[nodiscard]] double log_density(JointValues errors) const noexcept {
    const Index joints = size_of(least);
    for (Index i = 0; i < joints; ++i) {
      errors[i] =
          (errors[i] - dot(&factor[triangle(i)], errors.data(), i)) / factor[triangle(i) + i];
      errors[i] = std::clamp(errors[i], -1e100, 1e100);
    }
    return joint_peak - (freedom + static_cast<double>(joints)) / 2 *
                            std::log1p(dot(errors.data(), errors.data(), joints) / (freedom - 2));
  }

  /// The same for one joint by itself.
  [[nodiscard]] static double log_density(double error) noexcept {
    constexpr double peak = -0.7132067771717288;  // log(8 / (3π√3)), for five degrees of freedom.
    return peak - (freedom + 1) / 2 * std::log1p(std::min(error * error, 1e200) / (freedom - 2));
  }
};

}  // namespace ilr::detail
