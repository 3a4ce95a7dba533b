#pragma once

#include <cstddef>
#include <cstdint>

#include "ilr/kernels/functions.hpp"
#include "ilr/kernels/gate_map.hpp"

namespace ilr::detail {

/// Where the gates' numbers lie.
///
/// A gate's log weight, in bits, is `peak − exponent · log₂(1 + ‖W u + b‖²)`, with W lower
/// triangular. The gates lie side by side in blocks of 16. The rows of (b, W) are cut into stages,
/// and each stage has its own array, since most blocks are ruled out before the later ones are
/// read.
struct GateLayout {
  static constexpr std::ptrdiff_t block = 16;
  static constexpr int stages = 5;
  /// The log weight of a lane without a gate: outside the window of any query, however low its top.
  static constexpr float no_gate = -3e38F;

  static constexpr int blocks_for(int gates) {
    return static_cast<int>((gates + block - 1) / block);
  }

  /// The first row of a stage, or the number of rows for `stage == stages`.
  static constexpr int first_row(int stage, int inputs) {
    // Fewer than four rows seldom rule a block out, so these count rows up to 20 inputs.
    constexpr int twentieths[stages + 1] = {0, 4, 7, 10, 14, 20};
    const int row = (inputs > 20 ? inputs : 20) * twentieths[stage] / 20;
    return row < inputs ? row : inputs;
  }

  /// The numbers in the first `rows` rows. Row i holds b_i, then W_i0 to W_ii.
  static constexpr std::ptrdiff_t entries_before(std::ptrdiff_t rows) {
    return rows * (rows + 3) / 2;
  }

  /// The numbers that one block takes in a stage's array.
  static constexpr std::ptrdiff_t stride(int stage, int inputs) {
    return block * (entries_before(first_row(stage + 1, inputs)) -
                    entries_before(first_row(stage, inputs)));
  }

  int inputs;
  int blocks;
  const float* shapes;  ///< For each block, the peaks and then the exponents.
  const float* rows[stages];
  GateMap map;
};

/// One query on its way through the gate.
struct GateQuery {
  const float* point;  ///< u, padded with zeros to at least `GateMap::directions`.
  float top;           ///< The largest log weight so far.
  int finished;        ///< The number of blocks that were not ruled out,
  int* blocks;         ///< their indices,
  float* log_weights;  ///< and their log weights.
  /// If the broadest gate, which is the second, has a lower log weight, only the first block is
  /// read.
  float edge = GateLayout::no_gate;

  /// The log weight below which a gate does not matter, less some room for rounding.
  [[nodiscard]] ILR_KERNEL float bar(float window) const noexcept { return top - (window + 0.01F); }

  /// Precondition: the first block has been read. It is never ruled out.
  [[nodiscard]] ILR_KERNEL bool is_beyond_edge() const noexcept { return log_weights[1] < edge; }

  /// Notes the log weights of block `index`, from each gate's ‖W u + b‖².
  template <class Floats>
  ILR_KERNEL void add_block(int index, const float* shapes, const float* squares) noexcept {
    constexpr std::ptrdiff_t block = GateLayout::block;
    const float* shape = shapes + 2 * block * index;
    Floats highest = Floats::all(top);
    for (int lane = 0; lane < block; lane += Floats::size) {
      const Floats own =
          Floats::load(shape + lane) -
          Floats::load(shape + block + lane) * log2_one_plus(Floats::load(squares + lane));
      own.store(log_weights + finished * block + lane);
      highest = larger(highest, own);
    }
    blocks[finished++] = index;
    top = fold<Fold::largest>(highest);
  }
};

}  // namespace ilr::detail
