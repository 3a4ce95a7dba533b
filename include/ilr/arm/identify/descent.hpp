#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "ilr/arm/identify/estimate.hpp"

namespace ilr::detail {

/// One damped Gauss-Newton step in all unknowns.
template <class Lazy = void>
inline ArmEstimate stepped(ArmEstimate arm, const ArmSums& sums) {
  const ArmDesign& design = arm.design;
  NormalEquations equations = arm.posterior(sums, true);
  const double angle = 1 / std::sqrt(arm.damping * arm.evidence.mean());
  for (int j = 0; j < design.joints(); ++j) {
    for (int step = 0; step < frame_corrections; ++step) {
      equations.add_prior(design.frame_start(j) + step, 0, step < 2 ? angle : angle / 2);
    }
    equations.add_prior(design.gain_at(j), 0, angle * arm.gain_units[j]);
    if (design.has_encoders()) {
      equations.add_prior(design.encoder_at(j), 0, angle / 2);
    }
  }
  const Vector<Dynamic> solution = arm.peak_of(equations);
  arm.weights = solution.head(design.weights());
  for (int j = 0; j < design.joints(); ++j) {
    JointFrame& frame = arm.mechanism.geometry.joints[j];
    const double* step = &solution[design.frame_start(j)];
    frame.origin += frame.rotation * Vector3(step[2], step[3], 0);
    frame.rotation *=
        Eigen::Quaterniond(1, step[0] / 2, step[1] / 2, 0).normalized().toRotationMatrix();
    arm.mechanism.gains[j] += solution[design.gain_at(j)];
    if (design.free_units) {
      arm.mechanism.units[j] *= std::exp(std::clamp(solution[design.encoder_at(j)], -1.0, 1.0));
    } else if ((design.free_zeros >> j & 1U) != 0) {
      arm.mechanism.zeros[j] -= solution[design.encoder_at(j)] / arm.mechanism.units[j];
    }
  }
  return arm;
}

/// Fits the weights, and returns the sums with corrections.
template <class Lazy = void>
inline ArmSums settle(ArmEstimate& arm, ColumnSums& columns) {
  if (arm.weights.size() == 0) {
    const ArmSums first = columns.of(arm.mechanism, nullptr);
    arm.fit_weights(first);
    arm.fit_weights(first);  // Now with each joint's own noise.
  }
  ArmSums sums = columns.of(arm.mechanism, arm.links());
  arm.fit_weights(sums);
  return sums;
}

template <class Lazy = void>
inline ArmSums settle(ArmEstimate& arm, const RowsView& rows) {
  ColumnSums columns(rows, arm.design);
  return settle(arm, columns);
}

/// Improves the geometry and the gains by Levenberg-Marquardt, with the weights solved exactly
/// after each step.
template <class Lazy = void>
inline void descend(ArmEstimate& arm, const RowsView& rows, int iterations) {
  ColumnSums columns(rows, arm.design);
  ArmSums sums = settle(arm, columns);
  for (int iteration = 0, slight_steps = 0; iteration < iterations && slight_steps < 2;
       ++iteration) {
    // The derivatives are taken at the weights that the step foresees, which spares a pass. The
    // last step needs none.
    ArmEstimate trial = stepped(arm, sums);
    ArmSums trial_sums =
        columns.of(trial.mechanism, iteration + 1 < iterations ? trial.links() : nullptr);
    trial.fit_weights(trial_sums);
    slight_steps = std::abs(arm.cost - trial.cost) < arm_recipe::step_gain ? slight_steps + 1 : 0;
    if (trial.cost < arm.cost) {
      arm = std::move(trial);
      sums = std::move(trial_sums);
      arm.damping /= 3;
    } else {
      arm.damping = std::max(6 * arm.damping, 0.01);
    }
  }
}

}  // namespace ilr::detail
