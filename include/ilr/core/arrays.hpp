#pragma once

#include "ilr/core/types.hpp"

/// Loops over plain arrays.
namespace ilr::detail {

/// The number of entries in a triangle of so many rows.
constexpr Index triangle(Index rows) { return rows * (rows + 1) / 2; }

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
template <class Lazy = void>
inline double dot(const double* a, const double* b, Index size) noexcept {
  using Entries = Eigen::Map<const Vector<Dynamic>>;
  return Entries(a, size).dot(Entries(b, size));
}

}  // namespace ilr::detail
