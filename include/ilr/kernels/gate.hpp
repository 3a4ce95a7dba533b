#pragma once

#include <cstddef>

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
    // The broad gates come first, and set the bar for the rest, so the first groups are small.
    for (int first = 0, group = 1; first < gates.blocks; first += group) {
      group = 1 + first / 2 < most_pairs / count ? 1 + first / 2 : most_pairs / count;
      int live = 0;
      for (int index = first; index < first + group && index < gates.blocks; ++index) {
        for (int query = 0; query < count; ++query) {
          pairs.ids[live++] = {index, query};
        }
      }
      live = advance<Floats, 0>(pairs, live);
      live = advance<Floats, 1>(pairs, live);
      live = advance<Floats, 2>(pairs, live);
      live = advance<Floats, 3>(pairs, live);
      for (int i = 0; i < live; ++i) {
        finish<Floats>(pairs.ids[i], pairs.squares[i]);
      }
    }
  }

 private:
  static constexpr std::ptrdiff_t block = GateLayout::block;
  struct Id {
    int block;
    int query;
  };
  struct Pairs {
    alignas(64) float squares[most_pairs][block];
    Id ids[most_pairs];
  };

  /// Adds one stage's rows to each pair's sums, and keeps the pairs that may still matter.
  template <class Floats, int Stage>
  ILR_KERNEL int advance(Pairs& pairs, int live) const noexcept {
    const int inputs = Inputs > 0 ? Inputs : gates.inputs;
    int kept = 0;
    for (int i = 0; i < live; ++i) {
      const Id id = pairs.ids[i];
      const GateQuery& query = queries[id.query];
      const float* rows = gates.rows[Stage] + id.block * GateLayout::stride(Stage, inputs);
      const float* shape = gates.shapes + 2 * block * id.block;
      Floats bound = Floats::all(-1e30F);
      for (int lane = 0; lane < block; lane += Floats::size) {
        Floats squares = Stage == 0 ? Floats::all(0) : Floats::load(pairs.squares[i] + lane);
        add_rows<Floats, Stage>(squares, rows + lane, query.point);
        squares.store(pairs.squares[kept] + lane);
        bound = larger(bound, Floats::load(shape + lane) - Floats::load(shape + block + lane) *
                                                               log2_from_below(squares + 1.0F));
      }
      pairs.ids[kept] = id;
      constexpr float rounding = 0.01F;
      kept += fold<Fold::largest>(bound) >= query.top - window - rounding ? 1 : 0;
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
  ILR_KERNEL void finish(Id id, const float* squares) const noexcept {
    GateQuery& query = queries[id.query];
    const float* shape = gates.shapes + 2 * block * id.block;
    Floats top = Floats::all(query.top);
    for (int lane = 0; lane < block; lane += Floats::size) {
      const Floats log_weights =
          Floats::load(shape + lane) -
          Floats::load(shape + block + lane) * log2_one_plus(Floats::load(squares + lane));
      log_weights.store(query.log_weights + query.finished * block + lane);
      top = larger(top, log_weights);
    }
    query.blocks[query.finished++] = id.block;
    query.top = fold<Fold::largest>(top);
  }
};

}  // namespace ilr::detail
