#pragma once

#include <cstddef>
#include <cstdint>

#include "ilr/kernels/functions.hpp"
#include "ilr/kernels/gate_walk.hpp"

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
  static constexpr int most_pairs = GatePairs::most;

  GateLayout gates;
  float window;
  GateQuery* queries;
  int count;  ///< At most `most_pairs`.

  template <int Bytes>
  ILR_KERNEL void run() const noexcept {
    using Floats = Register<float, Bytes>;
    GatePairs pairs;
    for (GateWalk walk(gates, window, queries, count); !walk.is_done();) {
      const bool scouting = walk.scouts();
      const int size = walk.next<Floats>(pairs);
      PairSet left = size > 0 ? advance<Floats, 0>(pairs, ~PairSet{0} >> (most_pairs - size)) : 0;
      for (; left != 0; left &= left - 1) {
        const int i = lowest_bit(left);
        pairs.queries[i]->template add_block<Floats>(pairs.blocks[i], gates.shapes,
                                                     pairs.squares[i]);
        // A scout only sets the bar. Its block is met again in its turn.
        pairs.queries[i]->finished -= scouting ? 1 : 0;
      }
    }
  }

 private:
  static constexpr std::ptrdiff_t block = GateLayout::block;
  using PairSet = std::uint32_t;  ///< One bit for each pair.

  /// At least the log weights of gates, from a part of their sums.
  template <class Floats>
  ILR_KERNEL static Floats bound_of(const float* shape, const Floats& squares) noexcept {
    return Floats::load(shape) - Floats::load(shape + block) * log2_from_below(squares + 1.0F);
  }

  /// Adds one stage's rows to the sums of the `live` pairs, and takes those that may still matter
  /// through the later stages. Returns the pairs that are left.
  template <class Floats, int Stage>
  ILR_KERNEL PairSet advance(GatePairs& pairs, PairSet live) const noexcept {
    const int inputs = Inputs > 0 ? Inputs : gates.inputs;
    // Each lane marks the pairs that it keeps, so that the lanes are combined once for all pairs.
    Lanes<PairSet, Floats::size> marks{};
    for (; live != 0; live &= live - 1) {
      const int i = lowest_bit(live);
      const GateQuery& query = *pairs.queries[i];
      const std::ptrdiff_t index = pairs.blocks[i];
      const float* rows = gates.rows[Stage] + index * GateLayout::stride(Stage, inputs);
      const float* shape = gates.shapes + 2 * block * index;
      for (int lane = 0; lane < block; lane += Floats::size) {
        Floats squares = Stage == 0 ? Floats::all(0) : Floats::load(pairs.squares[i] + lane);
        add_rows<Floats, Stage>(squares, rows + lane, query.point);
        squares.store(pairs.squares[i] + lane);
        mark_at_least(marks, bound_of(shape + lane, squares), query.bar(window), PairSet{1} << i);
      }
    }
    const PairSet kept = fold<Fold::either>(marks);
    if constexpr (Stage + 1 < GateLayout::stages) {
      if (kept != 0 && GateLayout::first_row(Stage + 1, inputs) < inputs) {
        return advance<Floats, Stage + 1>(pairs, kept);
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
          sum.add_product(Floats::load(entry + (1 + j) * block), point[j]);
        }
        squares.add_product(sum, sum);
        entry += (2 + row) * block;
      }
    } else {
      const int end = GateLayout::first_row(Stage + 1, gates.inputs);
      for (int row = GateLayout::first_row(Stage, gates.inputs); row < end; ++row) {
        Floats sum = Floats::load(entry);
        for (int j = 0; j <= row; ++j) {
          sum.add_product(Floats::load(entry + (1 + j) * block), point[j]);
        }
        squares.add_product(sum, sum);
        entry += (2 + row) * block;
      }
    }
  }
};

}  // namespace ilr::detail
