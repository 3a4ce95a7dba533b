#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/predict/arm_errors.hpp"

namespace ilr::detail {

/// The share of the mixture's mean that is added to an arm's torque: 0 up to the support `start`,
/// and 1 from `end` on. Invariant: `start < end`.
struct Fade {
  double start;
  double end;

  [[nodiscard]] double at(double support) const noexcept {
    return std::clamp((support - start) / (end - start), 0.0, 1.0);
  }
  [[nodiscard]] double slope_at(double support) const noexcept {
    return support > start && support < end ? 1 / (end - start) : 0;
  }
};

inline constexpr Fade no_edge{-2e30, -1e30};  ///< Is 1 for any weight.
inline constexpr double least_fade_bits = 1;  ///< A narrower fade would jolt the torque.

/// What a query's support, the log of its total gate weight, says about the prediction.
/// Invariant: the first three have one size, at least 2, and `supports` ascends strictly.
struct Calibration {
  std::vector<double> supports;
  std::vector<double> familiarities;  ///< At each support. Ascending, within (0, 1].
  std::vector<double> widths;         ///< At each support, a factor on the standard deviation.
  std::vector<double> output_widths;  ///< A further factor for each output.
  /// For each output, a spread that is added to the model's own, as a variance, before the factors.
  /// It stands for what the inputs do not show, such as a payload.
  std::vector<double> output_floors;
  /// The log weight of the broadest gate at the fringe of the data. Gates that are thin along a
  /// recorded path can support a query far outside the data as much as one just beside the path.
  double fringe = -1e30;
  /// For each output of a model with an arm. Otherwise it is empty.
  std::vector<Fade> fades{};
  ArmErrors arm_errors{};
  /// For each output, a last factor on the standard deviation, from rows that came after the fit.
  /// Empty is 1.
  std::vector<double> widening{};

  [[nodiscard]] double widening_of(Index i) const noexcept {
    return widening.empty() ? 1 : widening[i];
  }

  struct Value {
    double familiarity;
    double width;
  };

  /// Linear between the knots, and falling steeply below the first. Likewise, familiarity falls
  /// with `broadest`, the log weight of the broadest gate, below the fringe.
  [[nodiscard]] Value at(double support, double broadest) const noexcept {
    Value value = between_knots(support);
    const double bits =
        std::min(support - supports.front(), 0.0) + std::min(broadest - fringe, 0.0);
    if (bits < 0) {
      value.familiarity *= bits < -100 ? 0 : std::exp2(3 * bits);
    }
    return value;
  }

  /// For gates whose weights have changed. `moved` turns an old support into a new one, and rises.
  template <class Map>
  void move_supports(const Map& moved) {
    for (std::size_t k = 0; k < supports.size(); ++k) {
      supports[k] = std::max(moved(supports[k]), k > 0 ? supports[k - 1] + 1e-4 : -1e30);
    }
    for (Fade& fade : fades) {
      fade.start = moved(fade.start);
      fade.end = std::max(moved(fade.end), fade.start + least_fade_bits);
    }
  }

  /// For outputs whose standard units change. The floors then stay the same torques.
  void change_units(const VectorView& from, const VectorView& to) {
    for (Index i = 0; i < from.size(); ++i) {
      output_floors[i] = std::min(output_floors[i] * (from[i] / to[i]), 1e30);
    }
  }

  [[nodiscard]] Value between_knots(double support) const noexcept {
    if (support <= supports.front()) {
      return {familiarities.front(), widths.front()};
    }
    if (support >= supports.back()) {
      return {familiarities.back(), widths.back()};
    }
    std::size_t k = 0;
    for (std::size_t next = 1; next + 1 < supports.size(); ++next) {
      k += support >= supports[next] ? 1 : 0;
    }
    const double share = (support - supports[k]) / (supports[k + 1] - supports[k]);
    return {familiarities[k] + share * (familiarities[k + 1] - familiarities[k]),
            widths[k] + share * (widths[k + 1] - widths[k])};
  }
};

}  // namespace ilr::detail
