#pragma once

#include <vector>

#include "ilr/arm/joint_terms.hpp"
#include "ilr/legacy/error_bars.hpp"
#include "ilr/legacy/static_friction.hpp"

/// What only the arms in files of formats 2 to 5 need. All of it is reached through
/// `ArmModel::legacy`, which no fit sets.
///
/// Such an arm keeps its means and its error bars, also when it is saved again. It has no memory
/// until an update identifies it anew.
namespace ilr::detail::legacy {

struct OldArm {
  struct Joint {
    StaticFriction friction;
    /// Whether the fine components of the whole arm's mixture have learned this joint's torque with
    /// its *steps* left in: the static friction, and the terms that turn over about zero velocity.
    bool false_steps = false;
  };

  std::vector<Joint> joints;
  ErrorBars error_bars;

  /// Adds the static friction to `torques`.
  void add_torques(const double* x, double* torques) const noexcept {
    for (int j = 0; j < size_of(joints); ++j) {
      torques[j] += joints[j].friction.at(own_state(x, j));
    }
  }

  /// Those of joint `j`, or 0. `newer` are the `ArmModel`'s joints.
  template <class Joints>
  [[nodiscard]] double false_steps(const Joints& newer, const double* x, int j) const noexcept {
    if (!joints[j].false_steps) {
      return 0;
    }
    double sum = joints[j].friction.at(own_state(x, j));
    for (int k = 0; k < size_of(newer[j].terms); ++k) {
      sum += newer[j].terms[k].is_step() ? newer[j].weights[k] * newer[j].terms[k].at(x) : 0;
    }
    return sum;
  }

  /// Adds the derivative of the static friction, less that of the false steps which the
  /// mixture gives back: it has `shares` of the joints, and its fine components have `fine_weight`.
  /// The Jacobian is stored by columns.
  template <class Joints>
  void add_jacobian(const Joints& newer, const double* x, const double* shares, double fine_weight,
                    double* jacobian) const noexcept {
    const Index n = size_of(joints);
    for (int j = 0; j < n; ++j) {
      const double lost = joints[j].false_steps ? shares[j] * fine_weight : 0;
      Eigen::Vector3d slopes;
      joints[j].friction.at(own_state(x, j), &slopes);
      for (Index order = 0; order < 3; ++order) {
        jacobian[(order * n + j) * n + j] += (1 - lost) * slopes[order];
      }
      for (int k = 0; k < size_of(newer[j].terms); ++k) {
        if (newer[j].terms[k].is_step()) {
          newer[j].terms[k].add_slopes(x, -lost * newer[j].weights[k], jacobian + j, n);
        }
      }
    }
  }

  [[nodiscard]] Eigen::Vector3d own_state(const double* x, Index j) const noexcept {
    const Index n = size_of(joints);
    return {x[j], x[n + j], x[2 * n + j]};
  }
};

}  // namespace ilr::detail::legacy
