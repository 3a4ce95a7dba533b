#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <vector>

#include "ilr/plan/check.hpp"
#include "ilr/plan/search.hpp"
#include "ilr/plan/unlearned.hpp"

/// From limits to a checked motion (docs/planning.md).
///
/// 1. Draw typical states within the limits, and choose the arms to plan for: the model's, the
///    described one, or a few random ones, which take turns.
/// 2. Descend on the mean log of each joint's `LeftoverDoubt`, within its `Corridor`.
/// 3. Shrink the motion towards the start if its torques are still too high.
/// 4. Check its rows, apart from all that.
namespace ilr::detail {

inline void validate(const ArmLimits& limits) {
  require(!limits.empty() && limits.size() <= most_joints, "a motion needs from 1 to 16 joints");
  for (int j = 0; j < size_of(limits); ++j) {
    const JointLimits& joint = limits[j];
    const auto check = [&](bool condition, const std::string& fault) {
      require(condition, (joint_label(limits, j) + ": " + fault).c_str());
    };
    for (const auto& [name, value] : {std::pair{"low", joint.low},
                                      {"high", joint.high},
                                      {"start", joint.start},
                                      {"speed", joint.speed},
                                      {"acceleration", joint.acceleration},
                                      {"torque", joint.torque.value_or(0)}}) {
      check(is_finite(value) && std::abs(value) <= 1e12,
            name + std::string(" is missing, infinite or over 1e12"));
    }
    check(joint.high - joint.low > 1e-9 * (1 + std::abs(joint.low)), "low must be below high");
    check(joint.low <= joint.start && joint.start <= joint.high,
          "start must be between low and high");
    check(joint.speed > 1e-9, "speed must be positive");
    check(joint.acceleration > 1e-9, "acceleration must be positive");
    check(joint.torque.value_or(1) > 1e-9, "torque must be positive");
  }
}

inline void validate(const PlanOptions& options, double seconds) {
  const auto is_between = [](double value, double low, double high) {
    return is_finite(value) && value >= low && value <= high;
  };
  require(is_between(seconds, 2, 600), "seconds must be from 2 to 600");
  require(is_between(options.rate, 20, 10000), "the rate must be from 20 to 10000 rows a second");
  require(options.threads >= 0, "threads must not be negative");
}

/// Shrinks the `points` of a search towards the start pose until their torques are within the
/// limits.
template <class Lazy = void>
PlannedMotion within_torque_limits(const MotionSearch& search, RowMatrix& points,
                                   const TorqueGauge& gauge, const ArmLimits& limits) {
  for (double cut = 0.01;; cut *= 1.4) {
    PlannedMotion motion = search.motion_of(points);
    motion.torque_share = torque_shares(motion, gauge);
    int worst = 0;
    if (motion.torque_share.maxCoeff(&worst) <= 1 - plan_recipe::margin) {
      return motion;
    }
    require(cut < 0.8, (joint_label(limits, worst) +
                        ": no motion was found that keeps within its torque limit")
                           .c_str());
    points *= 1 - cut;
  }
}

template <class Lazy = void>
void require_holdable(const ArmLimits& limits, TorqueGauge gauge, bool by_model) {
  std::vector<double> rest(3 * limits.size());
  std::transform(limits.begin(), limits.end(), rest.begin(),
                 [](const JointLimits& joint) { return joint.start; });
  const JointValues shares = gauge.at(rest.data());
  for (int j = 0; j < size_of(limits); ++j) {
    if (!(shares[j] <= 1 - plan_recipe::margin)) {
      throw Error(joint_label(limits, j) + ": holding the start pose may already take " +
                  std::to_string(std::lround(std::min(100 * shares[j], 1e9))) +
                  "% of its torque limit" +
                  (by_model ? ", with the model's error bars; start at a pose that its log holds"
                            : ", with an allowance for friction"));
    }
  }
}

/// `model` may be empty, and `chain` null.
template <class Lazy = void>
PlannedMotion plan(const Predictor<>& model, const Chain* chain, const ArmLimits& limits,
                   double seconds, const PlanOptions& options) {
  validate(limits);
  validate(options, seconds);
  Random random(options.seed);
  const RowMatrix typical = typical_states(limits, random);
  const auto described = chain != nullptr ? described_arm(*chain, typical, random) : nullptr;
  const TorqueGauge gauge(limits, model, described);
  if (gauge.has_limits()) {
    require(model.outputs() > 0 || (chain != nullptr && has_mass(*chain)),
            "torque limits need a model, or a description with masses");
    require_holdable(limits, gauge, model.outputs() > 0);
  }
  std::vector<LeftoverDoubt> doubts;
  if (model.has_arm()) {
    const Tables& tables = Access::tables(model);
    doubts.emplace_back(tables.arm, tables.calibration.arm_errors, typical, options.threads);
  } else {
    for (int k = 0; k < (described ? 1 : plan_recipe::random_arms); ++k) {
      doubts.emplace_back(described ? described : random_arm(limits, typical, random), ArmErrors(),
                          typical, options.threads);
    }
  }

  const auto report = [&](double done) {
    if (options.progress && !options.progress({done})) {
      throw Cancelled();
    }
  };
  const Spline spline(seconds, options.rate);
  MotionSearch search(limits, spline, random.bits());
  for (int k = 0; k < plan_recipe::iterations; ++k) {
    const double done = static_cast<double>(k) / plan_recipe::iterations;
    report(done);
    search.step(doubts[k % doubts.size()], gauge, plan_recipe::first_step * (1 - done),
                options.threads);
  }
  RowMatrix points = search.finish();
  PlannedMotion motion = within_torque_limits(search, points, gauge, limits);
  require_within(motion, limits);

  const RowMatrix learned = search.samples(points, 0.5);
  const auto mean_doubt = [&](double duration) -> Vector<Dynamic> {
    Vector<Dynamic> logs = Vector<Dynamic>::Zero(size_of(limits));
    for (const LeftoverDoubt& doubt : doubts) {
      logs.array() += doubt.after(learned, duration).array().log();
    }
    return (logs / (2 * size_of(doubts))).array().exp();
  };
  motion.doubt_before = mean_doubt(0);
  motion.doubt_after = mean_doubt(spline.seconds());
  report(1);
  return motion;
}

}  // namespace ilr::detail
