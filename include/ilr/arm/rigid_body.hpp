#pragma once

#include <Eigen/Geometry>
#include <array>
#include <cmath>
#include <vector>

#include "ilr/core/types.hpp"

/// The inverse dynamics of a serial chain, by the recursive Newton-Euler method. Nothing here
/// allocates.
namespace ilr::detail {

using Vector3 = Eigen::Vector3d;
using Matrix3 = Eigen::Matrix3d;

inline constexpr int most_joints = 16;

/// A link's parameters are its mass, its mass times its centre of mass, and its inertia about its
/// frame's origin in the order xx, xy, xz, yy, yz, zz.
inline constexpr Index link_parameters = 10;

/// A value for each joint, on the stack.
using JointValues = std::array<double, most_joints>;

/// Where one frame lies in another.
struct Pose {
  Matrix3 rotation;
  Vector3 origin;

  /// Where a frame lies that has the pose `inner` in this one.
  template <class Lazy = void>
  [[nodiscard]] Pose operator*(const Pose& inner) const noexcept {
    return {rotation * inner.rotation, origin + rotation * inner.origin};
  }
};

/// Where a joint's frame lies in that of the link before it. The joint turns about its z axis, or
/// slides along it, and carries the frame of its own link.
struct JointFrame {
  Matrix3 rotation = Matrix3::Identity();
  Vector3 origin = Vector3::Zero();
  bool prismatic = false;

  /// Its link's frame, with the joint at `position`.
  template <class Lazy = void>
  [[nodiscard]] Pose at(double position) const noexcept {
    Pose link{rotation, origin};
    if (prismatic) {
      link.origin += position * rotation.col(2);
      return link;
    }
    const double c = std::cos(position);
    const double s = std::sin(position);
    link.rotation.col(0) = c * rotation.col(0) + s * rotation.col(1);
    link.rotation.col(1) = c * rotation.col(1) - s * rotation.col(0);
    return link;
  }
};

/// Invariant: there are at most `most_joints` joints.
struct Geometry {
  std::vector<JointFrame> joints;
  Vector3 gravity{0, 0, -9.81};
};

/// In radians or metres, and seconds.
struct JointState {
  JointValues position{};
  JointValues velocity{};
  JointValues acceleration{};
};

/// A rigid body's inertia about the origin of some frame.
struct BodyInertia {
  double mass = 0;
  Vector3 moment = Vector3::Zero();
  Matrix3 rotational = Matrix3::Zero();

  template <class Lazy = void>
  static BodyInertia from(const double* parameters) noexcept {
    const double* i = parameters + 4;
    BodyInertia body{parameters[0], Vector3(parameters + 1), Matrix3::Zero()};
    body.rotational << i[0], i[1], i[2], i[1], i[3], i[4], i[2], i[4], i[5];
    return body;
  }

  void write(double* parameters) const noexcept {
    *parameters++ = mass;
    for (Index i = 0; i < 3; ++i) {
      *parameters++ = moment[i];
    }
    for (Index i = 0; i < 3; ++i) {
      for (Index j = i; j < 3; ++j) {
        *parameters++ = rotational(i, j);
      }
    }
  }

  /// The same body, seen from a frame in which this one has `rotation` and `origin`.
  template <class Lazy = void>
  [[nodiscard]] BodyInertia placed(const Matrix3& rotation, const Vector3& origin) const noexcept {
    const Vector3 turned = rotation * moment;
    BodyInertia body{mass, turned + mass * origin, rotation * rotational * rotation.transpose()};
    body.rotational -= turned * origin.transpose() + origin * body.moment.transpose();
    body.rotational.diagonal().array() += origin.dot(turned + body.moment);
    return body;
  }

  template <class Lazy = void>
  BodyInertia& operator+=(const BodyInertia& other) noexcept {
    mass += other.mass;
    moment += other.moment;
    rotational += other.rotational;
    return *this;
  }
};

/// How each link moves in one state of the joints. The geometry must outlive it.
class ChainMotion {
 public:
  /// A link's place in the frame before it, and its motion in its own.
  struct Link : Pose {
    Vector3 spin;          ///< Angular velocity.
    Vector3 spin_rate;     ///< Angular acceleration.
    Vector3 acceleration;  ///< Of its origin, less gravity.
  };

  template <class Lazy = void>
  ChainMotion(const Geometry& geometry, const JointState& state) noexcept : geometry_(geometry) {
    Vector3 spin = Vector3::Zero();
    Vector3 spin_rate = Vector3::Zero();
    Vector3 acceleration = -geometry.gravity;
    for (int j = 0; j < joints(); ++j) {
      const JointFrame& joint = geometry.joints[j];
      Link& link = links_[j];
      static_cast<Pose&>(link) = joint.at(state.position[j]);
      acceleration += spin_rate.cross(link.origin) + spin.cross(spin.cross(link.origin));
      acceleration = link.rotation.transpose() * acceleration;
      spin = link.rotation.transpose() * spin;
      spin_rate = link.rotation.transpose() * spin_rate;
      const Vector3 swept = state.velocity[j] * Vector3(spin.y(), -spin.x(), 0);
      if (joint.prismatic) {
        acceleration += 2 * swept + Vector3(0, 0, state.acceleration[j]);
      } else {
        spin_rate += swept + Vector3(0, 0, state.acceleration[j]);
        spin.z() += state.velocity[j];
      }
      link.spin = spin;
      link.spin_rate = spin_rate;
      link.acceleration = acceleration;
    }
  }

  [[nodiscard]] int joints() const noexcept { return size_of(geometry_.joints); }
  [[nodiscard]] const Geometry& geometry() const noexcept { return geometry_; }
  [[nodiscard]] const Link& link(int j) const noexcept { return links_[j]; }

  /// Each joint's torque, or force, for links with these parameters.
  template <class Lazy = void>
  void write_torques(const double* parameters, double* torques) const noexcept {
    Vector3 force = Vector3::Zero();
    Vector3 torque = Vector3::Zero();
    for (int j = joints() - 1; j >= 0; --j) {
      const Link& link = links_[j];
      const BodyInertia body = BodyInertia::from(parameters + j * link_parameters);
      force += body.mass * link.acceleration + link.spin_rate.cross(body.moment) +
               link.spin.cross(link.spin.cross(body.moment));
      torque += body.rotational * link.spin_rate + link.spin.cross(body.rotational * link.spin) +
                body.moment.cross(link.acceleration);
      torques[j] = geometry_.joints[j].prismatic ? force.z() : torque.z();
      force = link.rotation * force;
      torque = link.rotation * torque + link.origin.cross(force);
    }
  }

  /// What one joint's torque gains from each parameter of its own link and of those beyond it.
  template <class Lazy = void>
  void write_regressor(int joint, double* row) const noexcept {
    // The joint's unit motion, as each link in turn sees it.
    const bool slides = geometry_.joints[joint].prismatic;
    Vector3 turn(0, 0, slides ? 0 : 1);
    Vector3 shift(0, 0, slides ? 1 : 0);
    for (int j = joint; j < joints(); ++j) {
      const Link& link = links_[j];
      if (j > joint) {
        shift = link.rotation.transpose() * (shift + turn.cross(link.origin));
        turn = link.rotation.transpose() * turn;
      }
      const Matrix3 products =
          turn * link.spin_rate.transpose() + turn.cross(link.spin) * link.spin.transpose();
      BodyInertia gains{shift.dot(link.acceleration),
                        link.acceleration.cross(turn) + shift.cross(link.spin_rate) +
                            link.spin.cross(link.spin.cross(shift)),
                        products + products.transpose()};
      gains.rotational.diagonal() = products.diagonal();
      gains.write(row + (j - joint) * link_parameters);
    }
  }

 private:
  const Geometry& geometry_;
  std::array<Link, most_joints> links_;
};

}  // namespace ilr::detail
