#pragma once

#include <algorithm>
#include <vector>

#include "ilr/arm/identify/estimate.hpp"
#include "ilr/arm/identify/sample.hpp"

namespace ilr::detail {

/// A Gaussian about one peak of the posterior cannot see another peak. For each joint, this finds
/// the step in the unknowns behind its columns that takes `arm`, whose model is `own`, nearest to
/// the torques of `rival`: on the log's motion, and where the joints combine theirs in new ways.
template <class Lazy = void>
inline std::vector<Vector<Dynamic>> steps_to_rival(const ArmEstimate& arm, const ArmModel& own,
                                                   const ArmModel& rival, LogSample sample,
                                                   const LogSurvey& log, Random& random) {
  const RowMatrix logged = sample.rows;
  for (Index i = 0; i < logged.rows(); i += 2) {
    for (int j = 0; j < log.joints; ++j) {
      const auto other = static_cast<Index>(random.below(logged.rows()));
      for (const int input : {j, log.velocity(j), log.acceleration(j)}) {
        sample.rows(i, input) = logged(other, input);
      }
    }
  }
  sample.states.resize(0, 0);
  sample.write_friction_columns(own, log);
  const RowMatrix differences = own.errors_on(sample.rows, {}) - rival.errors_on(sample.rows, {});
  sample.rows.middleCols(log.torque(0), log.joints) = differences;
  const ArmSums sums = ColumnSums(sample.rows, arm.design).of(arm.mechanism, arm.links());
  const std::vector<bool> dropped = arm.design.dropped();
  std::vector<Vector<Dynamic>> steps;
  for (int j = 0; j < log.joints; ++j) {
    const std::vector<Index> unknowns = arm.design.columns(j, true);
    const Index count = size_of(unknowns);
    NormalEquations equations{AnyMatrix::Zero(count, count), Vector<Dynamic>::Zero(count)};
    equations.add_likelihood(even_sample(count, count), sums[j], 1);
    // The columns have any units, and some are zero but for rounding.
    const double least = 1e-12 * equations.curvature.diagonal().maxCoeff() + 1e-200;
    for (Index k = 0; k < count; ++k) {
      double& power = equations.curvature(k, k);
      power = (dropped[unknowns[k]] ? 1e12 : 1 + arm_recipe::rival_ridge) * (power + least);
    }
    const Vector<Dynamic> step = equations.factorised().weights(equations.pull);
    steps.emplace_back(Vector<Dynamic>::Zero(arm.design.unknowns()));
    for (Index k = 0; k < count; ++k) {
      steps[j][unknowns[k]] = is_finite(step[k]) ? step[k] : 0;
    }
  }
  return steps;
}

}  // namespace ilr::detail
