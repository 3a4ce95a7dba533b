#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <vector>

#include "ilr/arm/arm_model.hpp"
#include "ilr/core/arrays.hpp"

namespace ilr::detail {

/// The variance of a joint's torque in its state is a sum of these terms, with weights that are not
/// negative.
struct NoiseTerms {
  static constexpr int count = 7;

  double speed;  ///< These two are in their spreads.
  double torque;
  double history;      ///< As in a `StateRow`.
  double share = 0;    ///< Of the whole arm's mixture,
  double mixture = 0;  ///< and the variance that it predicts.

  /// Of joint `j`, without the mixture.
  static NoiseTerms of(const ArmModel& arm, const ArmQuery& query, Index j,
                       double torque) noexcept {
    const Index n = size_of(arm.joints);
    return {query.x[n + j] / arm.memory.speeds[j], torque / arm.joints[j].spread,
            arm.has_history(query) ? query.states[friction_states * n + j] : 0};
  }

  [[nodiscard]] std::array<double, count> values() const noexcept {
    const double slow = stillness(speed);
    return {1,         slow,           stillness(5 * speed), (1 - history) * slow, torque * torque,
            1 - share, share * mixture};
  }
};

/// An arm's errors on held-out motion. The lists are empty for a model that does not know them.
struct ArmErrors {
  /// Of the Student-t that stands for these errors.
  static constexpr double freedom = 5;

  /// The weights of each joint's `NoiseTerms`. An arm with `legacy::ErrorBars` has none.
  std::vector<double> noise;
  /// The Cholesky factor of the joints' correlations, packed by rows.
  std::vector<double> factor;
  double joint_peak = 0;  ///< The log density at zero, for standard deviations of 1.

  [[nodiscard]] bool known() const noexcept { return !factor.empty(); }

  [[nodiscard]] double noise_of(Index joint, const NoiseTerms& terms) const noexcept {
    const auto values = terms.values();
    return std::inner_product(values.begin(), values.end(), &noise[joint * NoiseTerms::count], 0.0);
  }

  /// Precondition: j ≤ i.
  template <class Lazy = void>
  [[nodiscard]] double correlation(Index i, Index j) const noexcept {
    return dot(&factor[triangle(i)], &factor[triangle(j)], j + 1);
  }

  /// The log density of errors that are given in standard deviations.
  template <class Lazy = void>
  [[nodiscard]] double log_density(JointValues errors, Index joints) const noexcept {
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
