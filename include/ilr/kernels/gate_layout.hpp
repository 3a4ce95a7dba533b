#pragma once

#include <cstddef>
#include <cstdint>

#include "ilr/kernels/gate_map.hpp"

namespace ilr::detail {

/// Where the gates' numbers lie.
///
/// A gate's log weight, in bits, is `peak − exponent · log₂(1 + ‖W u + b‖²)`, with W lower
/// triangular. The gates lie side by side in blocks of 16. The rows of (b, W) are cut into stages,
/// and each stage has its own array, since most blocks are ruled out before the later ones are
/// read. In a narrow layout, two entries of W share a word: one is the whole word, and the other
/// has its lower half as its upper half, and zeros below.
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

  /// The words of one gate that row `row` takes: b, and then W, in pairs if it is narrow.
  static constexpr std::ptrdiff_t row_words(std::ptrdiff_t row, bool narrow) {
    return narrow ? 2 + row / 2 : 2 + row;
  }

  static constexpr std::ptrdiff_t words_before(std::ptrdiff_t rows, bool narrow) {
    return narrow ? 2 * rows + (rows - 1) * (rows - 1) / 4 : entries_before(rows);
  }

  /// The words that one block takes in a stage's array.
  static constexpr std::ptrdiff_t stride(int stage, int inputs, bool narrow) {
    return block * (words_before(first_row(stage + 1, inputs), narrow) -
                    words_before(first_row(stage, inputs), narrow));
  }

  /// W_ij of some gates, where `words` points to their b_i.
  template <class Floats>
  ILR_KERNEL static Floats entry(const float* words, std::ptrdiff_t i, std::ptrdiff_t j,
                                 bool narrow) noexcept {
    const Floats word = Floats::load(words + (1 + (narrow ? j / 2 : j)) * block);
    return narrow && is_lower_half(i, j) ? lower_halves(word) : word;
  }

  /// Whether W_ij of a narrow gate is the lower half of the float after it.
  static constexpr bool is_lower_half(std::ptrdiff_t i, std::ptrdiff_t j) {
    return j % 2 == 0 && j < i;
  }

  /// A narrow layout also has the last rows of each gate by themselves, as its *tail*. Few gates of
  /// a block get that far, and reading the whole block would take longer than all the arithmetic.
  static constexpr int tail_rows = 8;
  /// The rows before the tail. Under ten of them leave too many gates, so there is then no tail.
  static constexpr int head_rows(int inputs) {
    return inputs - tail_rows >= 10 ? inputs - tail_rows : inputs;
  }
  static constexpr std::ptrdiff_t tail_size(int inputs) {
    return head_rows(inputs) < inputs ? tail_rows * row_words(inputs - 1, true) : 0;
  }

  int inputs;
  int blocks;
  const float* shapes;  ///< For each block, the peaks and then the exponents.
  const float* rows[stages];
  bool narrow;
  const float* tails;  ///< [gate][word][row]. Every word of W is a pair, and the rest is zero.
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
};

}  // namespace ilr::detail
