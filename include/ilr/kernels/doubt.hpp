#pragma once

#include <cstddef>
#include <cstdint>

#include "ilr/kernels/newton_euler.hpp"

namespace ilr::detail {

/// The doubts that a caller tells apart, as variances in units of each torque's spread.
struct DoubtRange {
  float least = 0;
  float most = 3e38F;
};

/// The variances that an arm's unknown parameters give its torques at one query, in `float` and in
/// units of each torque's spread. Its plain twin is `JointDoubt`.
struct DoubtLayout {
  /// The rows of a factor come in groups of this many. The columns of each start at its diagonal.
  static constexpr int group = 16;
  /// The columns of a group are summed in this many chains, since one would wait on itself.
  static constexpr int chains = 4;
  static constexpr int most_columns = 48 + 14 * longest_chain + chains;

  struct Joint {
    int size;                     ///< Of its factor: a multiple of `chains`.
    const std::uint16_t* places;  ///< Of its columns in the table of a query.
    const float* factor;          ///< [group][column][row].
    /// [group][column], in whole groups: each later column's length below that group's rows.
    const float* lengths;
  };

  const Joint* joints;

  /// Writes each joint's doubt. With a `range`, they may be too low, but their largest is right
  /// once it is held within that range.
  ///
  /// The rows that are left add at most (Σ |column| · its length)², so a joint is done once that
  /// cannot take it past the largest doubt so far.
  template <class Floats>
  ILR_KERNEL void write(const float* table, int count, DoubtRange range,
                        float* doubts) const noexcept {
    const bool bounded = range.least > 0;
    // Light joints are the most doubtful, and have the fewest columns.
    for (int j = count - 1; j >= 0 && range.least < range.most; --j) {
      const Joint& joint = joints[j];
      alignas(64) std::uint32_t columns[most_columns + group];
      gather(table, joint, columns);
      const float* factor = joint.factor;
      const float* lengths = joint.lengths;
      Floats squares = Floats::all(0);
      float left = range.most;
      for (int first = 0; first < joint.size; first += group) {
        if (bounded) {
          if (doubts[j] >= range.most || doubts[j] + left < range.least) {
            break;
          }
          left = rest<Floats>(lengths, columns + first + group, joint.size - first - group);
        }
        add_group(factor, columns + first, joint.size - first, squares);
        if (bounded || first + group >= joint.size) {
          doubts[j] = fold<Fold::sum>(squares);
        }
      }
      range.least = bounded && doubts[j] > range.least ? doubts[j] : range.least;
    }
  }

 private:
  /// Numbers move as integers, of which a core loads and stores more at a time.
  ILR_KERNEL static void gather(const float* table, const Joint& joint,
                                std::uint32_t* columns) noexcept {
    const std::uint16_t* places = joint.places;
    const int size = joint.size;
    std::memset(columns + size, 0, group * sizeof(float));
    for (int k = 0; k < size; k += chains) {
      ILR_UNROLL
      for (int next = 0; next < chains; ++next) {
        std::memcpy(columns + k + next, table + places[k + next], sizeof(float));
      }
    }
  }

  /// Both this and `add_group` move their table on to the next group.
  template <class Floats>
  ILR_KERNEL static float rest(const float*& lengths, const std::uint32_t* columns,
                               int width) noexcept {
    using Words = Lanes<std::uint32_t, Floats::size>;
    Floats sum = Floats::all(0);
    const int end = (width + group - 1) / group * group;
    for (int k = 0; k < end; k += Floats::size) {
      sum.add_product(Floats::load(lengths + k),
                      same_bits<float>(Words{Words::load(columns + k).v & 0x7fffffffU}));
    }
    lengths += end;
    const float length = 1.001F * fold<Fold::sum>(sum);  // With room for rounding.
    return length * length;
  }

  template <class Floats>
  ILR_KERNEL static void add_group(const float*& factor, const std::uint32_t* columns, int width,
                                   Floats& squares) noexcept {
    // Narrow registers are chains of their own.
    constexpr int parts = group / Floats::size;
    constexpr int own = parts > 2 ? 2 : chains;
    Floats sums[parts][own] = {};
    for (int k = 0; k < width; k += chains, factor += std::ptrdiff_t{chains} * group) {
      ILR_UNROLL
      for (std::ptrdiff_t next = 0; next < chains; ++next) {
        float column;
        std::memcpy(&column, columns + k + next, sizeof column);
        ILR_UNROLL
        for (std::ptrdiff_t part = 0; part < parts; ++part) {
          sums[part][next % own].add_product(
              Floats::load(factor + next * group + part * Floats::size), column);
        }
      }
    }
    ILR_UNROLL
    for (const auto& part : sums) {
      const Floats sum =
          own == 2 ? part[0] + part[1] : (part[0] + part[1]) + (part[own - 2] + part[own - 1]);
      squares.add_product(sum, sum);
    }
  }
};

}  // namespace ilr::detail
