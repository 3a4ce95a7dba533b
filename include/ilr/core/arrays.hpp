#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "ilr/core/types.hpp"

/// Loops over plain arrays.
namespace ilr::detail {

/// The number of entries in a triangle of so many rows.
constexpr Index triangle(Index rows) { return rows * (rows + 1) / 2; }

/// Tiny numbers become zero, since products of them would be subnormal, and so slow. NaN becomes
/// the largest number.
inline float to_float(double value) noexcept {
  if (!is_finite(value)) {
    return 1e30F;
  }
  return std::abs(value) < 1e-12 ? 0 : static_cast<float>(std::clamp(value, -1e30, 1e30));
}

/// y += scale · x, over `size` entries.
inline void add_scaled(double* y, const double* x, double scale, Index size) noexcept {
  // In pairs, loads before stores: compilers vectorise that at -O2.
  for (Index i = 1; i < size; i += 2) {
    const double first = y[i - 1] + scale * x[i - 1];
    const double second = y[i] + scale * x[i];
    y[i - 1] = first;
    y[i] = second;
  }
  if (size % 2 == 1) {
    y[size - 1] += scale * x[size - 1];
  }
}

/// Σ a_i b_i, over `size` entries.
inline double dot(const double* a, const double* b, Index size) noexcept {
  // Four chains, in pairs: compilers vectorise that at -O2.
  std::array<double, 4> sums{};
  Index i = 0;
  for (; i + 4 <= size; i += 4) {
    sums[0] += a[i] * b[i];
    sums[1] += a[i + 1] * b[i + 1];
    sums[2] += a[i + 2] * b[i + 2];
    sums[3] += a[i + 3] * b[i + 3];
  }
  double sum = (sums[0] + sums[2]) + (sums[1] + sums[3]);
  for (; i < size; ++i) {
    sum += a[i] * b[i];
  }
  return sum;
}

}  // namespace ilr::detail
