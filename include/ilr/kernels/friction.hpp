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
  /// No component has any weight this many standard deviations out, so a point is held within it.
  static constexpr double reach = 1e3;
  using Table = float[count][longest_chain];  ///< As the components see them.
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
    origins = weights + friction_columns,
    gains = origins + JointFeatures::count,
    rows = gains + JointFeatures::count
  };

  bool has_mixtures = false;
  JointRows<rows> numbers{};  ///< All zero for an arm without such friction.

  /// `history` has the states as in a `StateRow`, with room to read a whole register from each
  /// block, or is null if they are to be guessed. It notes each of the `columns` and, with
  /// mixtures, the `features`.
  template <class Doubles, class Columns>
  [[nodiscard]] ILR_KERNEL Doubles torque(const JointLanes<Doubles>& in, const double* history,
                                          const Doubles& rigid, JointFeatures::Table& features,
                                          const Columns& columns) const noexcept {
    const Doubles velocity = in.input(in.count);
    const Doubles acceleration = in.input(2 * in.count);
    Doubles values[friction_columns];
    if (history != nullptr) {
      ILR_UNROLL
      for (std::ptrdiff_t k = 0; k < friction_states; ++k) {
        values[k] = Doubles::load(history + k * in.count + in.first);
      }
    } else {
      const Doubles lag = smooth_sign(acceleration * in.number(numbers, lag_gain));
      ILR_UNROLL
      for (int k = 0; k < friction_states; ++k) {
        values[k] = smooth_sign(velocity * in.number(numbers, guess_gains + k) - lag);
      }
    }
    const Doubles load = rigid * in.number(numbers, load_gain);
    const Doubles square = load.times_plus(load, load_rounding * load_rounding);
    const Doubles size = square * inverse_root(square);
    values[friction_states] = size * values[quick_state];
    values[friction_states + 1] = size * values[slow_state];
    values[friction_states + 2] = load * values[quick_state];
    values[friction_states + 3] = load * values[slow_state];
    Doubles sum = Doubles::all(0);
    ILR_UNROLL
    for (int k = 0; k < friction_columns; ++k) {
      columns.note(k, in.first, values[k]);
      sum.add_product(values[k], in.number(numbers, weights + k));
    }
    if (has_mixtures) {
      const Doubles seen[JointFeatures::count] = {
          inverse_sinh(velocity * in.number(numbers, speed_gain)),
          values[quick_state],
          values[slow_state],
          load,
          acceleration,
          in.input(0)};
      ILR_UNROLL
      for (int i = 0; i < JointFeatures::count; ++i) {
        // The addition keeps products from being subnormal, and so slow.
        const Doubles point = (seen[i] - in.number(numbers, origins + i))
                                  .times_plus(in.number(numbers, gains + i), 1e-12);
        converted<float>(smaller(larger(point, Doubles::all(-JointFeatures::reach)),
                                 Doubles::all(JointFeatures::reach)))
            .store(features[i] + in.first);
      }
    }
    return sum;
  }
};

}  // namespace ilr::detail
