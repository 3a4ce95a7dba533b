#pragma once

#include <cstddef>

#include "ilr/kernels/newton_euler.hpp"

/// The columns of `ArmColumns`, in `float`.
namespace ilr::detail {

/// 1 in the lane of the number `wanted`, where the first lane has the number `first`.
template <class Floats>
ILR_KERNEL Floats one_at(int wanted, int first) noexcept {
  constexpr int middle = 4 * longest_chain;
  struct Row {
    float values[2 * middle + 16];
  };
  static constexpr Row row = [] {
    Row one{};
    one.values[middle] = 1;
    return one;
  }();
  return Floats::load(row.values + middle + first - wanted);
}

/// What each joint's torque gains from each parameter of each link, as [parameter][joint], with one
/// joint a lane. The entries of links before a joint are not written, or are zero.
template <class Floats>
ILR_KERNEL void write_regressors(const LinkNumbers<float>* links, const LinkState<float>* states,
                                 int count, float (*columns)[longest_chain]) noexcept {
  for (int first = 0; first < count; first += Floats::size) {
    UnitMotion<Floats> motion;
    for (std::ptrdiff_t j = first; j < count; ++j) {
      motion.enter(states[j]);
      const auto own = one_at<Floats>(static_cast<int>(j), first);
      motion.shift.z.add_product(own, links[j].prismatic ? 1.0F : 0.0F);
      motion.turn.z.add_product(own, links[j].prismatic ? 0.0F : 1.0F);
      Floats gains[10];
      motion.write_gains(states[j], gains);
      ILR_UNROLL
      for (int k = 0; k < 10; ++k) {
        gains[k].store(columns[10 * j + k] + first);
      }
    }
  }
}

/// A small turn and shift of one joint's frame for each lane, as the joint's link sees it. Both are
/// zero in the lanes of other joints.
template <class Floats>
struct FrameMove {
  Triple<Floats> turn;
  Triple<Floats> shift;

  ILR_KERNEL FrameMove(const LinkState<float>& link, bool prismatic, int joint, int first) noexcept
      : turn(axis(link, 4 * joint, first)), shift(axis(link, 4 * joint + 2, first)) {
    if (prismatic) {
      shift = shift + turn.cross(Triple<float>{0, 0, link.position});
    }
  }

 private:
  ILR_KERNEL static Triple<Floats> axis(const LinkState<float>& link, int number,
                                        int first) noexcept {
    const auto x = one_at<Floats>(number, first);
    const auto y = one_at<Floats>(number + 1, first);
    return {x * link.cosine + y * link.sine, y * link.cosine - x * link.sine, Floats::all(0)};
  }
};

/// What each joint's torque gains from each correction of a frame, as [joint][correction]. It is
/// the derivative of each step of `newton_euler`, with one correction a lane.
template <class Floats>
ILR_KERNEL void write_frame_slopes(const LinkNumbers<float>* links, const LinkState<float>* states,
                                   int count, float (*columns)[4 * longest_chain]) noexcept {
  using Vector = Triple<Floats>;
  const Vector zero = Vector::zero();
  for (int first = 0; first < 4 * count; first += Floats::size) {
    const int first_link = first / 4;
    const auto moves = [&](int j) { return j >= first_link && 4 * j < first + Floats::size; };
    Vector forces[longest_chain];
    Vector torques[longest_chain];
    Vector spin = zero;
    Vector spin_rate = zero;
    Vector acceleration = zero;
    for (int j = first_link; j < count; ++j) {
      const LinkState<float>& state = states[j];
      const LinkNumbers<float>& link = links[j];
      const Triple<float>& w = state.spin;
      if (j > first_link) {
        const Triple<float>& before = states[j - 1].spin;
        acceleration =
            (acceleration + spin_rate.cross(state.origin) + spin.cross(before.cross(state.origin)) -
             spin.cross(state.origin).cross(before))
                .dots(state.axes);
        spin = spin.dots(state.axes);
        spin_rate = spin_rate.dots(state.axes);
      }
      if (moves(j)) {
        // The link's motion without that of its own joint.
        const Triple<float> swept{state.velocity * w.y, -state.velocity * w.x, 0};
        const Triple<float> driven{0, 0, state.joint_acceleration};
        const Triple<float> w0 = link.prismatic ? w : w - Triple<float>{0, 0, state.velocity};
        const Triple<float> rate0 =
            link.prismatic ? state.spin_rate : state.spin_rate - swept - driven;
        const Triple<float> a0 =
            link.prismatic ? state.acceleration - swept - swept - driven : state.acceleration;
        const FrameMove<Floats> move(state, link.prismatic, j, first);
        acceleration = acceleration - move.turn.cross(a0) - move.shift.cross(rate0) +
                       move.shift.cross(w0).cross(w0);
        spin = spin - move.turn.cross(w0);
        spin_rate = spin_rate - move.turn.cross(rate0);
      }
      const float sliding = link.prismatic ? 2 * state.velocity : 0;
      const float turning = link.prismatic ? 0 : state.velocity;
      acceleration.x.add_product(spin.y, sliding);
      acceleration.y.add_product(spin.x, -sliding);
      spin_rate.x.add_product(spin.y, turning);
      spin_rate.y.add_product(spin.x, -turning);
      forces[j] = acceleration.times(link.mass) + spin_rate.cross(link.moment) +
                  spin.cross(w.cross(link.moment)) - spin.cross(link.moment).cross(w);
      torques[j] = spin_rate.dots(link.inertia) + spin.cross(w.dots(link.inertia)) -
                   spin.dots(link.inertia).cross(w) - acceleration.cross(link.moment);
    }
    Vector force = zero;
    Vector torque = zero;
    for (int j = count - 1; j >= 0; --j) {
      const LinkState<float>& state = states[j];
      if (j >= first_link) {
        force = force + forces[j];
        torque = torque + torques[j];
      }
      (links[j].prismatic ? Floats(force.z) : Floats(torque.z)).store(columns[j] + first);
      if (moves(j)) {
        const FrameMove<Floats> move(state, links[j].prismatic, j, first);
        force = force + move.turn.cross(state.force);
        torque = torque + move.turn.cross(state.torque) + move.shift.cross(state.force);
      }
      force = force.combines(state.axes);
      torque = torque.combines(state.axes) - force.cross(state.origin);
    }
  }
}

}  // namespace ilr::detail
