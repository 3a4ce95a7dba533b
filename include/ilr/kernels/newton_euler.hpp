#pragma once

#include "ilr/kernels/functions.hpp"
#include "ilr/kernels/triple.hpp"

namespace ilr::detail {

inline constexpr int longest_chain = 16;

/// One joint, and the link that it carries.
struct LinkNumbers {
  Triple<Triple<double>> frame;  ///< The joint's axes, in the frame of the link before.
  Triple<double> origin;
  double mass;
  Triple<double> moment;
  Triple<Triple<double>> inertia;  ///< About the origin.
  bool prismatic;
};

/// How a link moves, in its own frame.
template <class T>
struct LinkMotion {
  Triple<T> spin;
  Triple<T> spin_rate;
  Triple<T> acceleration;  ///< Of its origin, less gravity.

  /// What that takes for a body with a `mass`, a `moment` and an `inertia`.
  template <class Body>
  [[nodiscard]] ILR_KERNEL Triple<T> force_on(const Body& body) const noexcept {
    return acceleration.times(body.mass) + spin_rate.cross(body.moment) +
           spin.cross(spin.cross(body.moment));
  }
  template <class Body>
  [[nodiscard]] ILR_KERNEL Triple<T> torque_on(const Body& body) const noexcept {
    return spin_rate.dots(body.inertia) + spin.cross(spin.dots(body.inertia)) +
           body.moment.cross(acceleration);
  }
};

/// A link in one state of the arm. Vectors are in its own frame, but for its axes and origin.
template <class T>
struct LinkState : LinkMotion<T> {
  Triple<Triple<T>> axes;
  Triple<T> origin;
  Triple<T> force;  ///< These two act on it and all links beyond.
  Triple<T> torque;
  T position, velocity, joint_acceleration, sine, cosine;  ///< Of its joint.
};

/// The recursive Newton-Euler method, as `ChainMotion` has it, for one state of the arm a lane.
/// `states` come with their joints' own numbers.
template <class Doubles>
ILR_KERNEL void newton_euler(const LinkNumbers* links, int count, const Triple<double>& gravity,
                             LinkState<Doubles>* states) noexcept {
  using Vector = Triple<Doubles>;
  Vector spin = Vector::zero();
  Vector spin_rate = spin;
  Vector acceleration = Vector::all(gravity.times(-1.0));
  for (int j = 0; j < count; ++j) {
    const LinkNumbers& link = links[j];
    LinkState<Doubles>& state = states[j];
    state.axes = {link.frame.x.times(state.cosine) + link.frame.y.times(state.sine),
                  link.frame.y.times(state.cosine) - link.frame.x.times(state.sine),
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
    state.force = state.force_on(link);
    state.torque = state.torque_on(link);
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

  /// `link` has the `axes` and the `origin` of its frame.
  template <class Link>
  ILR_KERNEL void enter(const Link& link) noexcept {
    shift = (shift + turn.cross(link.origin)).dots(link.axes);
    turn = turn.dots(link.axes);
  }

  /// What the joint's torque gains from each of the ten parameters of the link.
  template <class T>
  ILR_KERNEL void write_gains(const LinkMotion<T>& link, Numbers* gains) const noexcept {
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
