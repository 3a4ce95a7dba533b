#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "ilr/regression/baseline/arm_baseline.hpp"
#include "ilr/regression/learn/progress_meter.hpp"
#include "ilr/regression/learn/spikes.hpp"
#include "ilr/regression/validate/held_out.hpp"

/// The first half of a fit: which rows are learned, and the arm.
namespace ilr::detail {

inline constexpr double share_of_arm = 0.25;  ///< Of the progress of a fit.

/// What the mixtures are fitted to.
struct Groundwork {
  /// Raw rows (x, y). With an arm they hold what it leaves, in the order of its motion, so that the
  /// folds' stretches are the same.
  RowMatrix rows;
  std::vector<FoldArm> arms{};  ///< Of the folds.
  RegressorReport report{};     ///< But for its `FitReport`.
};

/// Renumbers stretches that were found among the rows `places` of a log of `rows` rows. Each then
/// reaches to the sound rows on either side.
inline void place_in_log(std::vector<BadStretch>& stretches, const std::vector<Index>& places,
                         Index rows) {
  for (BadStretch& stretch : stretches) {
    const Index end = stretch.first_row + stretch.rows;
    stretch.first_row = stretch.first_row > 0 ? places[stretch.first_row - 1] + 1 : 0;
    stretch.rows = (end < size_of(places) ? places[end] : rows) - stretch.first_row;
  }
}

template <class Lazy = void>
inline void stand_on_arm(Knowledge& state, Groundwork& ground, ArmFit fit,
                         const LogHistory& history, int threads) {
  RowMatrix& raw = ground.rows;
  state.arm = std::make_shared<const ArmModel>(fit.folds.back());
  state.experience.travel = history.end();
  ground.report.structure = Structure::arm;
  ground.report.findings = std::move(fit.findings);
  const Index count = size_of(fit.order);
  state.experience.weightless_rows = size_of(fit.sound) - count;
  for (int fold = 0; fold < recipe::folds; ++fold) {
    std::vector<Index> scored = Split(count, fold).scored;
    std::transform(scored.begin(), scored.end(), scored.begin(),
                   [&](Index i) { return fit.order[i]; });
    ground.arms.push_back(
        {std::make_shared<const ArmModel>(std::move(fit.folds[fold])), history.at(raw, scored)});
  }
  // A log can be large, so the rows that stay are moved to its front.
  std::vector<bool> is_kept(raw.rows());
  for (const Index row : fit.order) {
    is_kept[row] = true;
  }
  const std::vector<Index> others = unmarked(is_kept);
  fit.order.insert(fit.order.end(), others.begin(), others.end());
  permute(std::move(fit.order), [&](Index a, Index b) { raw.row(a).swap(raw.row(b)); });
  raw.conservativeResize(count, Eigen::NoChange);
  state.logged = moments_of(Data{raw});
  subtract_arm(state.arm.get(), raw, threads);
}

/// Starts an empty model on raw rows (x, y), and gives it its arm if it is to have one.
template <class Lazy = void>
inline Groundwork lay_ground(Knowledge& state, RowMatrix rows, int inputs,
                             const RegressorOptions& options, ArmHints hints,
                             ProgressMeter& meter) {
  Groundwork ground{std::move(rows)};
  RowMatrix& raw = ground.rows;
  const std::vector<bool> spikes = spikes_in(raw);
  ground.report.spikes = remove_rows(raw, spikes);
  if (hints.history) {
    remove_rows(hints.history->kept(), spikes);
  }
  state.start(options.preset, inputs);
  double left = share_of_arm;
  if (may_have_arm(inputs, raw.cols() - inputs, options)) {
    const LogHistory& history = hints.history ? *hints.history : hints.history.emplace(raw);
    // The length of the search is unknown, so each race counts as a part of what is left.
    std::optional<ArmFit> fit = fit_arm(raw, hints, options, [&] {
      meter.advance(left / 6, 0, 0);
      left -= left / 6;
    });
    state.experience.reservoir = Reservoir::of(
        raw, history, fit ? fit->sound : even_sample(raw.rows(), raw.rows()), options.seed);
    if (fit) {
      stand_on_arm(state, ground, std::move(*fit), history, options.threads);
    }
  }
  state.ranges = InputRanges::of(raw, inputs);
  place_in_log(ground.report.findings.left_out, unmarked(spikes), size_of(spikes));
  meter.advance(left, 0, 0);
  return ground;
}

}  // namespace ilr::detail
