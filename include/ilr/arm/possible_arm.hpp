#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "ilr/arm/derivatives.hpp"
#include "ilr/arm/joint_terms.hpp"
#include "ilr/arm/mechanism.hpp"
#include "ilr/core/linear_algebra.hpp"

/// An arm that could be built (docs/dynamics.md). Nothing here allocates.
namespace ilr::detail {

using Matrix4 = Matrix<4, 4>;

/// The second moments of a body's mass in the coordinates (1, x, y, z). The body could exist
/// exactly if it is positive definite.
template <class Lazy = void>
inline Matrix4 pseudo_inertia(const BodyInertia& body) noexcept {
  Matrix4 moments;
  moments << body.mass, body.moment.transpose(), body.moment,
      body.rotational.trace() / 2 * Matrix3::Identity() - body.rotational;
  return moments;
}

template <class Lazy = void>
inline BodyInertia body_of(const Matrix4& pseudo) noexcept {
  const Matrix3 second = pseudo.bottomRightCorner<3, 3>();
  return {pseudo(0, 0), pseudo.bottomLeftCorner<3, 1>(),
          second.trace() * Matrix3::Identity() - second};
}

template <class Lazy = void>
inline Matrix4 pseudo_inertia(const double* parameters) noexcept {
  return pseudo_inertia(BodyInertia::from(parameters));
}

template <class Lazy = void>
inline bool is_possible(Matrix4 pseudo) noexcept {
  return cholesky_in_place(pseudo);
}

/// The body, if its mass spreads by `radius` in every direction, and by a hundredth of its size. It
/// is then well clear of impossible. Or else it is widened until it does. Precondition: it has
/// mass.
template <class Lazy = void>
inline BodyInertia thickened(const BodyInertia& body, double radius) noexcept {
  const Vector3 centre = body.moment / body.mass;
  Matrix4 moments = pseudo_inertia(body.placed(Matrix3::Identity(), -centre));
  auto spread = moments.diagonal().tail<3>().array();
  const double least = std::max(body.mass * radius * radius, 1e-4 * spread.abs().sum());
  spread -= least;
  for (double more = least; !is_possible(moments) && more > 0 && is_finite(more); more *= 2) {
    spread += more;
  }
  spread += least;
  return body_of(moments).placed(Matrix3::Identity(), centre);
}

/// Dry friction is a sum of smooth signs of the speed. These are their widths, as shares of the
/// joint's usual speed. Saved models depend on them.
inline constexpr std::array<double, 3> dry_widths{0.04, 0.16, 0.8};

/// Its motion is in radians or metres, and its torques are the logged ones over the mechanism's
/// gains. Invariant: `is_sound()`.
struct PossibleArm {
  struct Joint {
    double offset = 0;  ///< A steady torque, as from a sensor's zero.
    double rotor = 0;   ///< An inertia.
    double viscous = 0;
    std::array<double, dry_widths.size()> dry{};
    double speed = 1;  ///< The usual one.
    /// In the log's units: the variance that the predictor's physics leaves of the log, and the
    /// mean square by which this arm differs from that physics.
    double noise = 1;
    double misfit = 0;

    [[nodiscard]] double friction(double velocity) const noexcept {
      double sum = viscous * velocity;
      for (std::size_t k = 0; k < dry.size(); ++k) {
        sum += dry[k] * smooth_sign(velocity / (dry_widths[k] * speed));
      }
      return sum;
    }
  };

  Mechanism mechanism;
  std::vector<double> links;
  std::vector<Joint> joints;

  /// Whether every body and rotor could exist, and friction only takes energy away.
  template <class Lazy = void>
  [[nodiscard]] bool is_sound() const noexcept {
    const auto is_size = [](double value) { return is_finite(value) && value > 0; };
    bool sound = is_size(mechanism.acceleration_unit);
    for (int j = 0; j < size_of(joints); ++j) {
      const Joint& joint = joints[j];
      sound = sound && is_possible(pseudo_inertia(&links[j * link_parameters])) &&
              is_size(joint.rotor) && is_size(joint.viscous) &&
              std::all_of(joint.dry.begin(), joint.dry.end(), is_size) && is_size(joint.speed) &&
              is_size(joint.noise) && is_finite(joint.misfit) && is_size(mechanism.units[j]) &&
              is_size(std::abs(mechanism.gains[j]));
    }
    return sound;
  }

  /// Its squared error on the log over that of the predictor's physics, as a geometric mean over
  /// the joints.
  [[nodiscard]] double error_ratio() const noexcept {
    double sum = 0;
    for (const Joint& joint : joints) {
      sum += std::log1p(joint.misfit / joint.noise);
    }
    return std::exp(sum / size_of(joints));
  }

  /// The inverse dynamics, with friction.
  template <class Lazy = void>
  void write_torques(const JointState& state, double* torques) const noexcept {
    ChainMotion(mechanism.geometry, state).write_torques(links.data(), torques);
    for (int j = 0; j < size_of(joints); ++j) {
      const Joint& joint = joints[j];
      torques[j] +=
          joint.offset + joint.rotor * state.acceleration[j] + joint.friction(state.velocity[j]);
    }
  }

  /// By composite bodies, in the base's frame. It writes n × n numbers.
  template <class Lazy = void>
  void write_mass_matrix(const JointValues& positions, double* matrix) const noexcept {
    const Index n = size_of(joints);
    std::array<Spatial, most_joints> axes;
    std::array<Pose, most_joints> places;
    for (Index j = 0; j < n; ++j) {
      const JointFrame& frame = mechanism.geometry.joints[j];
      places[j] = j > 0 ? places[j - 1] * frame.at(positions[j]) : frame.at(positions[j]);
      const Vector3 axis = places[j].rotation.col(2);
      axes[j] = frame.prismatic ? Spatial{Vector3::Zero(), axis}
                                : Spatial{axis, places[j].origin.cross(axis)};
    }
    BodyInertia beyond;
    for (Index j = n - 1; j >= 0; --j) {
      beyond += BodyInertia::from(&links[j * link_parameters])
                    .placed(places[j].rotation, places[j].origin);
      const Spatial force = beyond * axes[j];
      for (Index i = 0; i <= j; ++i) {
        matrix[i * n + j] = matrix[j * n + i] = axes[i].dot(force);
      }
      matrix[j * n + j] += joints[j].rotor;
    }
  }

  /// That of the Christoffel symbols, by columns: half the torques' slopes by the velocities.
  template <class Lazy = void>
  void write_coriolis_matrix(const JointState& state, double* matrix) const noexcept {
    const Index n = size_of(joints);
    const TorqueDerivatives slopes({mechanism.geometry, state}, state, links.data());
    for (int j = 0; j < n; ++j) {
      slopes.by_velocity(j, matrix + j * n);
    }
    std::transform(matrix, matrix + n * n, matrix, [](double slope) { return slope / 2; });
  }

  /// The accelerations of `state` are not read. `values` holds the torques, and receives the
  /// accelerations that they cause.
  template <class Lazy = void>
  void solve_forward(JointState state, double* values) const noexcept {
    const Index n = size_of(joints);
    state.acceleration = {};
    JointValues bias{};
    write_torques(state, bias.data());
    add_scaled(values, bias.data(), -1, n);
    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): only the start is used.
    std::array<double, std::size_t{most_joints} * most_joints> numbers;
    write_mass_matrix(state.position, numbers.data());
    Eigen::Map<AnyMatrix> factor(numbers.data(), n, n);
    cholesky_in_place(factor);
    for (Index j = 0; j < n; ++j) {
      values[j] /= factor(j, j);
      add_scaled(values + j + 1, &factor(j, j) + 1, -values[j], n - j - 1);
    }
    for (Index j = n - 1; j >= 0; --j) {
      values[j] = (values[j] - dot(&factor(j, j) + 1, values + j + 1, n - j - 1)) / factor(j, j);
    }
  }
};

}  // namespace ilr::detail
