#pragma once

#include <algorithm>
#include <optional>
#include <utility>

#include "ilr/regression/learn/lesson.hpp"
#include "ilr/regression/learn/revise.hpp"

/// Sequential learning for a regressor (docs/online.md).
namespace ilr::detail {

/// Learns rows after judging them. Returns how many it left out.
template <class Lazy = void>
Index learn_judged(ModelState& state, Judge& judge, RowMatrix raw, Source source,
                   const RegressorOptions& options) {
  const Index given = raw.rows();
  Lesson lesson = lesson_of(state, judge, std::move(raw), source, options);
  Experience& experience = state.experience;
  RowMatrix& taught = lesson.taught;
  const auto weightless = static_cast<double>(given - lesson.left_out - taught.rows());
  if (taught.rows() > 0) {
    Batch batch(Batch::LessArm{}, state, std::move(taught), options.threads);
    // No `Error` can come from here on.
    teach(state, batch, lesson.agreement, options);
  }
  experience.weightless_rows = std::max(experience.weightless_rows + weightless, 0.0);
  experience.watch = std::move(lesson.watch);
  experience.change = std::move(lesson.change);
  experience.payoff = std::move(lesson.payoff);
  experience.held = std::move(lesson.held);
  experience.travel = lesson.travel;
  state.arm = lesson.arm;
  state.ranges += InputRanges::of(lesson.raw, state.frame.inputs);
  follow_misses(state.widening, lesson.verdict);
  // Lasting errors that the arm does not take on are left to the mixture.
  if (state.calibration && options.memory == 0 &&
      experience.change.stage != ArmChange::Stage::calm) {
    open_fades(*state.calibration, state.widening);
  }
  for (Index i = 0; experience.reservoir && i < lesson.raw.rows(); ++i) {
    experience.reservoir->offer(
        row_of(lesson.raw, i),
        lesson.verdict.familiarity[i] < lesson.familiar || experience.change.tolerates());
  }
  if (experience.reservoir && lesson.changes_arm) {
    // The rows so far are of another arm, so they must not count as fresh.
    experience.reservoir->judged = experience.reservoir->arrived;
  }
  return lesson.left_out;
}

/// Learns rows while the model is too young to judge them. Returns how many were spikes.
template <class Lazy = void>
Index learn_unjudged(ModelState& state, RowMatrix raw, const RegressorOptions& options) {
  const Index given = raw.rows();
  Suspects suspects = state.experience.watch.suspects;
  if (state.scales.empty()) {
    remove_rows(raw, spikes_in(raw));
    state.frame = Frame(raw, state.frame.inputs, options.degree);
    state.totals = Totals::none(state.frame);
  } else {
    remove_absurd_rows(raw, state, suspects);
  }
  Batch batch(state, raw, options.threads);
  state.experience.watch.suspects = std::move(suspects);
  state.ranges += batch.ranges();
  teach(state, batch, Agreement::unknown, options);
  for (Index i = 0; state.experience.reservoir && i < raw.rows(); ++i) {
    state.experience.reservoir->offer(row_of(raw, i), true);
  }
  return given - raw.rows();
}

/// Learns from more raw rows (x, y). Returns the number that were left out. If it throws `Error`,
/// the model is as it was.
template <class Lazy = void>
Index update_model(ModelState& state, Judge& judge, RowMatrix raw, int inputs, Source source,
                   const RegressorOptions& options) {
  const bool arm_shaped = may_have_arm(inputs, raw.cols() - inputs, options);
  Index left_out = 0;
  if (state.scales.empty()) {
    ModelState first;
    first.start(options.preset, inputs);
    first.frame.inputs = inputs;
    first.ranges = InputRanges::of(RowMatrix(), inputs);
    if (arm_shaped) {
      first.experience.reservoir.emplace();
    }
    left_out = learn_unjudged(first, std::move(raw), options);
    state = std::move(first);
  } else {
    const Probes probes = state.experience.probes;
    const ErrorSizes sizes = state.experience.watch.sizes;
    const std::optional<Calibration> calibration = state.calibration;
    const double prior_rows = state.prior_rows;
    const std::size_t scales = state.scales.size();
    try {
      place_probes(state, judge, options);
      left_out = state.experience.watch.sizes.usual.empty()
                     ? learn_unjudged(state, std::move(raw), options)
                     : learn_judged(state, judge, std::move(raw), source, options);
    } catch (const Error&) {
      state.experience.probes = probes;
      state.experience.watch.sizes = sizes;
      state.calibration = calibration;
      judge.refresh();
      throw;
    }
    if (state.prior_rows != prior_rows || state.scales.size() != scales ||
        state.rows() >= state.experience.probes.read_at + recipe::rows_between_probings) {
      read_probes(state, judge, options);
    }
  }
  if (revise(state, options)) {
    judge = {};
  }
  return left_out;
}

}  // namespace ilr::detail
