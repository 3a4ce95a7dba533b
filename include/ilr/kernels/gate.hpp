#pragma once

#include <cstddef>
#include <cstdint>

#include "ilr/kernels/gate_layout.hpp"
#include "ilr/kernels/lanes.hpp"

namespace ilr::detail {

/// Finds, for each of some queries, every gate within `window` bits of its heaviest.
///
/// The sum of squares only grows from row to row, so the rows so far bound a gate's weight from
/// above. After each stage, a block whose bounds are all outside the window is dropped. Gates
/// inside the window get the same numbers whatever else is in the batch.
///
/// `Inputs` is the number of inputs where that is fixed, or 0.
template <int Inputs>
struct GateJob {
  /// Pairs of a block and a query go through the stages together, this many at a time. That keeps
  /// unpredictable branches out of the loops, and a block in cache for all its queries.
  static constexpr int most_pairs = 32;

  GateLayout gates;
  float window;
  GateQuery* queries;
  int count;  ///< At most `most_pairs`.

  template <int Bytes>
  ILR_KERNEL void run() const noexcept {
    using Floats = Register<float, Bytes>;
    Pairs pairs;
    for (int i = 0, offset = 0; offset < gates.blocks && i + count <= most_pairs; ++offset) {
      for (int q = 0; q < count; ++q, ++i) {
        pairs.offsets[i] = offset;
        pairs.queries[i] = queries + q;
      }
    }
    // The broad gates come first, and set the bar for the rest, so the first groups are small.
    const int most_blocks = most_pairs / count;
    for (int first = 0, group = 1; first < gates.blocks; first += group) {
      group = 1 + first / 2 < most_blocks ? 1 + first / 2 : most_blocks;
      group = group < gates.blocks - first ? group : gates.blocks - first;
      const PairSet all = ~PairSet{0} >> (most_pairs - group * count);
      for (PairSet left = advance<Floats, 0>(pairs, first, all); left != 0; left &= left - 1) {
        const int i = lowest_bit(left);
        finish<Floats>(*pairs.queries[i], first + pairs.offsets[i], pairs.squares[i]);
      }
    }
  }

 private:
  static constexpr std::ptrdiff_t block = GateLayout::block;
  using PairSet = std::uint32_t;  ///< One bit for each pair.
  struct Pairs {
    alignas(64) float squares[most_pairs][block];
    GateQuery* queries[most_pairs];
    int offsets[most_pairs];  ///< Of the block, from the group's first.
  };

  /// Adds one stage's rows to the sums of the `live` pairs, and takes those that may still matter
  /// through the later stages. Returns the pairs that are left.
  template <class Floats, int Stage>
  ILR_KERNEL PairSet advance(Pairs& pairs, int first, PairSet live) const noexcept {
    constexpr float rounding = 0.01F;
    const int inputs = Inputs > 0 ? Inputs : gates.inputs;
    // Each lane marks the pairs that it keeps, so that the lanes are combined once for all pairs.
    Lanes<PairSet, Floats::size> marks{};
    for (; live != 0; live &= live - 1) {
      const int i = lowest_bit(live);
      const GateQuery& query = *pairs.queries[i];
      const std::ptrdiff_t index = first + pairs.offsets[i];
      const float* rows = gates.rows[Stage] + index * GateLayout::stride(Stage, inputs);
      const float* shape = gates.shapes + 2 * block * index;
      for (int lane = 0; lane < block; lane += Floats::size) {
        Floats squares = Stage == 0 ? Floats::all(0) : Floats::load(pairs.squares[i] + lane);
        add_rows<Floats, Stage>(squares, rows + lane, query.point);
        squares.store(pairs.squares[i] + lane);
        const Floats bound = Floats::load(shape + lane) -
                             Floats::load(shape + block + lane) * log2_from_below(squares + 1.0F);
        mark_at_least(marks, bound, query.top - (window + rounding), PairSet{1} << i);
      }
    }
    const PairSet kept = fold<Fold::either>(marks);
    if constexpr (Stage + 1 < GateLayout::stages) {
      if (kept != 0 && GateLayout::first_row(Stage + 1, inputs) < inputs) {
        return advance<Floats, Stage + 1>(pairs, first, kept);
      }
    }
    return kept;
  }

  template <class Floats, int Stage>
  ILR_KERNEL void add_rows(Floats& squares, const float* entry, const float* point) const noexcept {
    if constexpr (Inputs > 0) {
      constexpr int begin = GateLayout::first_row(Stage, Inputs);
      constexpr int end = GateLayout::first_row(Stage + 1, Inputs);
      ILR_UNROLL
      for (int row = begin; row < end; ++row) {
        Floats sum = Floats::load(entry);
        ILR_UNROLL
        for (int j = 0; j <= row; ++j) {
          sum.add_product(Floats::load(entry + (j + 1) * block), point[j]);
        }
        squares.add_product(sum, sum);
        entry += (row + 2) * block;
      }
    } else {
      const int end = GateLayout::first_row(Stage + 1, gates.inputs);
      for (int row = GateLayout::first_row(Stage, gates.inputs); row < end; ++row) {
        Floats sum = Floats::load(entry);
        for (int j = 0; j <= row; ++j) {
          sum.add_product(Floats::load(entry + (j + 1) * block), point[j]);
        }
        squares.add_product(sum, sum);
        entry += (row + 2) * block;
      }
    }
  }

  template <class Floats>
  ILR_KERNEL void finish(GateQuery& query, int index, const float* squares) const noexcept {
    const float* shape = gates.shapes + 2 * block * index;
    Floats top = Floats::all(query.top);
    for (int lane = 0; lane < block; lane += Floats::size) {
      const Floats log_weights =
          Floats::load(shape + lane) -
          Floats::load(shape + block + lane) * log2_one_plus(Floats::load(squares + lane));
      log_weights.store(query.log_weights + query.finished * block + lane);
      top = larger(top, log_weights);
    }
    query.blocks[query.finished++] = index;
    query.top = fold<Fold::largest>(top);
  }
};

}  // namespace ilr::detail
