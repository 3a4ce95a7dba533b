#pragma once

#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "ilr/arm/derivatives.hpp"
#include "ilr/core/validate.hpp"

namespace ilr {

/// Whether a joint turns about its axis, or slides along it.
enum class JointType { revolute, prismatic };

/// A joint and the body that it moves, in the terms of a URDF file. Units are SI.
struct Link {
  JointType type = JointType::revolute;  ///< Of the joint.
  /// The link's frame, with the joint at zero, in the frame of the link before it or of the base.
  Eigen::Matrix3d rotation = Eigen::Matrix3d::Identity();
  /// Where that frame's origin lies, in the same frame as `rotation`.
  Eigen::Vector3d origin = Eigen::Vector3d::Zero();
  /// The rest is in the link's own frame. The axis passes through its origin, and has any length.
  Eigen::Vector3d axis = Eigen::Vector3d::UnitZ();
  double mass = 0;                                           ///< In kg.
  Eigen::Vector3d centre_of_mass = Eigen::Vector3d::Zero();  ///< In m.
  Eigen::Matrix3d inertia = Eigen::Matrix3d::Zero();         ///< About the centre of mass.
};

namespace detail {

/// A rotation whose z axis points along `axis`.
template <class Lazy = void>
inline Matrix3 frame_along(const Vector3& axis) {
  Matrix3 frame;
  frame.col(2) = axis.normalized();
  frame.col(0) = frame.col(2).unitOrthogonal();
  frame.col(1) = frame.col(2).cross(frame.col(0));
  return frame;
}

template <class Lazy = void>
inline void validate(const Link& link, const std::string& name) {
  const auto check = [&](bool condition, const char* fault) {
    require(condition, (name + ": " + fault).c_str());
  };
  Matrix<3, 10> numbers;
  numbers << link.rotation, link.origin, link.axis, link.centre_of_mass, link.inertia,
      Vector3::Constant(link.mass);
  check(numbers.unaryExpr(&is_finite).all() && numbers.cwiseAbs().maxCoeff() < 1e12,
        "a number is NaN, infinite or over 1e12");
  check((link.rotation.transpose() * link.rotation).isIdentity(1e-6) &&
            link.rotation.col(0).cross(link.rotation.col(1)).dot(link.rotation.col(2)) > 0,
        "its rotation matrix is no rotation");
  check(link.axis.norm() > 1e-12, "its axis is zero");
  check(link.mass >= 0, "its mass is negative");
  check((link.inertia - link.inertia.transpose()).norm() <= 1e-6 * link.inertia.norm(),
        "its inertia is not symmetric");
}

/// A chain in the form in which it is computed, where every joint's axis is z.
struct AlignedChain {
  Geometry geometry;
  Vector<Dynamic> parameters;

  template <class Lazy = void>
  AlignedChain(const std::vector<Link>& links, const Vector3& gravity)
      : geometry{{}, gravity}, parameters(size_of(links) * link_parameters) {
    Matrix3 before = Matrix3::Identity();
    for (const Link& link : links) {
      const Matrix3 own = frame_along(link.axis);
      BodyInertia{link.mass, Vector3::Zero(), link.inertia}
          .placed(own.transpose(), own.transpose() * link.centre_of_mass)
          .write(&parameters[size_of(geometry.joints) * link_parameters]);
      geometry.joints.push_back({before.transpose() * link.rotation * own,
                                 before.transpose() * link.origin,
                                 link.type == JointType::prismatic});
      before = own;
    }
  }
};

/// What a `Chain` computes with. Only its constructor names these functions, so a file that makes
/// no chain does not compile them.
struct ChainWork {
  using Columns = Matrix<Dynamic, Dynamic>;

  /// One column of torques for each column of aligned parameters.
  Columns (*torques)(const Geometry&, const JointState&, const MatrixView& parameters);
  Columns (*jacobian)(const Geometry&, const JointState&, const double* parameters);
  /// Turns a link's parameters from its aligned frame into its own, or `back`.
  void (*turn)(const Vector3& axis, bool back, double* parameters);
};

template <class Lazy = void>
ChainWork chain_work() {
  using Columns = ChainWork::Columns;
  return {[](const Geometry& geometry, const JointState& state, const MatrixView& parameters) {
            const ChainMotion motion(geometry, state);
            Columns result(size_of(geometry.joints), parameters.cols());
            for (Index k = 0; k < result.cols(); ++k) {
              motion.write_torques(parameters.data() + k * parameters.outerStride(), &result(0, k));
            }
            return result;
          },
          [](const Geometry& geometry, const JointState& state, const double* parameters) {
            const int joints = size_of(geometry.joints);
            const TorqueDerivatives slopes({geometry, state}, state, parameters);
            Columns result(joints, 3 * joints);
            for (int j = 0; j < joints; ++j) {
              slopes.by_position(j, &result(0, j));
              slopes.by_velocity(j, &result(0, joints + j));
              slopes.by_acceleration(j, &result(0, 2 * joints + j));
            }
            return result;
          },
          [](const Vector3& axis, bool back, double* parameters) {
            const Matrix3 frame = frame_along(axis);
            BodyInertia::from(parameters)
                .placed(back ? Matrix3(frame.transpose()) : frame, Vector3::Zero())
                .write(parameters);
          }};
}

}  // namespace detail

/// A serial arm of rigid links, in any mounting. Its calls allocate and throw `Error`, so they are
/// for setting up and for analysis. In a control loop, use a `Predictor`.
///
/// The state of n joints is one vector (q, qd, qdd), as for a `Regressor`. The "torque" of a
/// prismatic joint is a force.
class Chain {
 public:
  /// From 1 to 16 links, the base's first. `gravity` is in the base's frame.
  template <class Lazy = void>
  explicit Chain(std::vector<Link> links, const Eigen::Vector3d& gravity = {0, 0, -9.81})
      : links_(checked(std::move(links), gravity)),
        aligned_(links_, gravity),
        work_(detail::chain_work()) {}

  /// n: one for each link.
  [[nodiscard]] int joints() const { return detail::size_of(links_); }
  /// As they were given.
  [[nodiscard]] const std::vector<Link>& links() const { return links_; }
  /// In the base's frame, in m/s².
  [[nodiscard]] const Eigen::Vector3d& gravity() const { return aligned_.geometry.gravity; }

  /// The inverse dynamics of the rigid links, without friction.
  [[nodiscard]] Vector<Dynamic> torque(const VectorView& state) const {
    return work_.torques(aligned_.geometry, unpacked(state), aligned_.parameters);
  }

  /// ∂ torque / ∂ state. Its last n columns are the inertia matrix.
  [[nodiscard]] Matrix<Dynamic, Dynamic> torque_jacobian(const VectorView& state) const {
    return work_.jacobian(aligned_.geometry, unpacked(state), aligned_.parameters.data());
  }

  /// Ten for each link, in its own frame: its mass, its mass times its centre of mass, and its
  /// inertia about the frame's origin in the order xx, xy, xz, yy, yz, zz.
  [[nodiscard]] Vector<Dynamic> parameters() const {
    Vector<Dynamic> result = aligned_.parameters;
    for (int j = 0; j < joints(); ++j) {
      work_.turn(links_[j].axis, false, &result[j * detail::link_parameters]);
    }
    return result;
  }

  /// The matrix Y, which depends on the geometry alone, for which torque = Y · `parameters()`.
  [[nodiscard]] Matrix<Dynamic, Dynamic> regressor(const VectorView& state) const {
    return work_.torques(aligned_.geometry, unpacked(state), aligned_units());
  }

  /// ∂ `regressor` / ∂ state[`input`].
  [[nodiscard]] Matrix<Dynamic, Dynamic> regressor_derivative(const VectorView& state,
                                                              Index input) const {
    detail::require(input >= 0 && input < Index{3} * joints(), "the state has no such entry");
    const detail::JointState joint_state = unpacked(state);
    const Matrix<Dynamic, Dynamic> units = aligned_units();
    Matrix<Dynamic, Dynamic> result(joints(), aligned_.parameters.size());
    for (Index k = 0; k < result.cols(); ++k) {
      result.col(k) = work_.jacobian(aligned_.geometry, joint_state, &units(0, k)).col(input);
    }
    return result;
  }

 private:
  template <class Lazy = void>
  static std::vector<Link> checked(std::vector<Link> links, const Eigen::Vector3d& gravity) {
    detail::require(!links.empty() && links.size() <= detail::most_joints,
                    "a chain needs between 1 and 16 links");
    detail::require(gravity.unaryExpr(&detail::is_finite).all() && gravity.norm() < 1e12,
                    "gravity is NaN, infinite or over 1e12");
    for (std::size_t j = 0; j < links.size(); ++j) {
      detail::validate(links[j], "link " + std::to_string(j) + " (counting from 0)");
    }
    return links;
  }

  [[nodiscard]] detail::JointState unpacked(const VectorView& state) const {
    detail::require_size("size of the state", state.size(), Index{3} * joints());
    detail::require_learnable(state, "state");
    detail::JointState result;
    for (int j = 0; j < joints(); ++j) {
      result.position[j] = state[j];
      result.velocity[j] = state[joints() + j];
      result.acceleration[j] = state[2 * joints() + j];
    }
    return result;
  }

  /// Column k holds the aligned parameters of links whose own are 0, but for a 1 at k.
  [[nodiscard]] Matrix<Dynamic, Dynamic> aligned_units() const {
    const Index count = aligned_.parameters.size();
    Matrix<Dynamic, Dynamic> units = Matrix<Dynamic, Dynamic>::Identity(count, count);
    for (Index k = 0; k < count; ++k) {
      const Index link = k / detail::link_parameters;
      work_.turn(links_[link].axis, true, &units(link * detail::link_parameters, k));
    }
    return units;
  }

  std::vector<Link> links_;
  detail::AlignedChain aligned_;
  detail::ChainWork work_;
};

}  // namespace ilr
