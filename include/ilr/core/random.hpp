#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "ilr/core/types.hpp"

namespace ilr {

/// Seeded random numbers (SplitMix64). Unlike the distributions of `<random>`, a seed gives the
/// same draws with every standard library.
class Random {
 public:
  /// The same seed gives the same numbers.
  explicit Random(std::uint64_t seed = 0) : state_(seed) {}

  /// The next 64 random bits.
  std::uint64_t bits() {
    state_ += 0x9e3779b97f4a7c15;
    std::uint64_t mixed = (state_ ^ (state_ >> 30U)) * 0xbf58476d1ce4e5b9;
    mixed = (mixed ^ (mixed >> 27U)) * 0x94d049bb133111eb;
    return mixed ^ (mixed >> 31U);
  }

  /// Uniform on the open interval (0, 1).
  double uniform() { return (static_cast<double>(bits() >> 12U) + 0.5) * 0x1p-52; }

  /// Between `low` and `high`.
  double uniform(double low, double high) { return low + (high - low) * uniform(); }

  /// Uniform on 0, …, count − 1. Precondition: count > 0.
  Index below(Index count) {
    return static_cast<Index>(bits() % static_cast<std::uint64_t>(count));
  }

  /// Standard normal, by the Box–Muller transform.
  double normal() {
    const double radius = std::sqrt(-2 * std::log(uniform()));
    return radius * std::cos(2 * detail::pi * uniform());
  }

  /// A matrix of independent standard normal entries.
  Matrix<Dynamic, Dynamic> normal(Index rows, Index cols) {
    Matrix<Dynamic, Dynamic> result(rows, cols);
    std::generate_n(result.data(), result.size(), [this] { return normal(); });
    return result;
  }

  /// Gamma with unit scale, by Marsaglia and Tsang's method. Precondition: shape > 0.
  double gamma(double shape) {
    const double boost = shape < 1 ? std::pow(uniform(), 1 / shape) : 1;
    const double d = (shape < 1 ? shape + 1 : shape) - 1.0 / 3;
    while (true) {
      const double x = normal();
      const double v = std::pow(1 + x / std::sqrt(9 * d), 3);
      if (v > 0 && std::log(uniform()) < x * x / 2 + d * (1 - v + std::log(v))) {
        return std::max(boost * d * v, 1e-300);
      }
    }
  }

  /// Precondition: the degrees of freedom are positive.
  double chi_squared(double degrees_of_freedom) { return 2 * gamma(degrees_of_freedom / 2); }

 private:
  std::uint64_t state_;
};

}  // namespace ilr
