#pragma once

#include <cstddef>

#include "ilr/kernels/arm_columns.hpp"

namespace ilr::detail {

/// The variances that an arm's unknown parameters give its torques at one query, in `float` and in
/// units of each torque's spread. Its plain twin is `ArmModel::write_variances`.
struct DoubtLayout {
  /// The rows of a factor come in groups of this many, of which the last is full.
  static constexpr int group = 16;
  static constexpr int most_terms = 48;

  struct Joint {
    int terms;
    std::ptrdiff_t first;  ///< In `factors`.
  };

  const Joint* joints;
  const LinkNumbers<float>* links;
  const float* factors;  ///< [joint][group][column][row], for columns without the joint's gain.

  /// `wide` has been through `newton_euler`, and `terms` has the values of each joint's terms.
  /// `wanted` has a bit for each joint whose doubt is to be written.
  template <int Bytes>
  ILR_KERNEL void write(const LinkState<Lanes<double, 1>>* wide, int count,
                        const double (*terms)[most_terms], unsigned wanted,
                        float* doubts) const noexcept {
    using Floats = Register<float, Bytes>;
    LinkState<float> states[longest_chain];
    static_assert(sizeof *wide == 2 * sizeof *states && sizeof *wide % Bytes == 0);
    narrow<Register<double, Bytes>>(wide, states, count * sizeof *states / sizeof(float));
    float regressors[10 * longest_chain][longest_chain];
    float slopes[longest_chain][4 * longest_chain];
    write_regressors<Register<float, Bytes == 16 ? 16 : 32>>(links, states, count, regressors);
    write_frame_slopes<Floats>(links, states, count, slopes);
    for (int j = 0; j < count; ++j) {
      if ((wanted >> j & 1U) == 0) {
        continue;
      }
      float columns[most_terms + 14 * longest_chain + 16];
      int size = joints[j].terms;
      narrow<Register<double, Bytes>>(terms[j], columns, size);
      for (int k = 10 * j; k < 10 * count; ++k) {
        columns[size++] = regressors[k][j];
      }
      for (int k = 0; k < 4 * count; k += Floats::size) {
        Floats::load(slopes[j] + k).store(columns + size + k);
      }
      size += 4 * count;
      columns[size++] = effort_of(states[j], links[j].prismatic);
      doubts[j] = squared_product<Floats>(factors + joints[j].first, columns, size);
    }
  }

 private:
  /// Tiny numbers become zero, since products of them would be subnormal, and so slow.
  /// Both arrays have room for whole registers.
  template <class Doubles>
  ILR_KERNEL static void narrow(const void* from, void* to, std::size_t count) noexcept {
    for (std::size_t at = 0; at < count; at += Doubles::size) {
      Doubles wide = Doubles::load(static_cast<const double*>(from) + at);
      wide.v = wide.v * wide.v > 1e-16 ? wide.v : 0;
      converted<float>(wide).store(static_cast<float*>(to) + at);
    }
  }

  template <class Floats>
  ILR_KERNEL static float squared_product(const float* factor, const float* columns,
                                          int size) noexcept {
    Floats squares = Floats::all(0);
    for (int width = (size - 1) % group + 1; width <= size; width += group) {
      for (int lane = 0; lane < group; lane += Floats::size) {
        // Four chains, since one would wait on itself.
        Floats sums[4] = {Floats::all(0), Floats::all(0), Floats::all(0), Floats::all(0)};
        int k = 0;
        for (; k + 4 <= width; k += 4) {
          ILR_UNROLL
          for (int chain = 0; chain < 4; ++chain) {
            sums[chain].add_product(Floats::load(factor + (k + chain) * group + lane),
                                    columns[k + chain]);
          }
        }
        for (; k < width; ++k) {
          sums[0].add_product(Floats::load(factor + k * group + lane), columns[k]);
        }
        const Floats sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
        squares.add_product(sum, sum);
      }
      factor += width * group;
    }
    return fold<Fold::sum>(squares);
  }
};

}  // namespace ilr::detail
