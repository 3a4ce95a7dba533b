#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <vector>

#include "ilr/arm/identify/identify.hpp"
#include "ilr/regression/baseline/trend_fit.hpp"
#include "ilr/regression/model/frame.hpp"
#include "ilr/regression/model/presets.hpp"

/// Whether a model stands on an arm (docs/arm.md).
namespace ilr::detail {

/// Whether a model of these sizes may get an arm. Throws if the options demand one that it cannot
/// have.
inline bool may_have_arm(Index inputs, Index outputs, const RegressorOptions& options) {
  const bool shaped = inputs == 3 * outputs && outputs <= most_joints;
  if (!demands_arm(options)) {
    return options.structure == Structure::automatic && shaped &&
           settings_of(options.preset).pooled;
  }
  require(shaped, "an arm needs three inputs (q, qd, qdd) for each torque, and at most 16 joints");
  if (options.chain) {
    require_size("number of joints in the chain", options.chain->joints(), outputs);
  }
  return true;
}

/// Whether an arm explains most of the torque of held-out motion, and does well enough there
/// against the linear model and trend that would stand in its place.
template <class Lazy = void>
inline bool arm_pays(const ArmFit& fit, const RowsView& raw, const LogHistory& history,
                     const LogTiming& timing, const RegressorOptions& options) {
  std::vector<Index> sample = even_sample(size_of(fit.order), recipe::arm_trial_rows);
  std::transform(sample.begin(), sample.end(), sample.begin(),
                 [&](Index i) { return fit.order[i]; });
  const RowMatrix rows = rows_at(raw, sample);
  const RowMatrix states = history.at(raw, sample);
  const int joints = size_of(fit.folds[0].joints);
  const Frame frame(rows, 3 * joints, 1);
  // Each joint's mean squared error on each stretch, in standard units.
  const auto errors_of = [&](const auto& write_errors) {
    AnyMatrix sums = AnyMatrix::Constant(joints, recipe::folds, 1e-12);
    Vector<Dynamic> errors(joints);
    for (Index i = 0; i < rows.rows(); ++i) {
      const int fold = stretch_of(i, rows.rows(), recipe::folds);
      write_errors(i, fold, errors);
      sums.col(fold) += errors.cwiseAbs2();
    }
    return AnyMatrix(sums * recipe::folds / static_cast<double>(rows.rows()));
  };
  const auto geometric_mean = [](const auto& values) {
    return std::exp(values.array().log().mean());
  };
  const AnyMatrix of_arm = errors_of([&](Index i, int fold, Vector<Dynamic>& errors) {
    fit.folds[fold].write_torques({&rows(i, 0), states_at(states, i)}, errors.data());
    errors = (row_of(rows, i).tail(joints) - errors).cwiseQuotient(frame.unit.tail(joints));
  });
  if (!(geometric_mean(of_arm.cwiseMax(recipe::slight_error)) < recipe::most_unexplained)) {
    return false;
  }
  if (timing.is_motion && geometric_mean(of_arm) < recipe::slight_error) {
    return true;
  }
  const RowMatrix standard = frame.standardized(rows);
  const std::vector<Baseline> baselines =
      fit_baselines(standard, frame.inputs, joints, recipe::folds, options.seed, options.threads);
  const AnyMatrix of_trend = errors_of([&](Index i, int fold, Vector<Dynamic>& errors) {
    errors = row_of(standard, i).tail(joints);
    add_affine(baselines[fold].linear, &standard(i, 0), -1, errors.data(), joints);
    baselines[fold].trend.add_to(&standard(i, 0), -1, errors.data());
  });
  return geometric_mean(of_arm.cwiseQuotient(of_trend)) <
         (timing.is_motion ? recipe::motion_arm_ratio : recipe::arm_ratio);
}

/// What is known of a sample of a log beforehand.
struct ArmHints {
  std::optional<LogTiming> timing;  ///< These two are needed unless the rows are consecutive.
  std::optional<LogHistory> history{};
  const Mechanism* start = nullptr;  ///< One to refine, in place of a search.
  /// Not if more of the same log is to follow, which would still have it.
  bool undoes_delay = true;
};

/// The arm of raw rows (x, y), or nothing if there is to be none. `pulse` may throw, to cancel.
/// An arm may shift the torques in time.
/// Precondition: `may_have_arm`, and the hints have a history.
template <class Lazy = void>
inline std::optional<ArmFit> fit_arm(RowMatrix& raw, const ArmHints& hints,
                                     const RegressorOptions& options,
                                     const std::function<void()>& pulse) {
  if (demands_arm(options)) {
    require(raw.rows() >= recipe::fewest_rows_for_folds, "an arm needs at least 24 rows");
  } else if (raw.rows() < recipe::fewest_rows_for_arm) {
    return std::nullopt;
  }
  const LogTiming timing = hints.timing ? *hints.timing : timing_of(raw);
  const IdentifyOptions identify{options.chain ? &*options.chain : nullptr,
                                 timing.acceleration_unit,
                                 hints.start,
                                 hints.undoes_delay,
                                 recipe::folds,
                                 options.seed,
                                 options.threads,
                                 pulse};
  return Identification(raw, *hints.history, identify).run([&](const ArmFit& physics) {
    return demands_arm(options) || arm_pays(physics, raw, *hints.history, timing, options);
  });
}

}  // namespace ilr::detail
