#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <vector>

#include "ilr/arm/columns.hpp"
#include "ilr/arm/joint_doubt.hpp"
#include "ilr/arm/joint_friction.hpp"
#include "ilr/arm/possible_arm.hpp"
#include "ilr/core/arrays.hpp"
#include "ilr/legacy/old_arm.hpp"

namespace ilr::detail {

/// One sample of an arm's motion.
struct ArmQuery {
  const double* x;  ///< Logged (q, qd, qdd).
  /// As in a `StateRow`, or null without history. An arm that does not remember ignores them.
  const double* states = nullptr;
};

/// An identified arm: rigid bodies, and each joint's friction, own terms and mixture. Results are
/// in the log's units. No call allocates.
struct ArmModel {
  struct Joint {
    std::vector<JointTerm> terms;
    std::vector<double> weights;  ///< One for each term.
    JointDoubt doubt{};
    double spread = 1;            ///< Of its logged torque.
    JointFriction guessing{};     ///< For states that are guessed,
    JointFriction remembering{};  ///< and for those of a motion, if the arm remembers.

    [[nodiscard]] const JointFriction& friction(bool with_history) const noexcept {
      return with_history ? remembering : guessing;
    }
  };

  Mechanism mechanism;
  std::vector<double> links;  ///< The rigid bodies' parameters.
  std::vector<Joint> joints;
  FrictionMemory memory{};  ///< If it is empty, the joints have no `JointFriction`.
  bool remembers = false;   ///< If not, its states are always guessed.
  std::shared_ptr<const legacy::OldArm> legacy{};  ///< Null, unless an older file had the arm.
  std::shared_ptr<const PossibleArm> possible{};   ///< The nearest one. Older files have none.

  [[nodiscard]] int friction_count() const noexcept {
    return memory.empty() ? 0 : friction_columns;
  }

  /// Without friction or the joints' own terms.
  template <class Lazy = void>
  void write_rigid_torques(const double* x, double* torques) const noexcept {
    ChainMotion(mechanism.geometry, mechanism.state_at(x)).write_torques(links.data(), torques);
    for (int j = 0; j < size_of(joints); ++j) {
      torques[j] *= mechanism.gains[j];
    }
  }

  template <class Lazy = void>
  [[nodiscard]] std::array<JointCondition, most_joints> conditions(
      const ArmQuery& query) const noexcept {
    const int n = size_of(joints);
    JointValues rigid{};
    write_rigid_torques(query.x, rigid.data());
    StateRow guessed{};
    if (!has_history(query)) {
      memory.guess(query.x, guessed.data());
    }
    const double* states = has_history(query) ? query.states : guessed.data();
    std::array<JointCondition, most_joints> result{};
    for (int j = 0; j < n; ++j) {
      result[j] = {query.x[j], query.x[n + j], query.x[2 * n + j], rigid[j], {}};
      for (int k = 0; k < friction_states; ++k) {
        result[j].states[k] = states[k * n + j];
      }
    }
    return result;
  }

  [[nodiscard]] bool has_history(const ArmQuery& query) const noexcept {
    return remembers && query.states != nullptr;
  }

  template <class Lazy = void>
  void write_torques(const ArmQuery& query, double* torques) const noexcept {
    const auto at = conditions(query);
    for (int j = 0; j < size_of(joints); ++j) {
      const Joint& joint = joints[j];
      torques[j] =
          at[j].rigid + (memory.empty() ? 0 : joint.friction(has_history(query)).torque(at[j]));
      for (std::size_t k = 0; k < joint.terms.size(); ++k) {
        torques[j] += joint.weights[k] * joint.terms[k].at(query.x);
      }
    }
    if (legacy) {
      legacy->add_torques(query.x, torques);
    }
  }

  /// The friction of joint `j` that does not grow with speed or load, at this velocity.
  [[nodiscard]] double dry_friction(int j, double velocity) const noexcept {
    const Joint& joint = joints[j];
    std::array<double, std::size_t{3} * most_joints> x{};
    x[joints.size() + j] = velocity;
    double sum = 0;
    for (int k = 0; k < friction_states; ++k) {
      sum += std::copysign(1.0, velocity) * joint.guessing.weights[k];
    }
    for (std::size_t k = 0; k < joint.terms.size(); ++k) {
      sum += joint.terms[k].is_step() ? joint.weights[k] * joint.terms[k].at(x.data()) : 0;
    }
    return sum;
  }

  /// The same with the viscous friction.
  [[nodiscard]] double steady_friction(int j, double velocity) const noexcept {
    const Joint& joint = joints[j];
    double sum = dry_friction(j, velocity);
    for (std::size_t k = 0; k < joint.terms.size(); ++k) {
      const JointTerm& term = joint.terms[k];
      if (term.shape == TermShape::line && term.input == size_of(joints) + j) {
        sum += joint.weights[k] * term.gain * velocity;
      }
    }
    return sum;
  }

  /// Calls `use(j, values)` with all the columns of each joint, as `JointDoubt` reads them.
  template <class Use>
  void visit_columns(const ArmQuery& query, const Use& use) const noexcept {
    const auto at = conditions(query);
    const ArmColumns columns(mechanism, query.x, links.data());
    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): only the start is used.
    std::array<double, most_columns> row;
    for (int j = 0; j < size_of(joints); ++j) {
      const Joint& joint = joints[j];
      std::copy_n(joint.friction(has_history(query)).columns(at[j]).begin(), friction_count(),
                  row.begin());
      columns.write(j, joint.terms, 1, row.data() + friction_count());
      use(j, row.data());
    }
  }

  /// The variance of each torque that comes from not knowing the parameters and the geometry, in
  /// units of its spread.
  template <class Lazy = void>
  void write_doubts(const ArmQuery& query, double* doubts) const noexcept {
    visit_columns(query, [&](int j, const double* row) { doubts[j] = joints[j].doubt.at(row); });
  }

  /// jacobian += ∂ torques / ∂ x, where it is stored by columns. States that the query brings are
  /// held fixed. The whole arm's mixture has `shares` of the joints, which it gives to the friction
  /// without history. `fine_weight` is as for `OldArm::add_jacobian`.
  template <class Lazy = void>
  void add_jacobian(const ArmQuery& query, const JointValues& shares, double fine_weight,
                    double* jacobian) const noexcept {
    const Index n = size_of(joints);
    JointValues by_rigid{};
    JointValues rest{};
    std::transform(shares.begin(), shares.end(), rest.begin(),
                   [](double share) { return 1 - share; });
    add_friction_slopes(query, rest, jacobian, by_rigid);
    add_friction_slopes({query.x}, shares, jacobian, by_rigid);
    const JointState state = mechanism.state_at(query.x);
    const TorqueDerivatives derivatives({mechanism.geometry, state}, state, links.data());
    for (int j = 0; j < n; ++j) {
      std::array<JointValues, 3> slopes{};
      derivatives.by_position(j, slopes[0].data());
      derivatives.by_velocity(j, slopes[1].data());
      derivatives.by_acceleration(j, slopes[2].data());
      for (Index order = 0; order < 3; ++order) {
        const double unit = mechanism.units[j] * (order == 2 ? mechanism.acceleration_unit : 1);
        double* column = jacobian + (order * n + j) * n;
        for (Index i = 0; i < n; ++i) {
          column[i] += unit * mechanism.gains[i] * (1 + by_rigid[i]) * slopes[order][i];
        }
      }
      for (std::size_t k = 0; k < joints[j].terms.size(); ++k) {
        joints[j].terms[k].add_slopes(query.x, joints[j].weights[k], jacobian + j, n);
      }
    }
    if (legacy) {
      legacy->add_jacobian(joints, query.x, shares.data(), fine_weight, jacobian);
    }
  }

  /// What it leaves of the torques of rows (x, y). `states` has a row for each, or is empty.
  template <class Lazy = void>
  [[nodiscard]] RowMatrix errors_on(const RowsView& rows, const RowMatrix& states) const {
    const Index n = size_of(joints);
    RowMatrix errors(rows.rows(), n);
    for (Index i = 0; i < rows.rows(); ++i) {
      write_torques({row_of(rows, i).data(), states_at(states, i)}, &errors(i, 0));
    }
    return rows.middleCols(3 * n, n) - errors;
  }

 private:
  /// Adds `shares` of what each joint's friction gains from its own motion, and from its rigid
  /// bodies' torque.
  template <class Lazy = void>
  void add_friction_slopes(const ArmQuery& query, const JointValues& shares, double* jacobian,
                           JointValues& by_rigid) const noexcept {
    const Index n = size_of(joints);
    const auto at = conditions(query);
    for (int j = 0; j < memory.joints(); ++j) {
      if (shares[j] == 0) {
        continue;
      }
      JointCondition by = joints[j].friction(has_history(query)).slopes(at[j]);
      for (int k = 0; k < friction_states && !has_history(query); ++k) {
        const double gain = memory.guess_gain(k, j);
        const double slope = by.states[k] * smooth_sign_slope(gain * at[j].velocity -
                                                              memory.lag(j, at[j].acceleration));
        by.velocity += slope * gain;
        by.acceleration -= slope * smooth_sign_slope(at[j].acceleration / memory.accelerations[j]) /
                           memory.accelerations[j];
      }
      jacobian[j * n + j] += shares[j] * by.position;
      jacobian[(n + j) * n + j] += shares[j] * by.velocity;
      jacobian[(2 * n + j) * n + j] += shares[j] * by.acceleration;
      by_rigid[j] += shares[j] * by.rigid;
    }
  }
};

/// The friction states of rows (q, qd, qdd, …) that go on from `travel`. There are none unless
/// `arm` is one that remembers.
template <class Lazy = void>
inline RowMatrix states_of(const ArmModel* arm, const RowsView& rows, Travel& travel) {
  if (arm == nullptr || !arm->remembers) {
    travel.started = false;
    return {};
  }
  return arm->memory.states_of(rows, travel);
}

}  // namespace ilr::detail
