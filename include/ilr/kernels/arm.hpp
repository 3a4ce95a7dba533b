#pragma once

#include <cstddef>

#include "ilr/kernels/arm_columns.hpp"

namespace ilr::detail {

/// Where an arm's numbers lie.
struct ArmLayout {
  /// Terms lie side by side in blocks of this many, and each joint's start a new block.
  static constexpr std::ptrdiff_t term_block = 8;
  /// The rows of a block. With u and v as in `JointTerm`, a term is
  /// clamp(s, least, most) / √(1 + smooth · s²) / (1 + lag · u²), where s = (1 − lag) · u + v.
  enum TermRow { gain, shift, other_gain, least, most, smooth, lag, weight, term_rows };
  /// The rows of a factor of doubt come in groups of this many, of which the last is full.
  static constexpr int doubt_group = 16;
  static constexpr int most_terms = 48;

  struct Joint {
    double zero, unit, acceleration_unit, gain;
    int terms;
    int first_block;
    std::ptrdiff_t first_doubt;
  };

  int count;
  Triple<double> gravity;
  const Joint* joints;
  const LinkNumbers<double>* links;
  const LinkNumbers<float>* narrow_links;
  const double* terms;     ///< [block][row][term].
  const int* term_inputs;  ///< [block][term][u or v].
  /// [joint][group][column][row]: the factor of each joint's doubt, in units of its torque's
  /// spread, for columns without its gain.
  const float* doubts;
};

/// An arm's torques without static friction, and if asked for their doubt. Its plain twin is
/// `ArmModel`. Precondition: no position is over 1e5 in radians.
struct ArmJob {
  ArmLayout arm;
  const double* x;
  double* torques;
  float* doubts;  ///< Variances, in units of each torque's spread. May be null.

  template <int Bytes>
  ILR_KERNEL void run() const noexcept {
    LinkState<double> states[longest_chain];
    read_joints<Register<double, Bytes>>(states);
    double terms[longest_chain][ArmLayout::most_terms];
    for (int j = 0; j < arm.count; ++j) {
      torques[j] = add_terms<Register<double, Bytes>>(arm.joints[j], terms[j]);
    }
    newton_euler(arm.links, arm.count, arm.gravity, states);
    for (int j = 0; j < arm.count; ++j) {
      torques[j] +=
          arm.joints[j].gain * (arm.links[j].prismatic ? states[j].force.z : states[j].torque.z);
    }
    if (doubts != nullptr) {
      write_doubts<Bytes>(states, terms);
    }
  }

 private:
  template <class Doubles>
  ILR_KERNEL void read_joints(LinkState<double>* states) const noexcept {
    double angles[longest_chain] = {};
    double sines[longest_chain];
    double cosines[longest_chain];
    for (int j = 0; j < arm.count; ++j) {
      const ArmLayout::Joint& joint = arm.joints[j];
      states[j].position = joint.unit * (x[j] - joint.zero);
      states[j].velocity = joint.unit * x[arm.count + j];
      states[j].joint_acceleration = joint.acceleration_unit * x[2 * arm.count + j];
      angles[j] = arm.links[j].prismatic ? 0 : states[j].position;
    }
    for (int first = 0; first < arm.count; first += Doubles::size) {
      Doubles sine;
      Doubles cosine;
      sine_and_cosine(Doubles::load(angles + first), sine, cosine);
      sine.store(sines + first);
      cosine.store(cosines + first);
    }
    for (int j = 0; j < arm.count; ++j) {
      states[j].sine = sines[j];
      states[j].cosine = cosines[j];
    }
  }

  /// Returns their weighted sum.
  template <class Doubles>
  ILR_KERNEL double add_terms(const ArmLayout::Joint& joint, double* values) const noexcept {
    constexpr std::ptrdiff_t block = ArmLayout::term_block;
    Doubles sum = Doubles::all(0);
    for (std::ptrdiff_t first = 0; first < joint.terms; first += Doubles::size) {
      const std::ptrdiff_t index = joint.first_block + first / block;
      const double* rows = arm.terms + index * block * ArmLayout::term_rows + first % block;
      const int* inputs = arm.term_inputs + 2 * (index * block + first % block);
      const Doubles u =
          Doubles::gather(x, inputs, 2) * Doubles::load(rows + ArmLayout::gain * block) +
          Doubles::load(rows + ArmLayout::shift * block);
      const Doubles lagged = u * Doubles::load(rows + ArmLayout::lag * block);
      const Doubles s =
          u - lagged +
          Doubles::gather(x, inputs + 1, 2) * Doubles::load(rows + ArmLayout::other_gain * block);
      const Doubles smoothed = s * Doubles::load(rows + ArmLayout::smooth * block);
      const Doubles near = lagged.times_plus(lagged, 1);
      const Doubles value = smaller(larger(s, Doubles::load(rows + ArmLayout::least * block)),
                                    Doubles::load(rows + ArmLayout::most * block)) *
                            inverse_root(smoothed.times_plus(smoothed, 1) * (near * near));
      value.store(values + first);
      sum.add_product(value, Doubles::load(rows + ArmLayout::weight * block));
    }
    return fold<Fold::sum>(sum);
  }

  /// Tiny numbers become zero, since products of them would be subnormal, and so slow.
  template <class Doubles>
  ILR_KERNEL static void narrow(const void* from, void* to, std::size_t count) noexcept {
    for (std::size_t i = 0; i < count; i += Doubles::size) {
      const std::size_t at = i + Doubles::size <= count ? i : count - Doubles::size;
      Doubles wide = Doubles::load(static_cast<const double*>(from) + at);
      wide.v = wide.v * wide.v > 1e-16 ? wide.v : 0;
      converted<float>(wide).store(static_cast<float*>(to) + at);
    }
  }

  template <int Bytes>
  ILR_KERNEL void write_doubts(const LinkState<double>* wide,
                               const double (*terms)[ArmLayout::most_terms]) const noexcept {
    using Floats = Register<float, Bytes>;
    using Doubles = Register<double, Bytes>;
    const int count = arm.count;
    LinkState<float> states[longest_chain];
    narrow<Doubles>(wide, states, count * sizeof *wide / sizeof(double));
    float regressors[10 * longest_chain][longest_chain];
    float slopes[longest_chain][4 * longest_chain];
    write_regressors<Register<float, Bytes == 16 ? 16 : 32>>(arm.narrow_links, states, count,
                                                             regressors);
    write_frame_slopes<Floats>(arm.narrow_links, states, count, slopes);
    for (int j = 0; j < count; ++j) {
      float columns[ArmLayout::most_terms + 14 * longest_chain + 16];
      int size = arm.joints[j].terms;
      narrow<Doubles>(terms[j], columns,
                      (size + Doubles::size - 1) / Doubles::size * Doubles::size);
      for (int k = 10 * j; k < 10 * count; ++k) {
        columns[size++] = regressors[k][j];
      }
      for (int k = 0; k < 4 * count; k += Floats::size) {
        Floats::load(slopes[j] + k).store(columns + size + k);
      }
      size += 4 * count;
      columns[size++] = arm.links[j].prismatic ? states[j].force.z : states[j].torque.z;
      doubts[j] = squared_product<Floats>(arm.doubts + arm.joints[j].first_doubt, columns, size);
    }
  }

  template <class Floats>
  ILR_KERNEL static float squared_product(const float* factor, const float* columns,
                                          int size) noexcept {
    constexpr std::ptrdiff_t group = ArmLayout::doubt_group;
    Floats squares = Floats::all(0);
    for (int width = (size - 1) % ArmLayout::doubt_group + 1; width <= size;
         width += ArmLayout::doubt_group) {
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
