#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "ilr/regression/learn/batch_fit.hpp"
#include "ilr/regression/learn/carry.hpp"

/// Identifying the arm again from the reservoir (docs/online.md, "The arm keeps learning").
namespace ilr::detail {

/// The geometric mean over the joints of an arm's squared error on raw rows. It is taken without
/// history, since two arms need not have the same friction states.
template <class Lazy = void>
inline double arm_error(const ArmModel& arm, const RowsView& raw) {
  return std::exp((arm.errors_on(raw, {}).array().square().colwise().mean() + 1e-300).log().mean());
}

/// The same for the variance of what a model's mixtures have to learn.
template <class Lazy = void>
inline double residual_size(const Knowledge& knowledge) {
  const Index d = knowledge.frame.outputs;
  return std::exp((knowledge.totals.residuals.variance().tail(d).array() *
                       knowledge.frame.unit.tail(d).array().square() +
                   1e-300)
                      .log()
                      .mean());
}

/// Whether enough of the reservoir is new to judge the arm again.
inline bool is_due(const Reservoir& reservoir, bool has_arm) {
  const double needed = std::max<double>(
      recipe::fewest_fresh_rows, (has_arm ? recipe::fresh_share : recipe::fresh_share_without_arm) *
                                     static_cast<double>(reservoir.size()));
  return reservoir.arrived - reservoir.judged >= needed &&
         static_cast<double>(reservoir.fresh()) >= needed;
}

/// Whether the arm has seen no more rows than the reservoir holds, and the model not many more.
inline bool is_young(const Reservoir& reservoir) {
  return reservoir.identified <= recipe::reservoir_rows &&
         reservoir.arrived <= recipe::rows_of_youth;
}

/// An arm's squared error on the last `fresh` of `rows`, against that on the others.
template <class Lazy = void>
inline double surprise_of(const ArmModel& arm, const RowMatrix& rows, Index fresh) {
  return fresh == rows.rows() ? 1e30
                              : arm_error(arm, rows.bottomRows(fresh)) /
                                    arm_error(arm, rows.topRows(rows.rows() - fresh));
}

/// Whether an arm has anything to learn from the reservoir.
inline bool may_improve(const Reservoir& reservoir, double surprise, bool forgets) {
  return reservoir.holds_all() || surprise > recipe::surprise_ratio ||
         (!forgets && is_young(reservoir));
}

/// Whether `found` is of an arm that has changed since. The reservoir may lack the very latest
/// rows, so the held ones count too. Precondition: `knowledge` has an arm.
template <class Lazy = void>
inline bool is_outdated(const ArmModel& found, const Knowledge& knowledge, const RowMatrix& rows) {
  const ArmModel& arm = *knowledge.arm;
  const auto loses_on = [&](const RowMatrix& some) {
    return some.rows() > 0 &&
           arm_error(found, some) > recipe::outdated_ratio * arm_error(arm, some);
  };
  const RowMatrix& held = knowledge.experience.held;
  RowMatrix recent(held.rows(), rows.cols());
  for (Index i = 0; i < held.rows(); ++i) {
    JointValues torques{};
    arm.write_torques({&held(i, 0)}, torques.data());
    recent.row(i) = held.row(i).head(rows.cols());
    add_scaled(&recent(i, knowledge.frame.inputs), torques.data(), 1, knowledge.frame.outputs);
  }
  return loses_on(recent) || loses_on(rows.bottomRows(std::min(recipe::latest_rows, rows.rows())));
}

/// Whether `found`, which was identified from the reservoir's `rows`, explains them well enough to
/// replace `arm`.
template <class Lazy = void>
inline bool is_better(const ArmModel& found, const ArmModel& arm, const Reservoir& reservoir,
                      const RowMatrix& rows) {
  return reservoir.holds_all() ||
         arm_error(found, rows) <
             (is_young(reservoir) ? recipe::young_revision_gain : recipe::revision_gain) *
                 arm_error(arm, rows);
}

/// A fit of the reservoir that is to replace `state`, or nothing. Without a `search`, it refines
/// the geometry of the arm of `state`.
template <class Lazy = void>
std::optional<ModelState> refitted(const ModelState& state, const Reservoir& reservoir,
                                   const RowMatrix& rows, bool search,
                                   const RegressorOptions& options) {
  const ProgressCallback silent;
  ProgressMeter meter(silent);
  const int inputs = state.frame.inputs;
  ModelState fitted;
  Groundwork ground = lay_ground(
      fitted, rows, inputs, options,
      {reservoir.timing, reservoir.history(), search ? nullptr : &state.arm->mechanism, false},
      meter);
  if (!fitted.arm ||
      (state.arm && (!is_better(*fitted.arm, *state.arm, reservoir, rows) ||
                     (options.memory > 0 && is_outdated(*fitted.arm, state, rows))))) {
    return std::nullopt;
  }
  fit_mixtures(fitted, std::move(ground), inputs, recipe::growth_ahead, options, meter);
  if (!reservoir.holds_all() && options.degree == 1 &&
      residual_size(state) < recipe::carried_ratio * residual_size(fitted)) {
    carry_fine_scales(state, fitted, options);
  }
  fitted.ranges = state.ranges;
  Experience& experience = fitted.experience;
  experience.weightless_rows = std::max(state.rows() - fitted.totals.targets.weight(), 0.0);
  experience.probes.read_at = state.rows();
  experience.watch.suspects = state.experience.watch.suspects;
  experience.reservoir = reservoir;
  experience.reservoir->identified = rows.rows();
  return fitted;
}

/// Identifies the arm again, if that is due and helps. Returns whether `state` was replaced.
template <class Lazy = void>
bool revise(ModelState& state, const RegressorOptions& options) {
  std::optional<Reservoir>& reservoir = state.experience.reservoir;
  if (!reservoir || !is_due(*reservoir, state.arm != nullptr)) {
    return false;
  }
  const RowMatrix rows = reservoir->rows();
  const double surprise = state.arm ? surprise_of(*state.arm, rows, reservoir->fresh()) : 1e30;
  reservoir->judged = reservoir->arrived;
  if (!may_have_arm(state.frame.inputs, state.frame.outputs, options) ||
      !may_improve(*reservoir, surprise, options.memory > 0)) {
    return false;
  }
  const bool search = surprise > recipe::search_ratio ||
                      reservoir->arrived >= recipe::search_growth * reservoir->searched;
  reservoir->searched = search ? reservoir->arrived : reservoir->searched;
  std::optional<ModelState> fitted;
  try {
    fitted = refitted(state, *reservoir, rows, search, options);
  } catch (const Error&) {
    // The rows have been learned, and the model is whole. It only keeps the arm that it had.
    return false;
  }
  if (fitted) {
    state = std::move(*fitted);
  }
  return fitted.has_value();
}

}  // namespace ilr::detail
