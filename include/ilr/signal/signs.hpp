#pragma once

#include <algorithm>
#include <cmath>

#include "ilr/signal/track.hpp"

/// Currents that were read from a register as if they had no sign (docs/data.md, "Repairs").
namespace ilr::detail {

/// How a register holds a negative number. `half` is the value of its highest bit.
struct SignCode {
  double half;
  bool is_complement;  ///< If not, that bit is the sign, and the others are the size.

  [[nodiscard]] double decoded(double value) const {
    return value >= half ? (is_complement ? value - 2 * half : half - value) : value;
  }

  /// The torques' steps across `half`, once they are decoded, over their size as logged.
  [[nodiscard]] double roughness(const Track& track) const {
    double own = 0;
    double logged = 0;
    for (const Signal& signal : track.channels) {
      for (Index i = 1; signal.role == Role::torque && i < track.size(); ++i) {
        const auto [low, high] = std::minmax(signal.values[i - 1], signal.values[i]);
        if (low >= 0 && low < half && high >= half && high < 2 * half) {
          own += std::abs(decoded(high) - low);
          logged += high - low;
        }
      }
    }
    // One leap could be a fault of its own.
    return logged > 3 * half ? own / logged : 1;
  }
};

/// Gives the torques their signs, if they are counts that leap wherever they would pass zero.
/// Returns the rows that had a negative one.
inline Marks restore_signs(Track& track) {
  Marks marks(track.size(), false);
  double top = 0;
  for (const Signal& signal : track.channels) {
    if (signal.role == Role::torque) {
      const auto counts =
          std::count_if(signal.values.begin(), signal.values.end(),
                        [](double value) { return value >= 0 && value == std::floor(value); });
      if (10 * counts < 9 * track.size()) {
        return marks;
      }
      top = std::max(top, rough_quantile(signal.values, 0.995));
    }
  }
  if (top < 128) {
    return marks;
  }
  const double half = std::exp2(std::floor(std::log2(top)));
  const SignCode complement{half, true};
  const SignCode sign_bit{half, false};
  const SignCode code =
      complement.roughness(track) < sign_bit.roughness(track) ? complement : sign_bit;
  if (code.roughness(track) > 0.25) {
    return marks;
  }
  for (Signal& signal : track.channels) {
    for (Index i = 0; signal.role == Role::torque && i < track.size(); ++i) {
      if (double& value = signal.values[i]; value >= half && value < 2 * half) {
        value = code.decoded(value);
        marks[i] = true;
      }
    }
  }
  return marks;
}

}  // namespace ilr::detail
