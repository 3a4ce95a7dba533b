#pragma once

#include <cmath>
#include <cstddef>
#include <limits>

#include "ilr/kernels/lanes.hpp"

/// Linear algebra for up to some hundred unknowns. Matrices are stored by columns.
namespace ilr::detail {

/// Subtracts a aᵀ from one panel of columns of `target`, from the panel's first row down.
struct PanelUpdate {
  static constexpr int panel = 8;

  double* target;
  const double* a;
  std::ptrdiff_t size;   ///< The rows of both, a multiple of `panel`.
  std::ptrdiff_t depth;  ///< The columns of `a`.

  template <class Doubles>
  ILR_KERNEL void at(std::ptrdiff_t first) const noexcept {
    for (std::ptrdiff_t row = first; row < size; row += Doubles::size) {
      Doubles sums[panel] = {};
      for (const double* column = a; column != a + depth * size; column += size) {
        const Doubles part = Doubles::load(column + row);
        ILR_UNROLL
        for (int c = 0; c < panel; ++c) {
          sums[c].add_product(part, column[first + c]);
        }
      }
      ILR_UNROLL
      for (int c = 0; c < panel; ++c) {
        double* entries = target + (first + c) * size + row;
        (Doubles::load(entries) - sums[c]).store(entries);
      }
    }
  }

  /// All panels, and so at least the lower triangle.
  template <int Bytes>
  ILR_KERNEL void run() const noexcept {
    for (std::ptrdiff_t first = 0; first < size; first += panel) {
      at<Register<double, Bytes>>(first);
    }
  }
};

/// Factorises a matrix. Its plain twin is `cholesky_in_place`.
struct CholeskyJob {
  static constexpr int panel = PanelUpdate::panel;

  /// The lower triangle is replaced by the factor. What lies above it must be zero.
  double* matrix;
  std::ptrdiff_t size;  ///< A multiple of `panel`.

  template <int Bytes>
  ILR_KERNEL void run() const noexcept {
    using Doubles = Register<double, Bytes>;
    for (std::ptrdiff_t first = 0; first < size; first += panel) {
      double least[panel];
      for (std::ptrdiff_t c = 0; c < panel; ++c) {
        least[c] =
            std::abs(matrix[(first + c) * (size + 1)]) * 1e-15 + std::numeric_limits<double>::min();
      }
      PanelUpdate{matrix, matrix, size, first}.at<Doubles>(first);
      for (std::ptrdiff_t c = 0; c < panel; ++c) {
        finish_column<Doubles>(first, first + c, least[c]);
      }
    }
  }

 private:
  /// Scales column `j`, and takes it from the rest of its panel.
  template <class Doubles>
  ILR_KERNEL void finish_column(std::ptrdiff_t first, std::ptrdiff_t j,
                                double least) const noexcept {
    double* column = matrix + j * size;
    const bool lost = !(column[j] > least);
    for (std::ptrdiff_t row = first; row < (lost ? size : j); ++row) {
      column[row] = 0;
    }
    column[j] = lost ? least : column[j];
    const double scale = 1 / std::sqrt(column[j]);
    for (std::ptrdiff_t row = first; row < size; row += Doubles::size) {
      (Doubles::load(column + row) * scale).store(column + row);
    }
    for (std::ptrdiff_t later = j + 1; later < first + panel; ++later) {
      const double factor = column[later];
      for (std::ptrdiff_t row = first; row < size; row += Doubles::size) {
        double* target = matrix + later * size + row;
        (Doubles::load(target) - Doubles::load(column + row) * factor).store(target);
      }
    }
  }
};

}  // namespace ilr::detail
