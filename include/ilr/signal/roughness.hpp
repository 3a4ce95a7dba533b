#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "ilr/signal/track.hpp"

namespace ilr::detail {

/// What a cubic leaves of five samples in a row: their fourth divided difference, scaled so that
/// white noise keeps its variance.
class Remainder {
 public:
  static constexpr int points = 5;

  /// `time` has their five times, which are about `step` apart.
  Remainder(const double* time, double step) {
    for (int k = 0; k < points; ++k) {
      double product = 1;
      for (int l = 0; l < points; ++l) {
        // The offset parts stamps that repeat.
        product *= l == k ? 1 : (time[k] - time[l]) / step + 1e-9 * (k - l);
      }
      weights_[k] = 1 / std::copysign(std::clamp(std::abs(product), 1e-60, 1e60), product);
      norm_ += weights_[k] * weights_[k];
    }
  }

  [[nodiscard]] double squared(const double* values) const {
    double left = 0;
    for (int k = 1; k < points; ++k) {
      left += weights_[k] * (values[k] - values[0]);
    }
    return left * left / norm_;
  }

  /// Summed over a track's signals, from the row `first`.
  [[nodiscard]] double squared(const Track& track, Index first) const {
    double sum = 0;
    for (const Signal& signal : track.channels) {
      sum += squared(&signal.values[first]);
    }
    return sum;
  }

 private:
  std::array<double, points> weights_{};
  double norm_ = 0;
};

/// For each signal of a track, the mean square of the remainders, if the rows of `span` were
/// sampled at `time`, which starts at its first. For a smooth signal, that is the variance of its
/// noise.
inline Samples roughness(const Track& track, Span span, const double* time) {
  Samples means(track.channels.size(), 0);
  const Index count = span.size() - Remainder::points + 1;
  for (Index i = 0; i < count; ++i) {
    const Remainder remainder(time + i, track.step);
    for (std::size_t j = 0; j < means.size(); ++j) {
      means[j] +=
          remainder.squared(&track.channels[j].values[span.begin + i]) / static_cast<double>(count);
    }
  }
  return means;
}

}  // namespace ilr::detail
