#pragma once

#include <array>
#include <cmath>

#include "ilr/arm/friction_memory.hpp"
#include "ilr/arm/joint_mixture.hpp"

namespace ilr::detail {

/// All that one joint's friction and mixture depend on.
struct JointCondition {
  double position;
  double velocity;
  double acceleration;
  double rigid;  ///< The torque of the rigid bodies, in the log's units.
  std::array<double, friction_states> states;
};

/// The part of a joint's torque that follows its friction states and its load, and its mixture.
///
/// With τ the load, friction = Σ aₖ zₖ + |τ| · (b₃ z₃ + b₆ z₆) + τ · (c₃ z₃ + c₆ z₆). The terms in
/// τ are what gears lose under load.
struct JointFriction {
  using Columns = std::array<double, friction_columns>;

  double load_gain = 0;   ///< The load is this times the rigid bodies' torque.
  double speed_gain = 0;  ///< The mixture sees asinh of this times the velocity.
  Columns weights{};
  JointMixture mixture;

  [[nodiscard]] Columns columns(const JointCondition& at) const noexcept {
    const double load = load_gain * at.rigid;
    const double size = std::hypot(load, load_rounding);
    Columns result{};
    std::copy(at.states.begin(), at.states.end(), result.begin());
    result[friction_states] = size * at.states[quick_state];
    result[friction_states + 1] = size * at.states[slow_state];
    result[friction_states + 2] = load * at.states[quick_state];
    result[friction_states + 3] = load * at.states[slow_state];
    return result;
  }

  /// What this torque of the rigid bodies adds to the friction in either direction.
  [[nodiscard]] double under_load(double rigid) const noexcept {
    return std::hypot(load_gain * rigid, load_rounding) *
           (weights[friction_states] + weights[friction_states + 1]);
  }

  [[nodiscard]] JointMixture::Features features(const JointCondition& at) const noexcept {
    return {std::asinh(speed_gain * at.velocity),
            at.states[quick_state],
            at.states[slow_state],
            load_gain * at.rigid,
            at.acceleration,
            at.position};
  }

  [[nodiscard]] double torque(const JointCondition& at) const noexcept {
    double sum = mixture.components.empty() ? 0 : mixture.at(features(at));
    const Columns values = columns(at);
    for (int k = 0; k < friction_columns; ++k) {
      sum += weights[k] * values[k];
    }
    return sum;
  }

  /// The derivative of the torque by each part of the condition.
  [[nodiscard]] JointCondition slopes(const JointCondition& at) const noexcept {
    JointMixture::Features of_mixture{};
    static_cast<void>(mixture.at(features(at), &of_mixture));
    const double load = load_gain * at.rigid;
    const double size = std::hypot(load, load_rounding);
    JointCondition by{
        of_mixture[JointFeatures::position],
        of_mixture[JointFeatures::speed] * speed_gain / std::hypot(1.0, speed_gain * at.velocity),
        of_mixture[JointFeatures::acceleration],
        of_mixture[JointFeatures::load] * load_gain,
        {}};
    std::copy_n(weights.begin(), friction_states, by.states.begin());
    for (int which = 0; which < 2; ++which) {
      const int k = which == 0 ? quick_state : slow_state;
      const double of_size = weights[friction_states + which];
      const double of_load = weights[friction_states + 2 + which];
      by.states[k] += of_size * size + of_load * load + of_mixture[JointFeatures::quick + which];
      by.rigid += (of_size * load / size + of_load) * at.states[k] * load_gain;
    }
    return by;
  }
};

}  // namespace ilr::detail
