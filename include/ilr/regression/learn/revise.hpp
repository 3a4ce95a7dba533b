#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "ilr/regression/learn/batch_fit.hpp"
#include "ilr/regression/learn/carry.hpp"

/// Identifying the arm again from the reservoir.
///
/// While the reservoir holds all rows, a better arm brings a new fit of them all. Later, the fine
/// components are carried over to it. That loses a little of what they had memorised, so the whole
/// new model must win too. After a change of payload, the geometry stays until most of the
/// reservoir has the new one. A model from format 1 or 2 has no reservoir.
namespace ilr::detail {

/// The geometric mean over the joints of their squared `errors`.
template <class Lazy = void>
inline double mean_square(const RowsView& errors) {
  return std::exp((errors.array().square().colwise().mean() + 1e-300).log().mean());
}

/// That of a whole model on raw rows.
template <class Lazy = void>
double model_error(const ModelState& state, const RowMatrix& raw, const RegressorOptions& options) {
  return mean_square(Judge().verdict(state, raw, {}, options).errors);
}

/// The same for the variance of what a model's mixtures have to learn.
template <class Lazy = void>
inline double residual_size(const Knowledge& knowledge) {
  const Index d = knowledge.frame.outputs;
  return mean_square(knowledge.totals.residuals.variance()
                         .tail(d)
                         .cwiseSqrt()
                         .cwiseProduct(knowledge.frame.unit.tail(d))
                         .transpose());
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

/// Whether an arm has anything to learn from the reservoir.
inline bool may_improve(const Reservoir& reservoir, double surprise, bool forgets) {
  return reservoir.holds_all() || surprise > recipe::surprise_ratio ||
         (!forgets && is_young(reservoir));
}

/// The reservoir's rows, of which the last are `fresh`.
struct Review {
  const Reservoir& reservoir;
  RowMatrix rows;
  Index fresh;
  /// Of the present arm, if there is one. They are taken without history, since two arms need not
  /// have the same friction states.
  RowMatrix errors{};

  /// The squared error on the fresh rows, against that on the others.
  template <class Lazy = void>
  [[nodiscard]] double surprise() const {
    return errors.size() == 0 || fresh == rows.rows()
               ? 1e30
               : mean_square(errors.bottomRows(fresh)) /
                     mean_square(errors.topRows(rows.rows() - fresh));
  }
};

/// The squared error of the arm `found` against that of the old one: the geometric mean of that
/// on all rows and on the fresh ones, which show how the old one does on new motion. But if it
/// loses on either, as on the fresh rows after a change of payload, it is that loss.
template <class Lazy = void>
inline double error_ratio(const ArmModel& found, const Review& review) {
  const RowMatrix errors = found.errors_on(review.rows, {});
  const auto ratio_on_last = [&](Index count) {
    return mean_square(errors.bottomRows(count)) / mean_square(review.errors.bottomRows(count));
  };
  const double all = ratio_on_last(errors.rows());
  const double fresh = ratio_on_last(review.fresh);
  return std::max(all, fresh) >= 1 ? std::max(all, fresh) : std::sqrt(all * fresh);
}

/// A fit of the reservoir that is to replace `state`, or nothing. Without a `search`, it refines
/// the geometry of the arm of `state`.
template <class Lazy = void>
std::optional<ModelState> refitted(const ModelState& state, const Review& review, bool search,
                                   const RegressorOptions& options) {
  const Reservoir& reservoir = review.reservoir;
  const RowMatrix& rows = review.rows;
  const ProgressCallback silent;
  ProgressMeter meter(silent);
  const int inputs = state.frame.inputs;
  ModelState fitted;
  Groundwork ground = lay_ground(
      fitted, rows, inputs, options,
      {reservoir.timing, reservoir.history(), search ? nullptr : &state.arm->mechanism, false},
      meter);
  const double ratio = fitted.arm && state.arm ? error_ratio(*fitted.arm, review) : 0;
  if (!fitted.arm || ratio >= (reservoir.holds_all() ? 1 : recipe::revision_gain)) {
    return std::nullopt;
  }
  // Rows earn no more components than they did, in this fit and after it.
  fitted.rows_per_component = state.rows_per_component;
  fit_mixtures(fitted, std::move(ground), inputs, recipe::growth_ahead, options, meter);
  fitted.rows_per_component = state.rows_per_component;
  if (!reservoir.holds_all() &&
      residual_size(state) < recipe::carried_ratio * residual_size(fitted)) {
    if (options.degree == 1) {
      carry_fine_scales(state, fitted, options);
    }
    // As in a fit, the gain on new motion must outweigh any loss on known motion.
    const double known = model_error(fitted, rows, options) / model_error(state, rows, options);
    if (ratio * std::pow(known, recipe::known_weight) > 1) {
      return std::nullopt;
    }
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
  if (!reservoir || state.experience.change.withholds() ||
      !is_due(*reservoir, state.arm != nullptr)) {
    return false;
  }
  Review review{*reservoir, reservoir->rows(), reservoir->fresh()};
  if (state.arm) {
    review.errors = state.arm->errors_on(review.rows, {});
  }
  const double surprise = review.surprise();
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
    fitted = refitted(state, review, search, options);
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
