#pragma once

#include <cmath>
#include <cstddef>

#include "ilr/kernels/lanes.hpp"
#include "ilr/kernels/score.hpp"

namespace ilr::detail {

/// The weighted mean and scatter of chosen rows of a table, in two passes.
struct ScatterJob {
  static constexpr int tile = 8;
  static constexpr int batch_rows = 48;
  static constexpr int ahead = 6;  ///< Rows that are fetched before their turn.

  const double* table;
  std::ptrdiff_t stride;
  std::ptrdiff_t columns;
  const RowValue* chosen;  ///< Rows and their weights. The weights' sum must be positive.
  std::ptrdiff_t count;
  std::ptrdiff_t padded;  ///< `columns`, rounded up to a multiple of `tile`.
  // These three start as zeros.
  double* mean;     ///< `padded` entries.
  double* scatter;  ///< `padded` × `padded` by columns. At least its lower triangle is filled.
  double* batch;    ///< Scratch of `batch_rows` × `padded`.

  /// Returns the sum of the weights.
  template <int Bytes>
  ILR_KERNEL double run() const noexcept {
    using Doubles = Register<double, Bytes>;
    // Summing differences from one of the rows keeps a constant column exact.
    const double* origin = table + chosen[0].row * stride;
    double total = 0;
    for (std::ptrdiff_t i = 0; i < count; ++i) {
      if (i + ahead < count) {
        prefetch(table + chosen[i + ahead].row * stride, columns);
      }
      add_difference<Doubles>(mean, mean, chosen[i].row, origin, chosen[i].value);
      total += chosen[i].value;
    }
    for (std::ptrdiff_t j = 0; j < columns; ++j) {
      mean[j] = origin[j] + mean[j] / total;
    }
    for (std::ptrdiff_t first = 0; first < count; first += batch_rows) {
      const std::ptrdiff_t rows = count - first < batch_rows ? count - first : batch_rows;
      for (std::ptrdiff_t i = 0; i < rows; ++i) {
        const RowValue& entry = chosen[first + i];
        add_difference<Doubles>(batch + i * padded, nullptr, entry.row, mean,
                                std::sqrt(entry.value));
      }
      add_products<Doubles>(rows);
    }
    return total;
  }

 private:
  /// target = base + scale · (row − origin), where a null base is zero.
  template <class Doubles>
  ILR_KERNEL void add_difference(double* target, const double* base, std::ptrdiff_t row,
                                 const double* origin, double scale) const noexcept {
    const double* values = table + row * stride;
    std::ptrdiff_t j = 0;
    for (; j + Doubles::size <= columns; j += Doubles::size) {
      Doubles sum = base != nullptr ? Doubles::load(base + j) : Doubles::all(0);
      sum.add_product(Doubles::load(values + j) - Doubles::load(origin + j), scale);
      sum.store(target + j);
    }
    for (; j < columns; ++j) {
      target[j] = (base != nullptr ? base[j] : 0) + scale * (values[j] - origin[j]);
    }
  }

  template <class Doubles>
  ILR_KERNEL void add_products(std::ptrdiff_t rows) const noexcept {
    for (std::ptrdiff_t j = 0; j < columns; j += tile) {
      for (std::ptrdiff_t i = j; i < columns; i += Doubles::size) {
        Doubles sums[tile];
        ILR_UNROLL
        for (int c = 0; c < tile; ++c) {
          sums[c] = Doubles::load(scatter + (j + c) * padded + i);
        }
        for (const double* row = batch; row != batch + rows * padded; row += padded) {
          const Doubles part = Doubles::load(row + i);
          ILR_UNROLL
          for (int c = 0; c < tile; ++c) {
            sums[c].add_product(part, row[j + c]);
          }
        }
        ILR_UNROLL
        for (int c = 0; c < tile; ++c) {
          sums[c].store(scatter + (j + c) * padded + i);
        }
      }
    }
  }
};

}  // namespace ilr::detail
