#pragma once

#include <algorithm>
#include <array>

#include "ilr/arm/rigid_body.hpp"

/// The derivatives of a chain's torques, in closed form from spatial vectors in the base's frame.
/// The method is that of Singh, Russell and Wensing, "Efficient Analytical Derivatives of
/// Rigid-Body Dynamics using Spatial Vector Algebra". Nothing here allocates.
namespace ilr::detail {

/// A motion (angular, and linear at the origin), or a torque about the origin and a force.
struct Spatial {
  Vector3 angular;
  Vector3 linear;

  template <class Lazy = void>
  static Spatial zero() noexcept {
    return {Vector3::Zero(), Vector3::Zero()};
  }

  template <class Lazy = void>
  Spatial operator+(const Spatial& other) const noexcept {
    return {angular + other.angular, linear + other.linear};
  }
  template <class Lazy = void>
  Spatial operator*(double factor) const noexcept {
    return {factor * angular, factor * linear};
  }
  template <class Lazy = void>
  [[nodiscard]] double dot(const Spatial& other) const noexcept {
    return angular.dot(other.angular) + linear.dot(other.linear);
  }
  /// The rate of change of a motion, or of a force, that this motion carries along.
  template <class Lazy = void>
  [[nodiscard]] Spatial carry_motion(const Spatial& motion) const noexcept {
    return {angular.cross(motion.angular),
            angular.cross(motion.linear) + linear.cross(motion.angular)};
  }
  template <class Lazy = void>
  [[nodiscard]] Spatial carry_force(const Spatial& force) const noexcept {
    return {angular.cross(force.angular) + linear.cross(force.linear), angular.cross(force.linear)};
  }
};

template <class Lazy = void>
inline Spatial operator*(const BodyInertia& body, const Spatial& motion) noexcept {
  return {body.rotational * motion.angular + body.moment.cross(motion.linear),
          body.mass * motion.linear - body.moment.cross(motion.angular)};
}

/// How fast the inertia of a moving body changes.
template <class Lazy = void>
inline BodyInertia inertia_rate(const BodyInertia& body, const Spatial& velocity) noexcept {
  Matrix3 half = -body.moment * velocity.linear.transpose();
  for (Index j = 0; j < 3; ++j) {
    half.col(j) += velocity.angular.cross(body.rotational.col(j));
    half(j, j) += body.moment.dot(velocity.linear);
  }
  return {0, body.mass * velocity.linear + velocity.angular.cross(body.moment),
          half + half.transpose()};
}

/// Each function writes the derivative of every joint's torque with respect to one quantity.
class TorqueDerivatives {
 public:
  template <class Lazy = void>
  TorqueDerivatives(const ChainMotion& motion, const JointState& state,
                    const double* parameters) noexcept
      : count_(motion.joints()) {
    Matrix3 rotation = Matrix3::Identity();
    Vector3 origin = Vector3::Zero();
    Spatial velocity = Spatial::zero();
    Spatial acceleration{Vector3::Zero(), -motion.geometry().gravity};
    for (int j = 0; j < count_; ++j) {
      Joint& joint = joints_[j];
      const JointFrame& frame = motion.geometry().joints[j];
      joint.rotation = rotation * frame.rotation;
      joint.origin = origin + rotation * frame.origin;
      joint.velocity = velocity;
      joint.acceleration = acceleration;
      joint.axis = unit_motion(joint, 2, frame.prismatic);
      origin += rotation * motion.link(j).origin;
      rotation = rotation * motion.link(j).rotation;
      acceleration = acceleration + joint.axis * state.acceleration[j] +
                     velocity.carry_motion(joint.axis) * state.velocity[j];
      velocity = velocity + joint.axis * state.velocity[j];
      joint.inertia = BodyInertia::from(parameters + j * link_parameters).placed(rotation, origin);
      joint.rate = inertia_rate(joint.inertia, velocity);
      joint.momentum = joint.inertia * velocity;
      joint.force = joint.inertia * acceleration + velocity.carry_force(joint.momentum);
    }
    for (int j = count_ - 1; j >= 0; --j) {
      Joint& joint = joints_[j];
      if (j + 1 < count_) {
        const Joint& next = joints_[j + 1];
        joint.inertia += next.inertia;
        joint.rate += next.rate;
        joint.momentum = joint.momentum + next.momentum;
        joint.force = joint.force + next.force;
      }
      joint.by_acceleration = joint.inertia * joint.axis;
      joint.by_velocity = joint.rate * joint.axis + joint.axis.carry_force(joint.momentum) * -1;
    }
  }

  template <class Lazy = void>
  void by_position(int j, double* slopes) const noexcept {
    by_move(j, joints_[j].axis, slopes);
  }

  template <class Lazy = void>
  void by_velocity(int j, double* slopes) const noexcept {
    const Joint& joint = joints_[j];
    write(j, joint.axis, joint.velocity.carry_motion(joint.axis) * 2, Spatial::zero(), slopes);
  }

  /// A column of the inertia matrix.
  template <class Lazy = void>
  void by_acceleration(int j, double* slopes) const noexcept {
    write(j, Spatial::zero(), joints_[j].axis, Spatial::zero(), slopes);
  }

  /// With respect to turning joint `j`'s frame about one of its own axes, or shifting it along it.
  template <class Lazy = void>
  void by_frame(int j, int axis, bool shift, double* slopes) const noexcept {
    by_move(j, unit_motion(joints_[j], axis, shift), slopes);
  }

 private:
  struct Joint {
    Matrix3 rotation;
    Vector3 origin;
    Spatial axis;
    Spatial velocity;  ///< These two are those of the link before the joint.
    Spatial acceleration;
    BodyInertia inertia;  ///< These four are sums over all links beyond it.
    BodyInertia rate;
    Spatial momentum;
    Spatial force;
    Spatial by_velocity;  ///< What its torque gains from a motion that all those links share.
    Spatial by_acceleration;
  };

  template <class Lazy = void>
  static Spatial unit_motion(const Joint& joint, int axis, bool shift) noexcept {
    const Vector3 direction = joint.rotation.col(axis);
    return shift ? Spatial{Vector3::Zero(), direction}
                 : Spatial{direction, joint.origin.cross(direction)};
  }

  /// For a small displacement of joint `j` and all beyond it.
  template <class Lazy = void>
  void by_move(int j, const Spatial& move, double* slopes) const noexcept {
    const Joint& joint = joints_[j];
    const Spatial velocity = joint.velocity.carry_motion(move);
    write(j, velocity,
          joint.acceleration.carry_motion(move) + joint.velocity.carry_motion(velocity),
          move.carry_force(joint.force), slopes);
  }

  /// The links beyond joint `j` gain this motion, and the joints before it also feel `force`.
  template <class Lazy = void>
  void write(int j, const Spatial& velocity, const Spatial& acceleration, const Spatial& force,
             double* slopes) const noexcept {
    const Joint& joint = joints_[j];
    const Spatial felt = force + joint.inertia * acceleration + joint.rate * velocity +
                         velocity.carry_force(joint.momentum);
    for (int i = 0; i < count_; ++i) {
      const Joint& own = joints_[i];
      slopes[i] = i < j ? own.axis.dot(felt)
                        : own.by_velocity.dot(velocity) + own.by_acceleration.dot(acceleration);
    }
  }

  int count_;
  std::array<Joint, most_joints> joints_;
};

}  // namespace ilr::detail
