#pragma once

#include <cmath>
#include <vector>

#include "ilr/core/types.hpp"

namespace ilr::detail {

/// What a query's support, the log of its total gate weight, says about the prediction.
/// Invariant: the first three have one size, at least 2, and `supports` ascends strictly.
struct Calibration {
  std::vector<double> supports;
  std::vector<double> familiarities;  ///< At each support. Ascending, within (0, 1].
  std::vector<double> widths;         ///< At each support, a factor on the standard deviation.
  std::vector<double> output_widths;  ///< A further factor for each output.

  struct Value {
    double familiarity;
    double width;
  };

  /// Linear between the knots. Below the first, familiarity halves with each bit of support.
  [[nodiscard]] Value at(double support) const noexcept {
    if (support <= supports.front()) {
      const double bits = support - supports.front();
      return {bits < -100 ? 0 : familiarities.front() * std::exp2(bits), widths.front()};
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
