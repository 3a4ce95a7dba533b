#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "ilr/arm/arm_model.hpp"
#include "ilr/arm/identify/estimate.hpp"

namespace ilr::detail {

/// What a model knew of some rows before it learned them. All tables have a row for each.
struct DriftRows {
  const RowMatrix& raw;     ///< (q, qd, qdd, torque).
  const RowMatrix& errors;  ///< Of the whole model.
  /// The same, with the mixture as it was before the arm first changed. The present one has learned
  /// a part of the change along the latest motion, and would hide that part.
  const RowMatrix& earlier_errors;
  const RowMatrix& stddevs;
  const std::vector<double>& usual;  ///< For each joint, the usual size of its errors.
  Vector<Dynamic> spreads;           ///< Of the inputs.
};

/// How far an arm has changed since it was identified, as when it took a payload (docs/online.md,
/// "A new payload"). The shift is in each joint's basic terms, and then in the links' parameters.
///
/// Once errors last, it regresses all later ones on those weights. If they come back, the arm has
/// changed again, and the rows so far are forgotten.
struct ArmDrift {
  Vector<Dynamic> shift;   ///< Empty until the first change, as are the next four.
  Vector<Dynamic> anchor;  ///< The shift at the last change, which is the prior mean.
  ArmSums sums;            ///< Since the last change, against the arm without any shift.
  Vector<Dynamic> noise;   ///< Each joint's variance.
  Vector<Dynamic> scales;  ///< Of the priors: of the joints' terms, the other links, the last link.
  JointValues alarms{};
  std::array<double, std::size_t{2} * most_joints> last_motion{};
  Index waiting = 0;  ///< Rows since the last estimate.

  static constexpr int groups = 3;

  [[nodiscard]] static Index weights(Index joints) {
    return joints * (basic_terms + link_parameters);
  }
  [[nodiscard]] static Index columns(int joint, int joints) {
    return column_count(joint, joints, basic_terms, false) + 1;
  }
  [[nodiscard]] static bool can_follow(const ArmModel& arm) {
    return std::all_of(arm.joints.begin(), arm.joints.end(), [](const ArmModel::Joint& joint) {
      return size_of(joint.terms) >= basic_terms;
    });
  }

  [[nodiscard]] bool changed() const { return shift.size() > 0; }

  /// Takes in more rows, and moves `arm`, which holds the shift so far. Returns for each row how
  /// much torque the arm had gained by then.
  template <class Lazy = void>
  RowMatrix follow(ArmModel& arm, const DriftRows& rows) {
    const int joints = size_of(arm.joints);
    const Vector<Dynamic> first = changed() ? shift : Vector<Dynamic>::Zero(weights(joints));
    const ArmModel held = part_of(arm, first);
    RowMatrix gained = RowMatrix::Zero(rows.raw.rows(), joints);
    for (Index begin = 0, end = 0; begin < gained.rows(); begin = end) {
      end = std::min(begin + arm_recipe::drift_piece - waiting, gained.rows());
      waiting = (waiting + end - begin) % arm_recipe::drift_piece;
      if (changed()) {
        for (Index i = begin; i < end; ++i) {
          add_row(held, rows, i);
        }
        if (waiting == 0) {
          estimate(arm, rows.usual);
        }
        const ArmModel moved = part_of(arm, shift - first);
        for (Index i = begin; i < end; ++i) {
          moved.write_torques({&rows.raw(i, 0)}, &gained(i, 0));
        }
      }
      if (finds_change(rows, gained, begin, end)) {
        restart(joints, rows.usual);
      }
    }
    if (changed()) {
      add_to(arm, shift - first);
      arm.sure = {};  // The doubt grows with the links' weight.
    }
    return gained;
  }

 private:
  /// The arm of the weights `step` alone.
  template <class Lazy = void>
  static ArmModel part_of(const ArmModel& arm, const Vector<Dynamic>& step) {
    ArmModel part{arm.mechanism, std::vector<double>(arm.links.size()), {}};
    for (const ArmModel::Joint& joint : arm.joints) {
      part.joints.push_back({{joint.terms.begin(), joint.terms.begin() + basic_terms},
                             std::vector<double>(basic_terms)});
    }
    add_to(part, step);
    return part;
  }

  static void add_to(ArmModel& arm, const Vector<Dynamic>& step) {
    const double* next = step.data();
    for (ArmModel::Joint& joint : arm.joints) {
      add_scaled(joint.weights.data(), next, 1, basic_terms);
      next += basic_terms;
    }
    add_scaled(arm.links.data(), next, 1, size_of(arm.links));
  }

  /// The weight behind each of joint `j`'s columns.
  static std::vector<Index> weights_of(int j, int joints) {
    std::vector<Index> at(columns(j, joints) - 1);
    std::iota(at.begin(), at.begin() + basic_terms, j * basic_terms);
    std::iota(at.begin() + basic_terms, at.end(), joints * basic_terms + j * link_parameters);
    return at;
  }

  static bool moves(const DriftRows& rows, Index i, Index j) {
    const Index velocity = rows.errors.cols() + j;
    return std::abs(rows.raw(i, velocity)) > arm_recipe::drift_speed * rows.spreads[velocity];
  }

  template <class Lazy = void>
  static Vector<Dynamic> starting_scales() {
    return Vector<groups>(arm_recipe::drift_term_start, arm_recipe::drift_link_start,
                          arm_recipe::drift_tip_start);
  }

  /// Page's cumulative sum, on what the arm still leaves after it has learned from these rows.
  bool finds_change(const DriftRows& rows, const RowMatrix& gained, Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      for (Index j = 0; j < gained.cols(); ++j) {
        if (moves(rows, i, j)) {
          const double expected =
              std::max({rows.stddevs(i, j), rows.usual[j], changed() ? std::sqrt(noise[j]) : 0});
          const double size = (rows.errors(i, j) - gained(i, j)) / expected;
          alarms[j] =
              std::max(alarms[j] + std::min(size * size, arm_recipe::change_cap) -
                           (changed() ? arm_recipe::change_later_slack : arm_recipe::change_slack),
                       0.0);
        }
      }
    }
    return *std::max_element(alarms.begin(), alarms.end()) > arm_recipe::change_alarm;
  }

  template <class Lazy = void>
  void restart(int joints, const std::vector<double>& usual) {
    if (!changed()) {
      shift.setZero(weights(joints));
    }
    anchor = shift;
    sums.clear();
    for (int j = 0; j < joints; ++j) {
      sums.emplace_back(columns(j, joints));
    }
    noise = Eigen::Map<const Vector<Dynamic>>(usual.data(), joints).cwiseAbs2();
    scales = starting_scales();
    alarms = {};
  }

  /// `held` is the shift that the row's errors include.
  template <class Lazy = void>
  void add_row(const ArmModel& held, const DriftRows& rows, Index i) {
    const int joints = size_of(held.joints);
    const double* x = &rows.raw(i, 0);
    double distance = 0;
    for (int k = 0; k < 2 * joints; ++k) {
      distance += std::pow((x[k] - std::exchange(last_motion[k], x[k])) / rows.spreads[k], 2);
    }
    const double weight =
        std::min(std::sqrt(distance / (2 * joints)) / arm_recipe::drift_step, 1.0);
    JointValues torques{};
    held.write_torques({x}, torques.data());
    const ArmColumns columns(held.mechanism, x, nullptr);
    Vector<Dynamic> row(sums[0].dim());
    for (int j = 0; j < joints; ++j) {
      if (moves(rows, i, j)) {
        columns.write(j, held.joints[j].terms, row.data());
        row[sums[j].dim() - 1] = rows.earlier_errors(i, j) + torques[j];
        sums[j].add(row.head(sums[j].dim()), weight);
      }
    }
  }

  /// The standard deviation of each weight's prior, at scales of 1.
  template <class Lazy = void>
  static Vector<Dynamic> unit_spreads(const ArmModel& arm) {
    const int joints = size_of(arm.joints);
    const auto units = link_units(arm_recipe::drift_length);
    Vector<Dynamic> spreads(weights(joints));
    for (int j = 0; j < joints; ++j) {
      spreads.segment(j * basic_terms, basic_terms).setConstant(arm.joints[j].spread);
      spreads.segment(joints * basic_terms + j * link_parameters, link_parameters) =
          (j + 1 < joints ? usual_mass(j, joints) : 1) *
          Eigen::Map<const Vector<Dynamic>>(units.data(), link_parameters);
    }
    return spreads;
  }

  /// Finds the shift, and then the noise and, by MacKay's update, the scales for the next time.
  template <class Lazy = void>
  void estimate(const ArmModel& arm, const std::vector<double>& usual) {
    const int joints = size_of(arm.joints);
    const Index size = shift.size();
    const std::array<Index, groups + 1> starts{0, joints * basic_terms, size - link_parameters,
                                               size};
    NormalEquations equations{AnyMatrix::Zero(size, size), Vector<Dynamic>::Zero(size)};
    for (int j = 0; j < joints; ++j) {
      if (sums[j].weight() > 0) {
        equations.add_likelihood(weights_of(j, joints), sums[j],
                                 std::min(sums[j].weight(), arm_recipe::drift_evidence) / noise[j]);
      }
    }
    const Vector<Dynamic> spreads = unit_spreads(arm);
    for (int g = 0; g < groups; ++g) {
      for (Index k = starts[g]; k < starts[g + 1]; ++k) {
        equations.add_prior(k, anchor[k], scales[g] * spreads[k]);
      }
    }
    const Ridge ridge = equations.factorised();
    const Vector<Dynamic> found = ridge.weights(equations.pull);
    require(found.unaryExpr(&is_learnable).all(), "the rows are too far from any arm");
    shift = found;
    for (int j = 0; j < joints; ++j) {
      const double rows = sums[j].weight();
      const double error = rows > 0 ? squared_error(weights_of(j, joints), sums[j], shift) : 0;
      noise[j] = (rows * error + arm_recipe::drift_noise_rows * usual[j] * usual[j]) /
                 (rows + arm_recipe::drift_noise_rows);
    }
    const Vector<Dynamic> variances = ridge.inverse_root().colwise().squaredNorm();
    for (int g = 0; g < groups; ++g) {
      double squares = std::pow(arm_recipe::drift_least * starting_scales()[g], 2);
      double determined = 1;
      for (Index k = starts[g]; k < starts[g + 1]; ++k) {
        squares += std::pow((shift[k] - anchor[k]) / spreads[k], 2);
        determined += std::max(1 - variances[k] / std::pow(scales[g] * spreads[k], 2), 0.0);
      }
      scales[g] = std::sqrt(squares / determined);
    }
  }
};

}  // namespace ilr::detail
