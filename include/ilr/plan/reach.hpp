#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "ilr/core/random.hpp"
#include "ilr/plan/options.hpp"
#include "ilr/plan/recipe.hpp"

namespace ilr::detail {

/// Half a joint's range, and about the speed and the acceleration that it can reach. A short range
/// keeps those below their own limits.
inline std::array<double, 3> reach_of(const JointLimits& joint) {
  constexpr double span = plan_recipe::shortest_span;
  const double range = joint.high - joint.low;
  const double speed =
      std::min({joint.speed, std::sqrt(joint.acceleration * range), range / (2 * span)});
  return {range / 2, speed, std::min(joint.acceleration, 2 * speed / span)};
}

/// Rows (q, qd, qdd) of typical motion: any pose, at any pace from a crawl to brisk.
template <class Lazy = void>
RowMatrix typical_states(const ArmLimits& limits, Random& random) {
  const int n = size_of(limits);
  RowMatrix states(plan_recipe::typical_rows, 3 * n);
  for (Index i = 0; i < states.rows(); ++i) {
    const double pace = plan_recipe::typical_pace * random.uniform();
    for (int j = 0; j < n; ++j) {
      states(i, j) = random.uniform(limits[j].low, limits[j].high);
      for (int order = 1; order < 3; ++order) {
        states(i, order * n + j) =
            reach_of(limits[j])[order] * std::clamp(pace * random.normal(), -1.0, 1.0);
      }
    }
  }
  return states;
}

}  // namespace ilr::detail
