#pragma once

#include <algorithm>
#include <mutex>
#include <utility>
#include <vector>

#include "ilr/regression/held_out.hpp"
#include "ilr/regression/spikes.hpp"

namespace ilr::detail {

/// Reports the progress of work that several threads share, one call at a time.
class ProgressMeter {
 public:
  explicit ProgressMeter(const ProgressCallback& callback) : callback_(callback) {}

  /// Counts a further share of the work as done. Throws `Cancelled` if the callback says so.
  void advance(double share, double bound, int components) {
    const std::lock_guard<std::mutex> lock(mutex_);
    done_ = std::min(done_ + share, 1.0);
    cancelled_ = cancelled_ || (callback_ && !callback_({done_, bound, components}));
    if (cancelled_) {
      throw Cancelled();
    }
  }

 private:
  const ProgressCallback& callback_;
  std::mutex mutex_;
  double done_ = 0;
  bool cancelled_ = false;
};

/// The options for fitting one scale.
inline FitOptions scale_options(const RegressorOptions& options, const Knowledge& knowledge,
                                int index, int size) {
  FitOptions fit;
  fit.components = size;
  fit.seed = Random(options.seed + 1).bits() + index;
  fit.metric = metric_for(options.preset, knowledge.frame, knowledge.totals);
  fit.moves = options.preset == Preset::single;
  if (options.preset == Preset::standard) {
    fit.start = Start::nested_kmeans;
    fit.max_iterations = static_cast<int>(recipe::max_iterations);
    fit.tolerance = recipe::tolerance * static_cast<double>(fit.metric.size());
  } else if (options.preset == Preset::paper) {
    fit.tolerance = 1e-3 * static_cast<double>(fit.metric.size());
  }
  return fit;
}

/// A fitted scale, without its posteriors, which are twice the size of its statistics.
struct FittedScale {
  FitReport report;
  std::vector<Moments<Dynamic>> statistics;
};

/// Fits every scale, each on its own thread if there are several. `rows` come in as (f, r), and are
/// left as (f, t).
template <int In, int Out>
std::vector<FittedScale> fit_scales(const Knowledge& knowledge, const std::vector<int>& sizes,
                                    RowMatrix& rows, std::vector<Partition>& partitions,
                                    const RegressorOptions& options, ProgressMeter& meter,
                                    double share) {
  const Frame& frame = knowledge.frame;
  const int count = size_of(sizes);
  std::vector<FittedScale> fitted(count);
  partitions.resize(count);
  for_each_scale(frame.baseline, frame.coarse_scales, count, rows, options.threads,
                 [&](int s, int threads) {
                   FitOptions fit = scale_options(options, knowledge, s, sizes[s]);
                   fit.threads = threads;
                   // The number of iterations is unknown, so each counts as a third of what is
                   // left.
                   double left = share / count;
                   fit.progress = [&](const Progress& progress) {
                     meter.advance(left / 3, progress.bound, progress.components);
                     left -= left / 3;
                     return true;
                   };
                   Scale<In, Out> scale = empty_scale<In, Out>(knowledge, options, s, sizes[s]);
                   MixtureReport report = scale.fit(rows, fit);
                   partitions[s] = {std::move(report.labels), scale.size(), scale.concentration()};
                   fitted[s] = {report, scale.statistics()};
                   meter.advance(left, report.bound, report.components);
                 });
  shift_targets(frame.baseline, 1, 1, rows, options.threads);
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

/// The baseline of each fold, and last that of all rows (f, t).
inline std::vector<Baseline> fit_baselines(const Frame& frame, const RowMatrix& rows, int folds,
                                           const RegressorOptions& options) {
  std::vector<Baseline> baselines(folds + 1, frame.baseline);
  if (options.preset == Preset::standard) {
    parallel_for(folds + 1, options.threads, [&](Index fold) {
      const std::vector<Index> members = fold < folds
                                             ? Split(rows.rows(), static_cast<int>(fold)).kept
                                             : first_indices(rows.rows());
      baselines[fold] = fit_baseline(rows, members, frame.inputs, frame.outputs, options.seed);
    });
  }
  return baselines;
}

/// Learns a new model from raw rows (x, y) (docs/model.md, "The standard preset").
template <int In, int Out>
RegressorReport fit_model(ModelState<In, Out>& state, RowMatrix raw, int inputs,
                          const RegressorOptions& options) {
  ProgressMeter meter(options.progress);
  const Index spikes = remove_spikes(raw);
  state.start(options.preset, inputs);
  state.frame = Frame(raw, inputs, options.degree);
  RowMatrix rows = state.frame.standardized(std::move(raw));
  const int folds = rows.rows() >= fewest_rows_for_folds ? fold_count : 0;
  const std::vector<Baseline> baselines = fit_baselines(state.frame, rows, folds, options);
  state.frame.baseline = baselines.back();
  state.totals = to_residuals(state.frame, rows, options.threads);
  state.renew_prior();
  const bool size_given = options.preset != Preset::standard && options.max_components > 0;
  state.finest = size_given ? options.max_components
                            : static_cast<double>(rows.rows()) / state.rows_per_component;

  const std::vector<int> sizes = earned_sizes(state, ceiling_of(options));
  state.frame.coarse_scales =
      static_cast<int>(std::count_if(sizes.begin(), sizes.end(), [&](int size) {
        return size == 1 || size * recipe::coarse_rows <= static_cast<double>(rows.rows());
      }));

  constexpr double share_of_scales = 0.6;
  std::vector<Partition> partitions;
  std::vector<FittedScale> fitted =
      fit_scales<In, Out>(state, sizes, rows, partitions, options, meter, share_of_scales);
  FitReport report = pooled_report(fitted);
  if (folds > 0) {
    fitted.resize(cross_validate<In, Out>(state, rows, partitions, baselines, options.threads, [&] {
      meter.advance((0.98 - share_of_scales) / folds, report.bound, report.components);
    }));
    report = pooled_report(fitted);
  }
  rows = {};
  for (int s = 0; s < size_of(fitted); ++s) {
    state.scales.push_back(empty_scale<In, Out>(state, options, s, sizes[s]));
  }
  parallel_for(size_of(fitted), options.threads, [&](Index task) {
    const Index s = size_of(fitted) - 1 - task;
    state.scales[s].assign({std::move(fitted[s].statistics)},
                           fitted.size() == 1 ? options.threads : 1);
  });
  // A scale added later starts as a copy of the last one, and must learn the same targets.
  if (state.frame.coarse_scales >= size_of(fitted)) {
    state.frame.coarse_scales = most_scales;
  }
  if (fitted.size() < sizes.size() || options.preset == Preset::single) {
    // Later rows earn components twice as fast as these did, and never slowly: they may be harder.
    state.finest = state.scales.back().size();
    state.rows_per_component = std::clamp(state.totals.targets.weight() / state.finest / 2,
                                          state.rows_per_component, 24.0);
  }
  meter.advance(1, report.bound, report.components);
  return {report, spikes};
}

}  // namespace ilr::detail
