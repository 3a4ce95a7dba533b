#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "ilr/arm/identify/polish.hpp"
#include "ilr/core/runs.hpp"

/// Torques that were logged later than their motion (docs/faults.md, "Timing").
namespace ilr::detail {

/// The rows of `values` at a place between two of them, by a cubic through four of those `within`.
/// Beyond its ends, the first or the last row stands in.
template <class Lazy = void>
inline Vector<Dynamic> row_between(const RowsView& values, double place, Span within) {
  const auto before = static_cast<Index>(std::floor(place));
  const double t = place - static_cast<double>(before);
  const std::array<double, 4> weights{-t * (t - 1) * (t - 2) / 6, (t + 1) * (t - 1) * (t - 2) / 2,
                                      -(t + 1) * t * (t - 2) / 2, (t + 1) * t * (t - 1) / 6};
  Vector<Dynamic> row = Vector<Dynamic>::Zero(values.cols());
  for (Index k = 0; k < 4; ++k) {
    row += weights[k] * row_of(values, std::clamp(before - 1 + k, within.begin, within.end - 1));
  }
  return row;
}

/// The run of consecutive rows that holds `row`. `starts` are from `LogHistory`.
inline Span run_about(Index row, const std::vector<Index>& starts, Index rows) {
  const auto next = std::upper_bound(starts.begin(), starts.end(), row);
  return {next == starts.begin() ? 0 : next[-1], next == starts.end() ? rows : *next};
}

/// Gives each row of `torques` the one that came `delay` rows later. Returns the rows that have
/// none, since their recording ended before.
template <class Lazy = void>
inline std::vector<Index> undo_delay(Eigen::Ref<RowMatrix> torques, double delay,
                                     const std::vector<Index>& starts) {
  const RowMatrix logged = torques;
  std::vector<Index> lacking;
  for (Index i = 0; i < logged.rows(); ++i) {
    const Span run = run_about(i, starts, logged.rows());
    const double place = static_cast<double>(i) + delay;
    torques.row(i) = row_between(logged, place, run);
    if (const auto nearest = std::llround(place); nearest < run.begin || nearest >= run.end) {
      lacking.push_back(i);
    }
  }
  return lacking;
}

/// By how much undoing a delay must lower the log of the noise. A motor's current does lead the
/// motion a little, so an early torque has to be far clearer than a late one.
inline double least_gain_of(double delay) {
  return delay > 0 ? arm_recipe::delay_gain : arm_recipe::convention_gain;
}

/// The delay of a log's torques in rows, or 0 unless undoing it explains enough of what `arm`
/// leaves. One that only `corrects` an earlier estimate need not.
///
/// A late torque errs by the delay times its slope. That slope is the model's, since a measured one
/// is noisy, and interpolating between noisy rows would look like a gain by itself.
template <class Lazy = void>
inline double find_delay(ArmEstimate arm, const ArmLog& log, bool corrects, Random random) {
  if (!log.history.is_motion() || log.history.is_of_sample()) {
    return 0;
  }
  const Index n = log.survey.joints;
  LogSample sample = LogSample::of(log, arm_recipe::screen_rows, 1, random);
  auto torques = sample.rows.middleCols(3 * n, n);
  const auto run_of = [&](Index i) {
    return run_about(sample.times[i], log.history.starts(), log.rows.rows());
  };
  // Each run of rows loses as many at its end.
  const double longest = 0.1 * static_cast<double>(log.rows.rows()) / size_of(log.history.starts());
  double delay = 0;
  double gain = 0;
  for (int round = 0; round < arm_recipe::most_screen_rounds; ++round) {
    const ArmModel model = model_of(arm, log);
    sample.write_friction_columns(model, log.survey);
    RowMatrix slopes(torques.rows(), n);
    for (Index i = 0; i < slopes.rows(); ++i) {
      JointValues before{};
      const Span run = run_of(i);
      model.write_torques({&log.rows(std::max(sample.times[i] - 1, run.begin), 0)}, before.data());
      model.write_torques({&log.rows(std::min(sample.times[i] + 1, run.end - 1), 0)},
                          &slopes(i, 0));
      add_scaled(&slopes(i, 0), before.data(), -1, n);
    }
    // With the weights fitted anew, each joint's noise is a parabola in a further delay.
    std::array<Eigen::ArrayXd, 3> noises;
    const RowMatrix aligned = torques;
    for (int k = 0; k < 3; ++k) {
      torques = aligned + (k - 1) / 2.0 * slopes;
      ArmEstimate trial = arm;
      trial.fit_weights(ColumnSums(sample.rows, arm.design).of(arm.mechanism, nullptr));
      noises[k] = trial.noise;
    }
    const Eigen::ArrayXd bends = ((noises[0] + noises[2]) / 2 / noises[1] - 1).max(1e-12);
    const double step = ((noises[0] - noises[2]) / noises[1]).sum() / 4 / bends.sum();
    delay += step;
    gain = (bends * delay * delay).log1p().mean();
    const bool slight = (bends * step * step).mean() < arm_recipe::delay_gain / 100;
    if (!(std::abs(delay) < longest) || (!corrects && gain < least_gain_of(delay) / 4)) {
      return 0;
    }
    if (slight) {
      break;
    }
    for (Index i = 0; i < torques.rows(); ++i) {
      torques.row(i) = row_between(log.rows.rightCols(n),
                                   static_cast<double>(sample.times[i]) + delay, run_of(i));
    }
    polish(arm, sample, log, 1, arm_recipe::screen_iterations);
  }
  return corrects || gain > least_gain_of(delay) ? delay : 0;
}

}  // namespace ilr::detail
