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
/// group of rows leaves as soon as none of them can come within `margin` of its best score so far.
struct ScoreJob {
  static constexpr int panel_rows = 4;
  static constexpr int tile_rows = 16;
  static constexpr int chunk_tiles = 16;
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
    int count = 0;
    for (int tile = 0; tile < chunk_tiles; ++tile) {
      if (((tiles >> tile) & 1U) == 0) {
        continue;
      }
      for (int lane = 0; lane < tile_rows; lane += 2 * Doubles::size) {
        const double* data = chunk + tile * columns * tile_rows + lane;
        count += score_group<Doubles>(data, tile * tile_rows + lane, hits + count);
      }
    }
    return count;
  }

 private:
  template <class Doubles>
  ILR_KERNEL int score_group(const double* data, int first, RowValue* found) const noexcept {
    constexpr int n = Doubles::size;
    // How large the sum of squares may grow.
    const Doubles room[2] = {(Doubles::load(best + first) - (constant + margin)) * -2.0,
                             (Doubles::load(best + first + n) - (constant + margin)) * -2.0};
    Doubles squares[2] = {Doubles::all(0), Doubles::all(0)};
    const double* entry = panels;
    for (int panel = 0; panel < panel_count; ++panel) {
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
      ILR_UNROLL
      for (const auto& sum : sums) {
        squares[0].add_product(sum[0], sum[0]);
        squares[1].add_product(sum[1], sum[1]);
      }
      if (fold<Fold::largest>(larger(room[0] - squares[0], room[1] - squares[1])) < 0) {
        return 0;
      }
    }
    double totals[2 * n];
    squares[0].store(totals);
    squares[1].store(totals + n);
    int count = 0;
    for (int i = 0; i < 2 * n; ++i) {
      const double score = constant - totals[i] / 2;
      double& top = best[first + i];
      found[count] = {first + i, score};
      count += score >= top - margin ? 1 : 0;
      top = score > top ? score : top;
    }
    return count;
  }
};

}  // namespace ilr::detail
