#pragma once

#include <cstddef>
#include <cstdint>

#include "ilr/kernels/lanes.hpp"

namespace ilr::detail {

/// A row of data and a number that belongs to it: a score, or a weight.
struct RowValue {
  std::ptrdiff_t row;
  double value;
};

/// The E step's kernel: one quadratic form against a chunk of rows, vectorised across the rows.
///
/// The form's factor comes in panels of four rows. Its score only falls from panel to panel, so a
/// tile of rows leaves as soon as none of them can come within `margin` of its best score so far.
struct ScoreJob {
  static constexpr int panel_rows = 4;
  static constexpr int tile_rows = 16;
  static constexpr int chunk_tiles = 32;
  static constexpr int chunk_rows = tile_rows * chunk_tiles;

  double constant;
  const double* panels;  ///< Each panel by columns, the offsets first.
  const int* widths;     ///< The columns of each panel, without the offsets.
  int panel_count;
  const double* chunk;  ///< [tile][column][row of the tile].
  std::ptrdiff_t columns;
  std::uint32_t tiles;  ///< One bit for each tile to be scored.
  double margin;
  double* best;    ///< The best score of each row, kept up to date.
  RowValue* hits;  ///< Receives the scores within the margin. `run` returns their number.

  template <int Bytes>
  ILR_KERNEL int run() const noexcept {
    using Doubles = Register<double, Bytes>;
    alignas(64) double squares[chunk_rows];
    // All tiles take a panel before any takes the next, which keeps unpredictable branches out of
    // the loops.
    std::uint32_t live = tiles;
    const double* entries = panels;
    for (int panel = 0; live != 0 && panel < panel_count;
         entries += std::ptrdiff_t{panel_rows} * (1 + widths[panel++])) {
      Lanes<std::uint64_t, Doubles::size> marks{};
      for (; live != 0; live &= live - 1) {
        const std::ptrdiff_t tile = lowest_bit(live);
        for (std::ptrdiff_t row = tile * tile_rows; row < (tile + 1) * tile_rows;
             row += 2 * Doubles::size) {
          const Doubles room = add_panel<Doubles>(panel, entries, row, squares + row);
          marks.v = room.v < 0 ? marks.v : marks.v | std::uint64_t{1} << tile;
        }
      }
      live = static_cast<std::uint32_t>(fold<Fold::either>(marks));
    }
    int count = 0;
    for (; live != 0; live &= live - 1) {
      const int first = lowest_bit(live) * tile_rows;
      for (int row = first; row < first + tile_rows; ++row) {
        const double score = constant - (panel_count > 0 ? squares[row] : 0) / 2;
        hits[count] = {row, score};
        count += score >= best[row] - margin ? 1 : 0;
        best[row] = score > best[row] ? score : best[row];
      }
    }
    return count;
  }

 private:
  /// Adds a panel to the sums of squares of two registers of rows. Returns how much they may still
  /// grow, at most.
  template <class Doubles>
  ILR_KERNEL Doubles add_panel(int panel, const double* entry, std::ptrdiff_t row,
                               double* totals) const noexcept {
    constexpr int n = Doubles::size;
    const double* data = chunk + row / tile_rows * columns * tile_rows + row % tile_rows;
    Doubles sums[panel_rows][2];
    ILR_UNROLL
    for (int i = 0; i < panel_rows; ++i) {
      sums[i][0] = sums[i][1] = Doubles::all(entry[i]);
    }
    entry += panel_rows;
    for (std::ptrdiff_t j = 0; j < widths[panel]; ++j, entry += panel_rows) {
      const Doubles low = Doubles::load(data + j * tile_rows);
      const Doubles high = Doubles::load(data + j * tile_rows + n);
      ILR_UNROLL
      for (int i = 0; i < panel_rows; ++i) {
        sums[i][0].add_product(low, entry[i]);
        sums[i][1].add_product(high, entry[i]);
      }
    }
    Doubles rooms[2];
    ILR_UNROLL
    for (std::ptrdiff_t half = 0; half < 2; ++half) {
      Doubles squares = panel > 0 ? Doubles::load(totals + half * n) : Doubles::all(0);
      ILR_UNROLL
      for (const auto& sum : sums) {
        squares.add_product(sum[half], sum[half]);
      }
      squares.store(totals + half * n);
      rooms[half] = (Doubles::load(best + row + half * n) - (constant + margin)) * -2.0 - squares;
    }
    return larger(rooms[0], rooms[1]);
  }
};

}  // namespace ilr::detail
