#pragma once

#include "ilr/kernels/newton_euler.hpp"

namespace ilr::detail {

/// The derivatives of all torques with respect to the joints' frames, for one state of the arm a
/// lane. Its plain twin is `TorqueDerivatives::by_frame`, and vectors are in the base's frame.
template <class Doubles>
class FrameSlopes {
 public:
  /// `states` have been through `newton_euler`.
  ILR_KERNEL FrameSlopes(const LinkNumbers<double>* links, const LinkState<Doubles>* states,
                         int count, const Triple<double>& gravity) noexcept
      : count_(count) {
    using Exact = Triple<double>;
    Matrix rotation{Vector::all(Exact{1, 0, 0}), Vector::all(Exact{0, 1, 0}),
                    Vector::all(Exact{0, 0, 1})};
    Vector origin = Vector::zero();
    Spatial velocity{origin, origin};
    Spatial acceleration{origin, Vector::all(gravity.times(-1.0))};
    for (int j = 0; j < count; ++j) {
      const LinkState<Doubles>& state = states[j];
      Joint& joint = joints_[j];
      joint.origin = origin + links[j].origin.combines(rotation);
      joint.directions[0] = links[j].frame.x.combines(rotation);
      joint.directions[1] = links[j].frame.y.combines(rotation);
      joint.velocity = velocity;
      joint.acceleration = acceleration;
      origin = origin + state.origin.combines(rotation);
      rotation = product(rotation, state.axes);
      joint.axis = unit_motion(joint.origin, rotation.z, links[j].prismatic);
      acceleration = acceleration + joint.axis.times(state.joint_acceleration) +
                     velocity.carry_motion(joint.axis).times(state.velocity);
      velocity = velocity + joint.axis.times(state.velocity);
      joint.inertia = placed(links[j], rotation, origin);
      joint.rate = rate_of(joint.inertia, velocity);
      joint.momentum = joint.inertia.times(velocity);
      joint.force.linear = state.force.combines(rotation);
      joint.force.angular = state.torque.combines(rotation) + origin.cross(joint.force.linear);
    }
    for (int j = count - 1; j >= 0; --j) {
      Joint& joint = joints_[j];
      if (j + 1 < count) {
        joint.inertia.add(joints_[j + 1].inertia);
        joint.rate.add(joints_[j + 1].rate);
        joint.momentum = joint.momentum + joints_[j + 1].momentum;
      }
      joint.by_acceleration = joint.inertia.times(joint.axis);
      joint.by_velocity = joint.rate.times(joint.axis) - joint.axis.carry_force(joint.momentum);
    }
  }

  /// One slope for each joint. Corrections 0 and 1 turn frame `j` about its x and y axes, and 2 and
  /// 3 shift it along them.
  ILR_KERNEL void write(int j, int correction, Doubles* slopes) const noexcept {
    const Joint& joint = joints_[j];
    const Spatial move =
        unit_motion(joint.origin, joint.directions[correction % 2], correction >= 2);
    const Spatial velocity = joint.velocity.carry_motion(move);
    const Spatial acceleration =
        joint.acceleration.carry_motion(move) + joint.velocity.carry_motion(velocity);
    const Spatial felt = move.carry_force(joint.force) + joint.inertia.times(acceleration) +
                         joint.rate.times(velocity) + velocity.carry_force(joint.momentum);
    for (int i = 0; i < j; ++i) {
      slopes[i] = joints_[i].axis.dot(felt);
    }
    for (int i = j; i < count_; ++i) {
      slopes[i] =
          joints_[i].by_velocity.dot(velocity) + joints_[i].by_acceleration.dot(acceleration);
    }
  }

 private:
  using Vector = Triple<Doubles>;
  using Matrix = Triple<Vector>;  ///< By columns.

  struct Spatial {
    Vector angular, linear;

    ILR_KERNEL Spatial operator+(const Spatial& other) const noexcept {
      return {angular + other.angular, linear + other.linear};
    }
    ILR_KERNEL Spatial operator-(const Spatial& other) const noexcept {
      return {angular - other.angular, linear - other.linear};
    }
    [[nodiscard]] ILR_KERNEL Spatial times(const Doubles& factor) const noexcept {
      return {angular.times(factor), linear.times(factor)};
    }
    [[nodiscard]] ILR_KERNEL Doubles dot(const Spatial& other) const noexcept {
      return angular.dot(other.angular) + linear.dot(other.linear);
    }
    [[nodiscard]] ILR_KERNEL Spatial carry_motion(const Spatial& motion) const noexcept {
      return {angular.cross(motion.angular),
              angular.cross(motion.linear) + linear.cross(motion.angular)};
    }
    [[nodiscard]] ILR_KERNEL Spatial carry_force(const Spatial& force) const noexcept {
      return {angular.cross(force.angular) + linear.cross(force.linear),
              angular.cross(force.linear)};
    }
  };

  struct Inertia {
    double mass;
    Vector moment;
    Matrix rotational;

    ILR_KERNEL void add(const Inertia& other) noexcept {
      mass += other.mass;
      moment = moment + other.moment;
      rotational = rotational + other.rotational;
    }
    [[nodiscard]] ILR_KERNEL Spatial times(const Spatial& motion) const noexcept {
      return {motion.angular.dots(rotational) + moment.cross(motion.linear),
              motion.linear.times(mass) - moment.cross(motion.angular)};
    }
  };

  struct Joint {
    Vector origin;
    Vector directions[2];
    Spatial axis;
    Spatial velocity, acceleration;  ///< Of the link before the joint.
    Inertia inertia, rate;           ///< These four are sums over all links beyond it.
    Spatial momentum, force;
    Spatial by_velocity, by_acceleration;
  };

  template <class T>
  ILR_KERNEL static Matrix product(const Matrix& a, const Triple<Triple<T>>& b) noexcept {
    return {b.x.combines(a), b.y.combines(a), b.z.combines(a)};
  }
  ILR_KERNEL static Matrix transposed(const Matrix& a) noexcept {
    return {{a.x.x, a.y.x, a.z.x}, {a.x.y, a.y.y, a.z.y}, {a.x.z, a.y.z, a.z.z}};
  }
  /// (a · b) I − a bᵀ.
  ILR_KERNEL static Matrix across(const Vector& a, const Vector& b) noexcept {
    const Doubles along = a.dot(b);
    const Doubles none = Doubles::all(0);
    return {Vector{along, none, none} - a.times(b.x), Vector{none, along, none} - a.times(b.y),
            Vector{none, none, along} - a.times(b.z)};
  }

  ILR_KERNEL static Spatial unit_motion(const Vector& origin, const Vector& direction,
                                        bool shift) noexcept {
    return shift ? Spatial{Vector::zero(), direction} : Spatial{direction, origin.cross(direction)};
  }

  ILR_KERNEL static Inertia placed(const LinkNumbers<double>& link, const Matrix& rotation,
                                   const Vector& origin) noexcept {
    const Vector turned = link.moment.combines(rotation);
    const Vector moment = turned + origin.times(link.mass);
    return {link.mass, moment,
            product(product(rotation, link.inertia), transposed(rotation)) +
                across(turned, origin) + across(origin, moment)};
  }

  ILR_KERNEL static Inertia rate_of(const Inertia& body, const Spatial& velocity) noexcept {
    const Vector& spin = velocity.angular;
    const Matrix half = across(body.moment, velocity.linear) +
                        Matrix{spin.cross(body.rotational.x), spin.cross(body.rotational.y),
                               spin.cross(body.rotational.z)};
    return {0, velocity.linear.times(body.mass) + spin.cross(body.moment), half + transposed(half)};
  }

  int count_;
  Joint joints_[longest_chain];
};

}  // namespace ilr::detail
