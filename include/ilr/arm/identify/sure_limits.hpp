#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/arm/arm_model.hpp"
#include "ilr/arm/identify/survey.hpp"
#include "ilr/core/random.hpp"

/// Where an arm is so well known that trust needs no doubt computed (docs/arm.md, "Trust").
namespace ilr::detail {

/// The log's top speeds and accelerations, with a whole turn for each revolute joint.
inline std::vector<double> limits_of(const Mechanism& mechanism, const LogSurvey& log) {
  const int n = log.joints;
  std::vector<double> limits(6 * static_cast<std::size_t>(n));
  for (int k = 0; k < 3 * n; ++k) {
    const double middle = k < n ? (log.low[k] + log.high[k]) / 2 : 0;
    double reach = std::max(-log.low[k], log.high[k]);
    if (k < n) {
      reach = mechanism.geometry.joints[k].prismatic
                  ? log.high[k] - log.low[k]
                  : std::max(pi / std::abs(mechanism.units[k]), log.high[k] - middle);
    }
    limits[k] = middle - reach;
    limits[3 * n + k] = middle + reach;
  }
  return limits;
}

/// Tries random poses within those limits, each at the highest speeds and accelerations in random
/// directions.
template <class Lazy = void>
inline SureLimits find_sure_limits(const ArmModel& arm, const LogSurvey& log) {
  const int n = log.joints;
  SureLimits sure{limits_of(arm.mechanism, log)};
  Random random(1);
  std::vector<double> x(sure.limits.size() / 2);
  for (int trial = 0; trial < arm_recipe::sure_trials; ++trial) {
    for (int k = 0; k < 3 * n; ++k) {
      const bool turns = k < n && !arm.mechanism.geometry.joints[k].prismatic;
      const double share = turns ? random.uniform() : static_cast<double>(random.below(2));
      x[k] = sure.limits[k] + share * (sure.limits[3 * n + k] - sure.limits[k]);
    }
    JointValues variances{};
    arm.write_variances({x.data()}, variances.data());
    for (int j = 0; j < n; ++j) {
      if (!(arm.relative_doubt(variances.data(), 1U << j) < arm_recipe::sure_doubt)) {
        sure.exceptions |= 1U << j;
      }
    }
  }
  return sure;
}

}  // namespace ilr::detail
