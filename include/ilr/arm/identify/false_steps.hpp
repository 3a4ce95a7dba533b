#pragma once

#include <algorithm>
#include <vector>

#include "ilr/arm/arm_model.hpp"
#include "ilr/arm/identify/survey.hpp"
#include "ilr/mixture/path_index.hpp"

namespace ilr::detail {

/// Sets each joint's `false_steps`, by regressing how its error differs between a row and its
/// nearest neighbour on how its steps differ. `errors` are rows (q, qd, qdd, error).
template <class Lazy = void>
inline void find_false_steps(ArmModel& arm, const RowsView& errors, const LogSurvey& log) {
  const Metric metric(log.spread.head(3 * log.joints).cwiseInverse());
  std::vector<double> point(metric.dim());
  const std::vector<Index> asked =
      even_sample(errors.rows(), std::min(errors.rows() / 4, arm_recipe::neighbour_pairs));
  std::vector<Index> others;
  PathIndex points(metric.dim());
  for (Index row = 0; row < errors.rows(); ++row) {
    if (!std::binary_search(asked.begin(), asked.end(), row)) {
      metric.project(row_of(errors, row).data(), point.data());
      points.add(point.data());
      others.push_back(row);
    }
  }
  Vector<Dynamic> products = Vector<Dynamic>::Zero(log.joints);
  Vector<Dynamic> squares = Vector<Dynamic>::Constant(log.joints, 1e-300);
  for (const Index row : asked) {
    const double* own = row_of(errors, row).data();
    metric.project(own, point.data());
    const double* other = row_of(errors, others[points.nearest(point.data())]).data();
    for (int j = 0; j < log.joints; ++j) {
      const double step = arm.steps_of(j, own) - arm.steps_of(j, other);
      products[j] -= step * (own[log.torque(j)] - other[log.torque(j)]);
      squares[j] += step * step;
    }
  }
  for (int j = 0; j < log.joints; ++j) {
    arm.joints[j].false_steps = products[j] > arm_recipe::least_false_steps * squares[j];
  }
}

}  // namespace ilr::detail
