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

template <class Lazy = void>
inline void stand_on_arm(Knowledge& state, Groundwork& ground, ArmFit fit,
                         const LogHistory& history, int threads) {
  RowMatrix& raw = ground.rows;
  state.arm = std::make_shared<const ArmModel>(fit.folds.back());
  state.logged = moments_of(Data{raw});
  state.experience.travel = history.end();
  ground.report.structure = Structure::arm;
  for (int fold = 0; fold < recipe::folds; ++fold) {
    std::vector<Index> scored = Split(raw.rows(), fold).scored;
    std::transform(scored.begin(), scored.end(), scored.begin(),
                   [&](Index i) { return fit.order[i]; });
    ground.arms.push_back(
        {std::make_shared<const ArmModel>(std::move(fit.folds[fold])), history.at(raw, scored)});
  }
  permute(std::move(fit.order), [&](Index a, Index b) { raw.row(a).swap(raw.row(b)); });
  subtract_arm(state.arm.get(), raw, threads);
}

/// Starts an empty model on raw rows (x, y), and gives it its arm if it is to have one.
template <class Lazy = void>
inline Groundwork lay_ground(Knowledge& state, RowMatrix rows, int inputs,
                             const RegressorOptions& options, ArmHints hints,
                             ProgressMeter& meter) {
  Groundwork ground{std::move(rows)};
  RowMatrix& raw = ground.rows;
  ground.report.spikes = remove_spikes(raw, hints.history ? &hints.history->kept() : nullptr);
  state.start(options.preset, inputs);
  state.ranges = InputRanges::of(raw, inputs);
  double left = share_of_arm;
  if (may_have_arm(inputs, raw.cols() - inputs, options)) {
    const LogHistory& history = hints.history ? *hints.history : hints.history.emplace(raw);
    state.experience.reservoir = Reservoir::of(raw, history, options.seed);
    // The length of the search is unknown, so each race counts as a part of what is left.
    std::optional<ArmFit> fit = fit_arm(raw, hints, options, [&] {
      meter.advance(left / 6, 0, 0);
      left -= left / 6;
    });
    if (fit) {
      stand_on_arm(state, ground, std::move(*fit), history, options.threads);
    }
  }
  meter.advance(left, 0, 0);
  return ground;
}

}  // namespace ilr::detail
