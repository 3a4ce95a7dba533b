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

/// A regression of an arm's errors on a shift of its weights: each joint's basic terms, and then
/// the links' parameters. It is empty until it is started.
struct ArmDrift {
  Vector<Dynamic> anchor;  ///< The prior mean.
  ArmSums sums;            ///< Against the arm without any shift.
  Vector<Dynamic> noise;   ///< Each joint's variance.
  Vector<Dynamic> scales;  ///< Of the priors: of the joints' terms, the other links, the last link.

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

  /// Forgets all rows. `usual` is the size of each joint's errors.
  template <class Lazy = void>
  void start(const Vector<Dynamic>& shift, const std::vector<double>& usual) {
    const int joints = size_of(usual);
    anchor = shift;
    sums.clear();
    for (int j = 0; j < joints; ++j) {
      sums.emplace_back(columns(j, joints));
    }
    noise = Eigen::Map<const Vector<Dynamic>>(usual.data(), joints).cwiseAbs2();
    scales = starting_scales();
  }

  template <class Lazy = void>
  void add(const ArmModel& arm, const ArmColumns& at, int j, double error, double weight) {
    Vector<Dynamic> row(sums[j].dim());
    for (Index k = 0; k < basic_terms; ++k) {
      row[k] = arm.joints[j].terms[k].at(at.query());
    }
    at.write(j, {}, &row[basic_terms]);
    row[row.size() - 1] = error;
    sums[j].add(row, weight);
  }

  /// The weight of the rows of the joint that has the most.
  [[nodiscard]] double most_rows() const {
    return std::accumulate(sums.begin(), sums.end(), 0.0, [](double most, const auto& own) {
      return std::max(most, own.weight());
    });
  }

  /// Each joint's mean squared error under a `shift`.
  template <class Lazy = void>
  [[nodiscard]] JointValues errors_of(const Vector<Dynamic>& shift) const {
    JointValues errors{};
    for (int j = 0; j < size_of(sums); ++j) {
      errors[j] =
          sums[j].weight() > 0 ? squared_error(weights_of(j, size_of(sums)), sums[j], shift) : 0;
    }
    return errors;
  }

  /// Finds the shift, and then, by MacKay's update, the scales for the next time.
  template <class Lazy = void>
  Vector<Dynamic> estimate(const ArmModel& arm) {
    const int joints = size_of(arm.joints);
    const Index size = anchor.size();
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
    Vector<Dynamic> shift = ridge.weights(equations.pull);
    require(shift.unaryExpr(&is_learnable).all(), "the rows are too far from any arm");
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
    return shift;
  }

  /// Makes the prior one for a change of friction, where `start` made one for a payload.
  template <class Lazy = void>
  void expect_friction() {
    scales = arm_recipe::drift_least * starting_scales();
    scales[0] = arm_recipe::drift_friction_start;
  }

  void expect_anything() { scales.setOnes(); }

  /// The most that a `shift` changes any joint's term, in spreads of that joint's torque.
  template <class Lazy = void>
  [[nodiscard]] double largest_term(const ArmModel& arm, const Vector<Dynamic>& shift) const {
    const Vector<Dynamic> sizes = (shift - anchor).cwiseQuotient(unit_spreads(arm)).cwiseAbs();
    return sizes.head(size_of(sums) * basic_terms).maxCoeff();
  }

  /// Sets the noise from the mean squared `errors` that are left, and from their `usual` sizes.
  void expect_errors(const JointValues& errors, const std::vector<double>& usual) {
    for (int j = 0; j < size_of(sums); ++j) {
      const double rows = sums[j].weight();
      noise[j] = (rows * errors[j] + arm_recipe::drift_noise_rows * usual[j] * usual[j]) /
                 (rows + arm_recipe::drift_noise_rows);
    }
  }

 private:
  /// The weight behind each of joint `j`'s columns.
  static std::vector<Index> weights_of(int j, int joints) {
    std::vector<Index> at(columns(j, joints) - 1);
    std::iota(at.begin(), at.begin() + basic_terms, j * basic_terms);
    std::iota(at.begin() + basic_terms, at.end(), joints * basic_terms + j * link_parameters);
    return at;
  }

  template <class Lazy = void>
  static Vector<Dynamic> starting_scales() {
    return Vector<groups>(arm_recipe::drift_term_start, arm_recipe::drift_link_start,
                          arm_recipe::drift_tip_start);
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
};

}  // namespace ilr::detail
