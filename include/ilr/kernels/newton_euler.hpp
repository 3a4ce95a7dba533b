#pragma once

#include "ilr/kernels/triple.hpp"

namespace ilr::detail {

/// One joint, and the link that it carries.
template <class T>
struct LinkNumbers {
  Triple<Triple<T>> frame;  ///< The joint's axes, in the frame of the link before.
  Triple<T> origin;
  T mass;
  Triple<T> moment;
  Triple<Triple<T>> inertia;  ///< About the origin.
  bool prismatic;
};

/// A link in one state of the arm. Vectors are in its own frame, but for its axes and origin.
template <class T>
struct LinkState {
  Triple<Triple<T>> axes;
  Triple<T> origin;
  Triple<T> spin;
  Triple<T> spin_rate;
  Triple<T> acceleration;  ///< Of its origin, less gravity.
  Triple<T> force;         ///< These two act on it and all links beyond.
  Triple<T> torque;
  T position, velocity, joint_acceleration, sine, cosine;  ///< Of its joint.
};

/// The recursive Newton-Euler method, as `ChainMotion` has it. `states` come with their joints' own
/// numbers.
ILR_KERNEL void newton_euler(const LinkNumbers<double>* links, int count,
                             const Triple<double>& gravity, LinkState<double>* states) noexcept {
  using Vector = Triple<double>;
  Vector spin{};
  Vector spin_rate{};
  Vector acceleration = gravity.times(-1.0);
  for (int j = 0; j < count; ++j) {
    const LinkNumbers<double>& link = links[j];
    LinkState<double>& state = states[j];
    state.axes = {link.frame.x.times(state.cosine) + link.frame.y.times(state.sine),
                  link.frame.y.times(state.cosine) - link.frame.x.times(state.sine), link.frame.z};
    state.origin = link.prismatic ? link.origin + link.frame.z.times(state.position) : link.origin;
    acceleration =
        (acceleration + spin_rate.cross(state.origin) + spin.cross(spin.cross(state.origin)))
            .dots(state.axes);
    spin = spin.dots(state.axes);
    spin_rate = spin_rate.dots(state.axes);
    if (link.prismatic) {
      acceleration = acceleration + Vector{2 * state.velocity * spin.y,
                                           -2 * state.velocity * spin.x, state.joint_acceleration};
    } else {
      spin_rate = spin_rate + Vector{state.velocity * spin.y, -state.velocity * spin.x,
                                     state.joint_acceleration};
      spin.z += state.velocity;
    }
    state.spin = spin;
    state.spin_rate = spin_rate;
    state.acceleration = acceleration;
    state.force = acceleration.times(link.mass) + spin_rate.cross(link.moment) +
                  spin.cross(spin.cross(link.moment));
    state.torque = spin_rate.dots(link.inertia) + spin.cross(spin.dots(link.inertia)) +
                   link.moment.cross(acceleration);
  }
  for (int j = count - 1; j > 0; --j) {
    const Vector force = states[j].force.combines(states[j].axes);
    states[j - 1].force = states[j - 1].force + force;
    states[j - 1].torque = states[j - 1].torque + states[j].torque.combines(states[j].axes) +
                           states[j].origin.cross(force);
  }
}

}  // namespace ilr::detail
