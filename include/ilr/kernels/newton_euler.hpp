#pragma once

#include "ilr/kernels/functions.hpp"
#include "ilr/kernels/triple.hpp"

namespace ilr::detail {

inline constexpr int longest_chain = 16;
inline constexpr unsigned every_joint = ~0U;  ///< As a mask with a bit for each.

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

/// The recursive Newton-Euler method, as `ChainMotion` has it, for one state of the arm a lane.
/// `states` come with their joints' own numbers.
template <class Doubles>
ILR_KERNEL void newton_euler(const LinkNumbers<double>* links, int count,
                             const Triple<double>& gravity, LinkState<Doubles>* states) noexcept {
  using Vector = Triple<Doubles>;
  Vector spin = Vector::zero();
  Vector spin_rate = spin;
  Vector acceleration = Vector::all(gravity.times(-1.0));
  for (int j = 0; j < count; ++j) {
    const LinkNumbers<double>& link = links[j];
    LinkState<Doubles>& state = states[j];
    state.axes = {link.frame.x.times(state.cosine) + rounded(link.frame.y.times(state.sine)),
                  link.frame.y.times(state.cosine) - rounded(link.frame.x.times(state.sine)),
                  Vector::all(link.frame.z)};
    state.origin = Vector::all(link.origin);
    if (link.prismatic) {
      state.origin = state.origin + link.frame.z.times(state.position);
    }
    acceleration =
        (acceleration + spin_rate.cross(state.origin) + spin.cross(spin.cross(state.origin)))
            .dots(state.axes);
    spin = spin.dots(state.axes);
    spin_rate = spin_rate.dots(state.axes);
    if (link.prismatic) {
      acceleration =
          acceleration + Vector{2.0 * state.velocity * spin.y, -2.0 * state.velocity * spin.x,
                                state.joint_acceleration};
    } else {
      spin_rate = {spin_rate.x + state.velocity * spin.y, spin_rate.y - state.velocity * spin.x,
                   spin_rate.z + state.joint_acceleration};
      spin.z = spin.z + state.velocity;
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

/// The torque or force on a link's joint, after `newton_euler`.
template <class T>
ILR_KERNEL T effort_of(const LinkState<T>& state, bool prismatic) noexcept {
  return prismatic ? state.force.z : state.torque.z;
}

/// A joint's unit motion, as each link from its own on sees it in turn.
template <class Numbers>
struct UnitMotion {
  Triple<Numbers> turn = Triple<Numbers>::zero();
  Triple<Numbers> shift = Triple<Numbers>::zero();

  template <class T>
  ILR_KERNEL void enter(const LinkState<T>& link) noexcept {
    shift = (shift + turn.cross(link.origin)).dots(link.axes);
    turn = turn.dots(link.axes);
  }

  /// What the joint's torque gains from each of the ten parameters of the link.
  template <class T>
  ILR_KERNEL void write_gains(const LinkState<T>& link, Numbers* gains) const noexcept {
    using Vector = Triple<Numbers>;
    const Triple<T>& w = link.spin;
    const Triple<T>& a = link.spin_rate;
    const Vector moment = shift.cross(a) + shift.cross(w).cross(w) - turn.cross(link.acceleration);
    const Vector swept = turn.cross(w);
    const Vector by_x = turn.times(a.x) + swept.times(w.x);
    const Vector by_y = turn.times(a.y) + swept.times(w.y);
    const Vector by_z = turn.times(a.z) + swept.times(w.z);
    gains[0] = shift.dot(link.acceleration);
    gains[1] = moment.x;
    gains[2] = moment.y;
    gains[3] = moment.z;
    gains[4] = by_x.x;
    gains[5] = by_x.y + by_y.x;
    gains[6] = by_x.z + by_z.x;
    gains[7] = by_y.y;
    gains[8] = by_y.z + by_z.y;
    gains[9] = by_z.z;
  }
};

}  // namespace ilr::detail
