#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "ilr/arm/columns.hpp"
#include "ilr/arm/static_friction.hpp"
#include "ilr/core/arrays.hpp"

namespace ilr::detail {

/// An identified arm: rigid bodies, and each joint's own terms. Inputs are logged (q, qd, qdd), and
/// results are in the log's units. No call allocates.
struct ArmModel {
  struct Joint {
    std::vector<JointTerm> terms;
    std::vector<double> weights;  ///< One for each term.
    StaticFriction friction;
    /// A lower triangle L, packed by rows, where Lᵀ L is the posterior covariance of the unknowns
    /// behind the joint's `ArmColumns`.
    std::vector<double> doubt;
    double spread = 1;  ///< Of its logged torque.
    /// Whether its steps of friction are sharper than the logged torque is from one row to its
    /// nearest neighbour. They would then only be noise to a mixture's finest components.
    bool false_steps = false;
  };

  Mechanism mechanism;
  std::vector<double> links;  ///< The rigid bodies' parameters.
  std::vector<Joint> joints;
  /// The lowest and then the highest value of each input, between which the doubt is known to be
  /// too small to lower trust. It is empty if there are none.
  std::vector<double> sure_limits{};

  [[nodiscard]] bool is_sure_of(const double* x) const noexcept {
    const std::size_t inputs = sure_limits.size() / 2;
    double outside = inputs > 0 ? 0 : 1;
    for (std::size_t k = 0; k < inputs; ++k) {
      outside += std::max(std::max(sure_limits[k] - x[k], x[k] - sure_limits[inputs + k]), 0.0);
    }
    return outside == 0;
  }

  /// Without the joints' own terms.
  template <class Lazy = void>
  void write_rigid_torques(const double* x, double* torques) const noexcept {
    ChainMotion(mechanism.geometry, mechanism.state_at(x)).write_torques(links.data(), torques);
    for (int j = 0; j < size_of(joints); ++j) {
      torques[j] *= mechanism.gains[j];
    }
  }

  template <class Lazy = void>
  void write_torques(const double* x, double* torques) const noexcept {
    write_rigid_torques(x, torques);
    for (int j = 0; j < size_of(joints); ++j) {
      const Joint& joint = joints[j];
      torques[j] += joint.friction.at(own_state(x, j));
      for (std::size_t k = 0; k < joint.terms.size(); ++k) {
        torques[j] += joint.weights[k] * joint.terms[k].at(x);
      }
    }
  }

  /// The part of joint `j`'s torque that changes abruptly about zero velocity.
  template <class Lazy = void>
  [[nodiscard]] double steps_of(int j, const double* x) const noexcept {
    const Joint& joint = joints[j];
    double sum = joint.friction.at(own_state(x, j));
    for (std::size_t k = 0; k < joint.terms.size(); ++k) {
      sum += joint.terms[k].is_step() ? joint.weights[k] * joint.terms[k].at(x) : 0;
    }
    return sum;
  }

  [[nodiscard]] bool has_false_steps() const noexcept {
    return std::any_of(joints.begin(), joints.end(),
                       [](const Joint& joint) { return joint.false_steps; });
  }

  /// The variance of each torque that comes from not knowing the parameters and the geometry.
  template <class Lazy = void>
  void write_variances(const double* x, double* variances) const noexcept {
    const ArmColumns columns(mechanism, x, links.data());
    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): only the start is used.
    std::array<double, most_columns> row;
    for (int j = 0; j < size_of(joints); ++j) {
      const Joint& joint = joints[j];
      columns.write(j, joint.terms, row.data());
      variances[j] = 0;
      for (Index k = 0; triangle(k) < size_of(joint.doubt); ++k) {
        const double part = dot(&joint.doubt[triangle(k)], row.data(), k + 1);
        variances[j] += part * part;
      }
    }
  }

  /// jacobian += ∂ torques / ∂ x, where it is stored by columns. Each joint's torque is first
  /// relieved of the share `relief` of its false steps.
  template <class Lazy = void>
  void add_jacobian(const double* x, const JointValues& relief, double* jacobian) const noexcept {
    const Index n = size_of(joints);
    const JointState state = mechanism.state_at(x);
    const TorqueDerivatives derivatives({mechanism.geometry, state}, state, links.data());
    for (int j = 0; j < n; ++j) {
      std::array<JointValues, 3> slopes{};
      derivatives.by_position(j, slopes[0].data());
      derivatives.by_velocity(j, slopes[1].data());
      derivatives.by_acceleration(j, slopes[2].data());
      const Joint& joint = joints[j];
      const double kept = joint.false_steps ? 1 - relief[j] : 1;
      Vector3 of_friction;
      joint.friction.at(own_state(x, j), &of_friction);
      for (Index order = 0; order < 3; ++order) {
        const double unit = mechanism.units[j] * (order == 2 ? mechanism.acceleration_unit : 1);
        double* column = jacobian + (order * n + j) * n;
        for (Index i = 0; i < n; ++i) {
          column[i] += unit * mechanism.gains[i] * slopes[order][i];
        }
        column[j] += kept * of_friction[order];
      }
      for (std::size_t k = 0; k < joint.terms.size(); ++k) {
        joint.terms[k].add_slopes(x, (joint.terms[k].is_step() ? kept : 1) * joint.weights[k],
                                  jacobian + j, n);
      }
    }
  }

  /// The largest ratio of a torque's standard deviation to its spread in the log.
  [[nodiscard]] double relative_doubt(const double* variances) const noexcept {
    double largest = 0;
    for (int j = 0; j < size_of(joints); ++j) {
      largest = std::max(
          largest, is_finite(variances[j]) ? std::sqrt(variances[j]) / joints[j].spread : 1e30);
    }
    return largest;
  }

  /// Turns rows (x, y) into rows (x, y − torques).
  template <class Lazy = void>
  void subtract_from(RowMatrix& rows, Index begin, Index end) const noexcept {
    JointValues torques{};
    for (Index i = begin; i < end; ++i) {
      write_torques(&rows(i, 0), torques.data());
      add_scaled(&rows(i, rows.cols() - size_of(joints)), torques.data(), -1, size_of(joints));
    }
  }

  [[nodiscard]] Vector3 own_state(const double* x, Index joint) const noexcept {
    const Index n = size_of(joints);
    return {x[joint], x[n + joint], x[2 * n + joint]};
  }
};

}  // namespace ilr::detail
