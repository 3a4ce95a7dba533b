#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "ilr/regression/baseline/trend_fit.hpp"
#include "ilr/regression/learn/groundwork.hpp"
#include "ilr/regression/validate/held_out.hpp"

namespace ilr::detail {

// Of the progress of a fit.
inline constexpr double share_of_scales = 0.45;
inline constexpr double share_of_folds = 0.28;

/// The options for fitting one scale.
template <class Lazy = void>
inline FitOptions scale_options(const RegressorOptions& options, const Knowledge& knowledge,
                                int index, int size) {
  FitOptions fit;
  fit.components = size;
  fit.seed = Random(options.seed + 1).bits() + index;
  const PresetSettings settings = knowledge.settings();
  fit.metric = knowledge.metric();
  fit.moves = settings.moves;
  fit.start = settings.start;
  fit.max_iterations = settings.max_iterations;
  fit.tolerance =
      settings.row_tolerance + settings.value_tolerance * static_cast<double>(fit.metric.size());
  return fit;
}

/// A fitted scale, in a fifth of the memory that it takes with its posteriors.
struct FittedScale {
  FitReport report;
  PackedMoments statistics;
};

/// Fits every scale, each on its own thread if there are several.
template <class Lazy = void>
std::vector<FittedScale> fit_scales(const Knowledge& knowledge, const std::vector<int>& sizes,
                                    LearningRows& rows, std::vector<Partition>& partitions,
                                    const RegressorOptions& options, ProgressMeter& meter,
                                    double share) {
  const Frame& frame = knowledge.frame;
  const int count = size_of(sizes);
  std::vector<FittedScale> fitted(count);
  partitions.resize(count);
  const auto fit_scale = [&](int s, const RowMatrix& learned, int threads) {
    FitOptions fit = scale_options(options, knowledge, s, sizes[s]);
    fit.threads = threads;
    // The number of iterations is unknown, so each counts as a third of what is left.
    double left = share / count;
    fit.progress = [&](const Progress& progress) {
      meter.advance(left / 3, progress.bound, progress.components);
      left -= left / 3;
      return true;
    };
    // Only the statistics are wanted, so this runs VBEM itself, which spares the last components.
    const Scale empty = empty_scale(knowledge, options, s, sizes[s]);
    Posterior<LocalModel, StickBreaking<>> posterior{
        empty.prior(), empty.truncation(), empty.concentration(), {}, {}};
    const Metric metric(fit.metric);
    Random random(fit.seed);
    std::vector<int> labels = starting_labels(posterior, {learned}, metric, fit, random);
    const FitReport report = run_vbem(posterior, {learned}, metric, labels, fit, 0,
                                      knowledge.settings().pooled ? recipe::usual_iterations : 0);
    partitions[s].labels.assign(labels);
    partitions[s].size = posterior.size();
    partitions[s].concentration = posterior.concentration;
    fitted[s].report = report;
    fitted[s].statistics = PackedMoments(posterior.statistics);
    meter.advance(left, report.bound, report.components);
  };
  for_each_scale(rows, frame.baseline, frame.coarse_scales, count, options.threads,
                 Sharing::finest_alone, fit_scale);
  return fitted;
}

/// One report for the scales that were kept. The bound is the mean of theirs, which bounds the
/// evidence of their pool.
inline FitReport pooled_report(const std::vector<FittedScale>& scales) {
  FitReport pooled{true, 0, 0, 0};
  for (const FittedScale& scale : scales) {
    pooled.converged = pooled.converged && scale.report.converged;
    pooled.iterations = std::max(pooled.iterations, scale.report.iterations);
    pooled.bound += scale.report.bound / size_of(scales);
    pooled.components += scale.report.components;
  }
  return pooled;
}

/// The second half of a fit (docs/internals/model.md, "The standard preset"). The mixtures are to
/// learn `growth` times these rows in the end.
template <class Lazy = void>
RegressorReport fit_mixtures(ModelState& state, Groundwork ground, int inputs, double growth,
                             const RegressorOptions& options, ProgressMeter& meter) {
  state.frame = Frame(ground.rows, inputs, options.degree);
  LearningRows rows(state.frame, state.arm.get(), std::move(ground.rows), options.threads);
  const int folds = rows.count() >= recipe::fewest_rows_for_folds ? recipe::folds : 0;
  const std::vector<Baseline> baselines =
      state.settings().pooled ? fit_baselines(rows.targets(), inputs, state.frame.outputs, folds,
                                              options.seed, options.threads)
                              : std::vector<Baseline>(folds + 1, state.frame.baseline);
  state.frame.baseline = baselines.back();
  state.totals = rows.totals();
  state.renew_prior();
  const bool size_given = !state.settings().pooled && options.max_components > 0;
  state.finest = size_given ? options.max_components
                            : static_cast<double>(rows.count()) / state.rows_per_component;

  const std::vector<int> sizes = earned_sizes(state, ceiling_of(state, options));
  state.frame.coarse_scales = coarse_count(sizes, static_cast<double>(rows.count()));

  std::vector<Partition> partitions;
  std::vector<FittedScale> fitted =
      fit_scales(state, sizes, rows, partitions, options, meter, share_of_scales);
  FitReport report = pooled_report(fitted);
  if (folds > 0) {
    fitted.resize(cross_validate(
        state, rows, partitions, baselines, ground.arms, growth, options.threads,
        [&] { meter.advance(share_of_folds / folds, report.bound, report.components); }));
    report = pooled_report(fitted);
  }
  rows.clear();
  partitions.clear();
  for (int s = 0; s < size_of(fitted); ++s) {
    state.scales.push_back(empty_scale(state, options, s, sizes[s]));
  }
  parallel_for(size_of(fitted), options.threads, [&](Index task) {
    const Index s = size_of(fitted) - 1 - task;
    state.scales[s].assign({std::exchange(fitted[s].statistics, {}).unpacked()},
                           fitted.size() == 1 ? options.threads : 1);
  });
  // A scale added later starts as a copy of the last one, and must learn the same targets.
  if (state.frame.coarse_scales >= size_of(fitted)) {
    state.frame.coarse_scales = most_scales;
  }
  if (fitted.size() < sizes.size() || state.settings().moves) {
    state.finest = state.scales.back().size();
    const double each = state.totals.targets.weight() / state.finest;
    state.rows_per_component =
        state.arm ? std::max(each, state.rows_per_component)
                  : std::min(std::max(each / recipe::later_growth, state.rows_per_component),
                             recipe::most_rows_per_component);
  }
  meter.advance(1, report.bound, report.components);
  static_cast<FitReport&>(ground.report) = report;
  return ground.report;
}

/// Learns a new model from raw rows (x, y).
template <class Lazy = void>
RegressorReport fit_model(ModelState& state, RowMatrix raw, int inputs,
                          const RegressorOptions& options, ArmHints hints = {}, double growth = 1) {
  ProgressMeter meter(options.progress);
  Groundwork ground = lay_ground(state, std::move(raw), inputs, options, std::move(hints), meter);
  return fit_mixtures(state, std::move(ground), inputs, growth, options, meter);
}

}  // namespace ilr::detail
