#pragma once

#include <cstddef>
#include <cstdint>

#include "ilr/kernels/lanes.hpp"

namespace ilr::detail {

/// Where the blocks of gates lie, so that a query reads few of them. Blocks lie side by side in
/// sectors. Nothing here changes a result.
struct GateMap {
  static constexpr int sector = 16;
  static constexpr int sides = 6;        ///< The directions of a box,
  static constexpr int directions = 12;  ///< and of a centre.
  static constexpr int levels = 48;      ///< Of log weight, one bit apart.
  static constexpr std::ptrdiff_t box_size = std::ptrdiff_t{2} * sides * sector;

  int sectors;    ///< 0 if there is no map.
  float highest;  ///< The first level.
  /// [level][sector][side][low or high][block]: the box outside of which no gate of the block
  /// reaches the level.
  const float* boxes;
  int first_fine;        ///< The first sector that has centres.
  const float* centres;  ///< [sector][direction][block].

  /// A bit for each block of a sector that may reach the log weight `least` at `point`.
  template <class Floats>
  [[nodiscard]] ILR_KERNEL std::uint32_t open_blocks(int index, const float* point,
                                                     float least) const noexcept {
    const float depth = highest - least + 1;
    if (sectors == 0 || !(depth >= 0 && depth < levels)) {
      return 0xffff;
    }
    const float* edges = boxes + (static_cast<int>(depth) * sectors + index) * box_size;
    Lanes<std::uint32_t, Floats::size> marks{};
    for (int lane = 0; lane < sector; lane += Floats::size) {
      Floats below = Floats::all(0);
      Floats above = below;
      ILR_UNROLL
      for (std::ptrdiff_t side = 0; side < sides; ++side) {
        below = larger(below, Floats::load(edges + 2 * side * sector + lane) - point[side]);
        above = smaller(above, Floats::load(edges + (2 * side + 1) * sector + lane) - point[side]);
      }
      mark_at_least(marks, above - below, 0, lane_bits<Floats::size>(lane).v);
    }
    return fold<Fold::either>(marks);
  }

  /// The fine block whose centre is nearest. It may lie beyond the last one.
  template <class Floats>
  [[nodiscard]] ILR_KERNEL int nearest_block(const float* point) const noexcept {
    static constexpr std::int32_t lanes[sector] = {0, 1, 2,  3,  4,  5,  6,  7,
                                                   8, 9, 10, 11, 12, 13, 14, 15};
    using Integers = Lanes<std::int32_t, Floats::size>;
    // The upper bits rank the distances, nearest last, and the lower ones hold the block.
    constexpr std::int32_t block_bits = 0xffff;
    Integers best{};
    for (int first = first_fine * sector; first < sectors * sector; first += Floats::size) {
      const float* own =
          centres + static_cast<std::ptrdiff_t>(first / sector - first_fine) * directions * sector +
          first % sector;
      Floats squares = Floats::all(0);
      ILR_UNROLL
      for (std::ptrdiff_t k = 0; k < directions; ++k) {
        const Floats step = Floats::load(own + k * sector) - point[k];
        squares.add_product(step, step);
      }
      best = larger(best, Integers{(~same_bits<std::int32_t>(squares).v & 0x7fff0000) |
                                   (Integers::load(lanes) + first).v});
    }
    return fold<Fold::largest>(best) & block_bits;
  }
};

}  // namespace ilr::detail
