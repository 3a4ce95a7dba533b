#pragma once

#include <cstddef>

#include "ilr/kernels/lanes.hpp"

namespace ilr::detail {

/// The mean and scatter of a table that is stored by columns, once its rows are scaled. Its plain
/// twin is `Moments::add`.
struct GramJob {
  double* table;  ///< [column][row]. It is left scaled and centred.
  std::ptrdiff_t columns;
  std::ptrdiff_t rows;    ///< At least 1.
  std::ptrdiff_t stride;  ///< `rows`, rounded up to a multiple of 8.
  const double* scales;   ///< `stride` factors, one for each row.
  double* mean;
  double* scatter;  ///< `columns` × `columns`.

  template <int Bytes>
  ILR_KERNEL void run() const noexcept {
    using Doubles = Register<double, Bytes>;
    // As many sums as leave registers for their factors.
    constexpr int tile = Bytes == 64 ? 4 : 3;
    for (std::ptrdiff_t j = 0; j < columns; ++j) {
      mean[j] = centre<Doubles>(table + j * stride);
    }
    for (std::ptrdiff_t j = 0; j < columns; j += tile) {
      for (std::ptrdiff_t i = j; i < columns; i += tile) {
        write_tile<Doubles, tile>(i, j);
      }
    }
  }

 private:
  /// Summing differences from one of the rows keeps a constant column exact.
  template <class Doubles>
  ILR_KERNEL double centre(double* column) const noexcept {
    for (std::ptrdiff_t row = 0; row < stride; row += Doubles::size) {
      (Doubles::load(column + row) * Doubles::load(scales + row)).store(column + row);
    }
    const double origin = column[0];
    for (std::ptrdiff_t row = rows; row < stride; ++row) {
      column[row] = origin;
    }
    Doubles sum = Doubles::all(0);
    for (std::ptrdiff_t row = 0; row < stride; row += Doubles::size) {
      sum = sum + (Doubles::load(column + row) - origin);
    }
    const double level = origin + fold<Fold::sum>(sum) / static_cast<double>(rows);
    for (std::ptrdiff_t row = 0; row < stride; row += Doubles::size) {
      (Doubles::load(column + row) - level).store(column + row);
    }
    for (std::ptrdiff_t row = rows; row < stride; ++row) {
      column[row] = 0;
    }
    return level;
  }

  /// A tile that reaches beyond the table repeats its last column.
  template <class Doubles, int Tile>
  ILR_KERNEL void write_tile(std::ptrdiff_t top, std::ptrdiff_t left) const noexcept {
    std::ptrdiff_t down[Tile];
    std::ptrdiff_t along[Tile];
    ILR_UNROLL
    for (int k = 0; k < Tile; ++k) {
      down[k] = top + k < columns ? top + k : columns - 1;
      along[k] = left + k < columns ? left + k : columns - 1;
    }
    Doubles sums[Tile * Tile] = {};
    for (const double* row = table; row < table + stride; row += Doubles::size) {
      ILR_UNROLL
      for (int k = 0; k < Tile * Tile; ++k) {
        sums[k].add_product(Doubles::load(row + down[k % Tile] * stride),
                            Doubles::load(row + along[k / Tile] * stride));
      }
    }
    ILR_UNROLL
    for (int k = 0; k < Tile * Tile; ++k) {
      scatter[down[k % Tile] * columns + along[k / Tile]] =
          scatter[along[k / Tile] * columns + down[k % Tile]] = fold<Fold::sum>(sums[k]);
    }
  }
};

}  // namespace ilr::detail
