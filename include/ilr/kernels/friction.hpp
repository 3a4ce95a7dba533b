#pragma once

#include <cmath>
#include <cstddef>

#include "ilr/kernels/joint_terms.hpp"

namespace ilr::detail {

inline constexpr int friction_states = 8;
/// The two states that also grow with the load, and that a joint's mixture sees.
inline constexpr int quick_state = 2;
inline constexpr int slow_state = 5;
/// The states, and then |load| and the load times each of those two.
inline constexpr int friction_columns = friction_states + 4;
inline constexpr double load_rounding = 0.05;  ///< Of the corner of |load|.

/// The inputs of a joint's mixture.
struct JointFeatures {
  enum { speed, quick, slow, load, acceleration, position, count };
  using Table = double[count][longest_chain];
};

/// The friction of all joints. Its plain twin is `JointFriction`.
struct FrictionLayout {
  /// The rows of `numbers`.
  enum Row {
    load_gain,
    speed_gain,
    lag_gain,
    guess_gains,
    weights = guess_gains + friction_states,
    rows = weights + friction_columns
  };

  const double* numbers;  ///< [row][joint], or null for an arm without such friction.
  /// If so, they follow a query's (q, qd, qdd), as [state][joint]. If not, they are guessed.
  bool is_given_states;
  bool has_mixtures;

  /// `in` is a `JointLanes` or a `QueryLanes`. `see` is shown each column and, with mixtures, each
  /// feature.
  template <class Reader, class Doubles, class See>
  ILR_KERNEL void add_torque(const Reader& in, int joints, std::ptrdiff_t width,
                             const Doubles& rigid, Doubles& torque, const See& see) const noexcept {
    Doubles columns[friction_columns];
    if (is_given_states) {
      for (int k = 0; k < friction_states; ++k) {
        columns[k] = in.input((3 + k) * joints);
      }
    } else {
      const Doubles lag =
          smooth_sign(rounded(in.input(2 * joints) * in.number(numbers + lag_gain * width)));
      for (int k = 0; k < friction_states; ++k) {
        columns[k] = smooth_sign(
            rounded(in.input(joints) * in.number(numbers + (guess_gains + k) * width)) - lag);
      }
    }
    const Doubles load = rounded(rigid * in.number(numbers + load_gain * width));
    const Doubles square = load.times_plus(load, load_rounding * load_rounding);
    const Doubles size = rounded(square * inverse_root(square));
    columns[friction_states] = rounded(size * columns[quick_state]);
    columns[friction_states + 1] = rounded(size * columns[slow_state]);
    columns[friction_states + 2] = rounded(load * columns[quick_state]);
    columns[friction_states + 3] = rounded(load * columns[slow_state]);
    for (int k = 0; k < friction_columns; ++k) {
      see.column(k, columns[k]);
      torque.add_product(columns[k], in.number(numbers + (weights + k) * width));
    }
    if (has_mixtures) {
      see.feature(
          JointFeatures::speed,
          inverse_sinh(rounded(in.input(joints) * in.number(numbers + speed_gain * width))));
      see.feature(JointFeatures::quick, columns[quick_state]);
      see.feature(JointFeatures::slow, columns[slow_state]);
      see.feature(JointFeatures::load, load);
      see.feature(JointFeatures::acceleration, in.input(2 * joints));
      see.feature(JointFeatures::position, in.input(0));
    }
  }
};

}  // namespace ilr::detail
