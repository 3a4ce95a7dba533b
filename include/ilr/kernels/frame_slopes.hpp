#pragma once

#include "ilr/kernels/newton_euler.hpp"
#include "ilr/kernels/spatial.hpp"

/// The derivatives of the torques with respect to the joints' frames. Their plain twin is
/// `TorqueDerivatives::by_frame`, and vectors are in the base's frame.
namespace ilr::detail {

/// What a small move of a joint's frame does.
template <class T>
struct FrameMove {
  Triple<T> spin;  ///< The links beyond the joint gain these two.
  Screw<T> acceleration;
  Screw<T> force;  ///< The joints before it feel this.
};

/// A joint's frame, and all that it carries.
template <class T>
struct LoadedFrame {
  Triple<T> origin;
  Screw<T> velocity, acceleration;  ///< Of the link before the joint.
  MovingBody<T> beyond;             ///< These two are sums over all links beyond it.
  Screw<T> force;

  // Results are written in place, since compilers copy large structures slowly.

  ILR_KERNEL void write_turn(const Triple<T>& direction, FrameMove<T>& result) const noexcept {
    const Screw<T> move{direction, origin.cross(direction)};
    const Screw<T> rate = velocity.carry_motion(move);
    const Screw<T> gained = acceleration.carry_motion(move) + velocity.carry_motion(rate);
    const Triple<T>& spin = rate.angular;
    const Screw<T> swept{
        spin.dots(beyond.inertia_rate.full()) + spin.cross(beyond.momentum.angular),
        (spin + spin).cross(beyond.momentum.linear)};
    result.spin = spin;
    result.acceleration = gained;
    result.force = move.carry_force(force) + beyond.times(gained) + swept;
  }

  /// Nothing gains a spin or an angular acceleration by it.
  ILR_KERNEL void write_shift(const Triple<T>& direction, FrameMove<T>& result) const noexcept {
    const Triple<T> gained = acceleration.angular.cross(direction) +
                             velocity.angular.cross(velocity.angular.cross(direction));
    result.spin = result.acceleration.angular = Triple<T>::zero();
    result.acceleration.linear = gained;
    result.force.angular = direction.cross(force.linear) + beyond.moment.cross(gained);
    result.force.linear = gained.times(beyond.mass);
  }
};

/// What a joint's torque gains from a motion that all links beyond it share.
template <class T>
struct JointResponse {
  Triple<T> by_spin;
  Screw<T> by_acceleration;

  ILR_KERNEL static JointResponse of(const Screw<T>& axis, const MovingBody<T>& beyond) noexcept {
    return {axis.angular.dots(beyond.inertia_rate.full()) -
                axis.angular.cross(beyond.momentum.angular) -
                (axis.linear + axis.linear).cross(beyond.momentum.linear),
            beyond.times(axis)};
  }

  /// For a move of its own frame, or of one before it.
  template <class U>
  [[nodiscard]] ILR_KERNEL T to(const FrameMove<U>& move, bool shift) const noexcept {
    return shift ? by_acceleration.linear.dot(move.acceleration.linear)
                 : by_spin.dot(move.spin) + by_acceleration.dot(move.acceleration);
  }
};

/// Those derivatives for one state of the arm a lane.
template <class Doubles>
class FrameSlopes {
 public:
  /// `states` have been through `newton_euler`.
  ILR_KERNEL FrameSlopes(const LinkNumbers* links, const LinkState<Doubles>* states, int count,
                         const Triple<double>& gravity) noexcept
      : count_(count) {
    FramePlace<Doubles> place = unmoved<Doubles>();
    Screw<Doubles> velocity{Vector::zero(), Vector::zero()};
    Screw<Doubles> acceleration{Vector::zero(), Vector::all(gravity.times(-1.0))};
    for (int j = 0; j < count; ++j) {
      const LinkState<Doubles>& state = states[j];
      Joint& joint = joints_[j];
      LoadedFrame<Doubles>& frame = joint.frame;
      frame.origin = place.origin + links[j].origin.combines(place.axes);
      joint.directions[0] = links[j].frame.x.combines(place.axes);
      joint.directions[1] = links[j].frame.y.combines(place.axes);
      frame.velocity = velocity;
      frame.acceleration = acceleration;
      place = place * FramePlace<Doubles>{state.axes, state.origin};
      joint.axis = links[j].prismatic
                       ? Screw<Doubles>{Vector::zero(), place.axes.z}
                       : Screw<Doubles>{place.axes.z, place.origin.cross(place.axes.z)};
      acceleration = acceleration + joint.axis.times(state.joint_acceleration) +
                     velocity.carry_motion(joint.axis).times(state.velocity);
      velocity = velocity + joint.axis.times(state.velocity);
      frame.beyond = MovingBody<Doubles>::of(links[j], place, velocity);
      frame.force.linear = state.force.combines(place.axes);
      frame.force.angular =
          state.torque.combines(place.axes) + place.origin.cross(frame.force.linear);
    }
    for (int j = count - 1; j >= 0; --j) {
      MovingBody<Doubles>& beyond = joints_[j].frame.beyond;
      if (j + 1 < count) {
        beyond = beyond + joints_[j + 1].frame.beyond;
      }
      joints_[j].response = JointResponse<Doubles>::of(joints_[j].axis, beyond);
    }
  }

  /// One slope for each joint. Corrections 0 and 1 turn frame `j` about its x and y axes, and 2 and
  /// 3 shift it along them.
  ILR_KERNEL void write(int j, int correction, Doubles* slopes) const noexcept {
    const Vector& direction = joints_[j].directions[correction % 2];
    const bool shift = correction >= 2;
    FrameMove<Doubles> move;
    if (shift) {
      joints_[j].frame.write_shift(direction, move);
    } else {
      joints_[j].frame.write_turn(direction, move);
    }
    for (int i = 0; i < j; ++i) {
      slopes[i] = joints_[i].axis.dot(move.force);
    }
    for (int i = j; i < count_; ++i) {
      slopes[i] = joints_[i].response.to(move, shift);
    }
  }

 private:
  using Vector = Triple<Doubles>;

  struct Joint {
    LoadedFrame<Doubles> frame;
    Vector directions[2];
    Screw<Doubles> axis;
    JointResponse<Doubles> response;
  };

  int count_;
  Joint joints_[longest_chain];
};

}  // namespace ilr::detail
