#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/arm/arm_model.hpp"
#include "ilr/arm/identify/survey.hpp"
#include "ilr/core/random.hpp"

/// Where an arm is so well known that trust needs no doubt computed (docs/arm.md, "Trust").
namespace ilr::detail {

/// The limits of motion that is `pace` times as fast as the log's. They let a revolute joint make
/// a whole turn.
inline std::vector<double> limits_at_pace(const Mechanism& mechanism, const LogSurvey& log,
                                          double pace) {
  const int n = log.joints;
  std::vector<double> limits(6 * static_cast<std::size_t>(n));
  for (int k = 0; k < 3 * n; ++k) {
    const double middle = k < n ? (log.low[k] + log.high[k]) / 2 : 0;
    double reach = (k < 2 * n ? pace : pace * pace) * std::max(-log.low[k], log.high[k]);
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

/// Whether the doubt is small in random poses within the limits, each at the highest speeds and
/// accelerations in random directions.
template <class Lazy = void>
inline bool is_sure_within(const ArmModel& arm, const std::vector<double>& limits) {
  const int n = size_of(arm.joints);
  Random random(1);
  std::vector<double> x(limits.size() / 2);
  for (int trial = 0; trial < arm_recipe::sure_trials; ++trial) {
    for (int k = 0; k < 3 * n; ++k) {
      const bool turns = k < n && !arm.mechanism.geometry.joints[k].prismatic;
      const double share = turns ? random.uniform() : static_cast<double>(random.below(2));
      x[k] = limits[k] + share * (limits[3 * n + k] - limits[k]);
    }
    JointValues variances{};
    arm.write_variances({x.data()}, variances.data());
    if (!(arm.relative_doubt(variances.data()) < arm_recipe::sure_doubt)) {
      return false;
    }
  }
  return true;
}

/// For `ArmModel::sure_limits`: the fastest that pass.
template <class Lazy = void>
inline std::vector<double> find_sure_limits(const ArmModel& arm, const LogSurvey& log) {
  for (const double pace : arm_recipe::sure_paces) {
    if (std::vector<double> limits = limits_at_pace(arm.mechanism, log, pace);
        is_sure_within(arm, limits)) {
      return limits;
    }
  }
  return {};
}

}  // namespace ilr::detail
