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
/// `Inputs` is the number of inputs where that is fixed, or 0. `Narrow` is as the layout says.
template <int Inputs, bool Narrow = false>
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
      if constexpr (Narrow) {
        add_tails<Bytes>(pairs,
                         GateLayout::tail_size(Inputs > 0 ? Inputs : gates.inputs) > 0 ? left : 0);
      }
      for (; left != 0; left &= left - 1) {
        const int i = lowest_bit(left);
        finish<Floats>(*pairs.queries[i], pairs.blocks[i], pairs.squares[i]);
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

  /// The row after a stage's last one.
  static constexpr int end_of(int stage, int inputs) {
    const int end = GateLayout::first_row(stage + 1, inputs);
    return Narrow && end > GateLayout::head_rows(inputs) ? GateLayout::head_rows(inputs) : end;
  }

  /// Completes the sums of the gates that may still matter. The others stay outside the window.
  template <int Bytes>
  ILR_KERNEL void add_tails(GatePairs& pairs, PairSet live) const noexcept {
    using Floats = Register<float, Bytes>;
    const int inputs = Inputs > 0 ? Inputs : gates.inputs;
    const std::ptrdiff_t size = GateLayout::tail_size(inputs);
    // Listing them first lets their reads overlap.
    int listed[most_pairs * block];
    int end = 0;
    for (; live != 0; live &= live - 1) {
      const int i = lowest_bit(live);
      Lanes<PairSet, Floats::size> marks{};
      for (int lane = 0; lane < block; lane += Floats::size) {
        mark_at_least(marks,
                      bound_of(gates.shapes + 2 * block * pairs.blocks[i] + lane,
                               Floats::load(pairs.squares[i] + lane)),
                      pairs.queries[i]->bar(window), lane_bits<Floats::size>(lane).v);
      }
      for (PairSet lanes = fold<Fold::either>(marks); lanes != 0; lanes &= lanes - 1) {
        listed[end++] = i * static_cast<int>(block) + lowest_bit(lanes);
        prefetch(gates.tails + (pairs.blocks[i] * block + lowest_bit(lanes)) * size, size);
      }
    }
    for (int at = 0; at < end; ++at) {
      const std::ptrdiff_t i = listed[at] / block;
      const std::ptrdiff_t lane = listed[at] % block;
      pairs.squares[i][lane] += tail_square<Register<float, Bytes == 16 ? 16 : 32>>(
          gates.tails + (pairs.blocks[i] * block + lane) * size, pairs.queries[i]->point, inputs);
    }
  }

  template <class Floats>
  ILR_KERNEL static float tail_square(const float* tail, const float* point, int inputs) noexcept {
    constexpr std::ptrdiff_t rows = GateLayout::tail_rows;
    Floats squares = Floats::all(0);
    for (int lane = 0; lane < rows; lane += Floats::size) {
      Floats even = Floats::load(tail + lane);
      Floats odd = Floats::all(0);
      for (std::ptrdiff_t j = 0; j < inputs; j += 2) {
        const Floats word = Floats::load(tail + (1 + j / 2) * rows + lane);
        even.add_product(lower_halves(word), point[j]);
        odd.add_product(word, point[j + 1]);
      }
      squares.add_product(even + odd, even + odd);
    }
    return fold<Fold::sum>(squares);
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
      const float* rows = gates.rows[Stage] + index * GateLayout::stride(Stage, inputs, Narrow);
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
      if (kept != 0 && end_of(Stage, inputs) < end_of(GateLayout::stages - 1, inputs)) {
        return advance<Floats, Stage + 1>(pairs, kept);
      }
    }
    return kept;
  }

  template <class Floats, int Stage>
  ILR_KERNEL void add_rows(Floats& squares, const float* entry, const float* point) const noexcept {
    if constexpr (Inputs > 0) {
      constexpr int begin = GateLayout::first_row(Stage, Inputs);
      constexpr int end = end_of(Stage, Inputs);
      ILR_UNROLL
      for (int row = begin; row < end; ++row) {
        Floats sum = Floats::load(entry);
        ILR_UNROLL
        for (int j = 0; j <= row; ++j) {
          sum.add_product(GateLayout::entry<Floats>(entry, row, j, Narrow), point[j]);
        }
        squares.add_product(sum, sum);
        entry += GateLayout::row_words(row, Narrow) * block;
      }
    } else {
      const int end = end_of(Stage, gates.inputs);
      for (int row = GateLayout::first_row(Stage, gates.inputs); row < end; ++row) {
        Floats sum = Floats::load(entry);
        for (int j = 0; j <= row; ++j) {
          sum.add_product(GateLayout::entry<Floats>(entry, row, j, Narrow), point[j]);
        }
        squares.add_product(sum, sum);
        entry += GateLayout::row_words(row, Narrow) * block;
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
