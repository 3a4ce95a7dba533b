#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/arm/findings.hpp"
#include "ilr/arm/identify/sample.hpp"

/// What an identified arm shows of how its log was made (docs/faults.md, "Conventions").
namespace ilr::detail {

/// Whether no joint's torque at rest changes with the pose by more than a little of its `noise`.
template <class Lazy = void>
inline bool lacks_gravity(const ArmModel& arm, const RowMatrix& rows,
                          const Vector<Dynamic>& noise) {
  const Index n = size_of(arm.joints);
  RowMatrix held(rows.rows(), n);
  Vector<Dynamic> x = Vector<Dynamic>::Zero(3 * n);
  for (Index i = 0; i < rows.rows(); ++i) {
    x.head(n) = row_of(rows, i).head(n);
    arm.write_rigid_torques(x.data(), &held(i, 0));
  }
  return (moments_of(Data{held}).variance().array().sqrt() <
          arm_recipe::slight_share * noise.array())
      .all();
}

/// How much each torque rises when its own joint gets its usual speed and acceleration. Inertia and
/// friction both make that positive for a true torque.
template <class Lazy = void>
inline Vector<Dynamic> torque_rises(const ArmModel& arm, const RowMatrix& rows,
                                    const LogSurvey& log) {
  const int n = log.joints;
  Vector<Dynamic> rises = Vector<Dynamic>::Zero(n);
  for (int j = 0; j < n; ++j) {
    for (Index i = 0; i < rows.rows(); ++i) {
      Vector<Dynamic> x = row_of(rows, i).head(3 * n);
      for (const double sign : {-1.0, 1.0}) {
        for (const int input : {log.velocity(j), log.acceleration(j)}) {
          x[input] = sign * log.spread[input];
        }
        JointValues torques{};
        arm.write_torques({x.data()}, torques.data());
        rises[j] += sign * torques[j] / 2 / static_cast<double>(rows.rows());
      }
    }
  }
  return rises;
}

/// The moving joints whose torque clearly falls. `noise` is each one's standard deviation.
template <class Lazy = void>
inline std::vector<int> reversed_joints(const ArmModel& arm, const RowMatrix& rows,
                                        const LogSurvey& log, const Vector<Dynamic>& noise) {
  const Vector<Dynamic> rises = torque_rises(arm, rows, log);
  const auto speeds = log.spread.segment(log.joints, log.joints);
  std::vector<int> reversed;
  for (int j = 0; j < log.joints; ++j) {
    if (rises[j] < -noise[j] && speeds[j] > arm_recipe::standstill * speeds.maxCoeff()) {
      reversed.push_back(j);
    }
  }
  return reversed;
}

/// By what share friction was higher in the first fifth of the rows than in the last. It is 0
/// unless that is much, and accounts for much of the errors there.
template <class Lazy = void>
inline double friction_drift(const ArmModel& arm, const LogSample& sample,
                             const Vector<Dynamic>& noise) {
  const int n = size_of(arm.joints);
  const RowMatrix errors = arm.errors_on(sample.rows, sample.states);
  const Index fifth = errors.rows() / 5;
  // Sums over each fifth, in units of the noise: friction², friction · error, error².
  Matrix<3, 2> sums = Matrix<3, 2>::Constant(1e-100);
  for (Index k = 0; k < 2 * fifth; ++k) {
    const Index i = k < fifth ? k : errors.rows() - 2 * fifth + k;
    for (int j = 0; j < n; ++j) {
      const double weight = sample.root_weight(i, j) / noise[j];
      const double friction = weight * arm.steady_friction(j, sample.rows(i, n + j));
      const double error = weight * errors(i, j);
      sums.col(k / fifth) += Vector3(friction * friction, friction * error, error * error);
    }
  }
  const double first = sums(1, 0) / sums(0, 0);
  const double last = sums(1, 1) / sums(0, 1);
  const double explained = (first * sums(1, 0) + last * sums(1, 1)) / sums.row(2).sum();
  const double drift = (1 + first) / std::max(1 + last, arm_recipe::slight_share) - 1;
  return std::abs(drift) > arm_recipe::least_drift && explained > arm_recipe::slight_share ? drift
                                                                                           : 0;
}

}  // namespace ilr::detail
