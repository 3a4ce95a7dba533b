#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

#include "ilr/predict/access.hpp"
#include "ilr/regression/freeze/freeze.hpp"
#include "ilr/regression/model/scale_schedule.hpp"
#include "ilr/regression/model/stretches.hpp"
#include "ilr/regression/validate/calibrate.hpp"
#include "ilr/regression/validate/choose.hpp"
#include "ilr/regression/validate/compact.hpp"

/// Cross-validation within the log. A fold's model reuses the components that each row was given,
/// so it costs one sum of statistics and no fit.
namespace ilr::detail {

/// A fold holds out one long stretch of time, which stands for new motion, and scattered single
/// rows, which stand for motion that the arm repeats.
struct Split {
  std::vector<Index> kept;
  std::vector<Index> scored;  ///< A sample of the held-out rows.
  std::vector<int> stretch;   ///< For each of those, its stretch, or −1.

  Split(Index rows, int fold) {
    const Index novel_step = std::max<Index>(1, rows / recipe::folds / recipe::most_scored_rows);
    const Index single_step =
        std::max<Index>(recipe::single_row_step, 2 * rows / recipe::most_scored_rows);
    kept.reserve(rows - rows / recipe::folds);
    for (Index i = 0; i < rows; ++i) {
      const bool in_stretch = stretch_of(i, rows, recipe::folds) == fold;
      if (!in_stretch && i % single_step != fold * single_step / recipe::folds) {
        kept.push_back(i);
      } else if (!in_stretch || i % novel_step == 0) {
        scored.push_back(i);
        stretch.push_back(in_stretch ? fold : -1);
      }
    }
  }
};

/// A model to try: the first `scales` scales, pooled with this tilt.
struct Candidate {
  int scales;
  double tilt;
};

/// Simplest first. In many dimensions, fine gates outweigh coarse ones near the data by themselves.
/// In few they need the high tilt.
inline std::vector<Candidate> candidates_for(const Knowledge& knowledge, int scales) {
  if (!knowledge.settings().pooled) {
    return {{1, 0}};
  }
  std::vector<Candidate> candidates{{1, knowledge.pooling.tilt}};
  for (int count = 2 + (scales + 1) % recipe::candidate_step; count <= scales;
       count += recipe::candidate_step) {
    candidates.push_back({count, knowledge.pooling.tilt});
    candidates.push_back({count, recipe::high_tilt});
  }
  return candidates;
}

/// What cross-validation needs of a fitted scale.
struct Partition {
  CompactLabels labels;
  int size;
  double concentration;
};

/// The statistics of each component without a split's held-out rows. Empty ones are left out.
inline std::vector<Moments<Dynamic>> sum_without(const Split& split, const Partition& partition,
                                                 const RowsView& rows, int threads) {
  // The kept rows stand for all, so that the gates get the tails that they will have in the end.
  const double weight = static_cast<double>(rows.rows()) / size_of(split.kept);
  std::vector<WeightedRows> groups(partition.size);
  for (const Index row : split.kept) {
    groups[partition.labels[row]].push_back({row, weight});
  }
  groups.erase(std::remove_if(groups.begin(), groups.end(),
                              [](const WeightedRows& group) { return group.empty(); }),
               groups.end());
  std::vector<Moments<Dynamic>> sums(groups.size());
  parallel_for(size_of(groups), threads, [&](Index k) { sums[k] = moments_of(rows, groups[k]); });
  return sums;
}

/// The number of components of each scale that have rows without a split's held-out ones.
inline std::vector<int> sizes_without(const Split& split,
                                      const std::vector<Partition>& partitions) {
  std::vector<int> sizes;
  for (const Partition& partition : partitions) {
    std::vector<char> used(partition.size);
    for (const Index row : split.kept) {
      used[partition.labels[row]] = 1;
    }
    sizes.push_back(static_cast<int>(std::count(used.begin(), used.end(), 1)));
  }
  return sizes;
}

/// The model without a split's held-out rows. `sizes` are from `sizes_without`.
template <int In, int Out>
FrozenModel freeze_without(const Knowledge& knowledge, const Split& split, const Baseline& baseline,
                           LearningRows& rows, const std::vector<Partition>& partitions,
                           const std::vector<int>& sizes, int threads) {
  const auto prior = to_component<In, Out>(knowledge.prior);
  Freezer freezer(knowledge, baseline, sizes, std::nullopt);
  const auto add_scale = [&](int s, const RowMatrix& learned, int own_threads) {
    const std::vector<Moments<Dynamic>> sums =
        sum_without(split, partitions[s], learned, own_threads);
    freezer.add_scale(s, sums, partitions[s].concentration, own_threads,
                      [&](FrozenWriter& writer, int k, double share, Index at) {
                        write_component(writer, prior.updated(sums[k]), knowledge.pooling, share,
                                        at);
                      });
  };
  for_each_scale(rows, baseline, knowledge.frame.coarse_scales, size_of(partitions), threads,
                 Sharing::finest_alone, add_scale);
  return freezer.finish();
}

/// For each component that a candidate uses, how many bits its gate gains. `sizes` are those of the
/// scales.
inline std::vector<float> gains_for(const Candidate& candidate, const std::vector<int>& sizes,
                                    const Pooling& pooling) {
  std::vector<float> gains{0};
  for (int s = 0; s < candidate.scales; ++s) {
    const double gain = (candidate.tilt - pooling.tilt) * std::log2(sizes[s]) / pooling.temperature;
    gains.insert(gains.end(), sizes[s], static_cast<float>(gain));
  }
  return gains;
}

/// Adds a model's results on raw rows (x, y) to `trial`. `units` are the outputs' residual spreads.
template <int In, int Out>
void add_results(const Tables& model, const RowMatrix& raw, const Vector<Dynamic>& units,
                 Trial& trial) {
  const auto predictor = Access::predictor<In, Out>(model, {});
  BatchPrediction out = predictor.make_batch_output(raw.rows());
  const Status status = predictor.predict_batch(raw.leftCols(model.inputs), out);
  require(status == Status::ok, "the data are too large to predict");
  for (Index row = 0; row < raw.rows(); ++row) {
    double squared = 0;
    for (Index i = 0; i < model.outputs; ++i) {
      const double error = std::abs(raw(row, model.inputs + i) - out.mean(row, i));
      squared += std::pow(error / units[i], 2);
      trial.stddevs.push_back(out.stddev(row, i) / model.output_unit[i]);
      trial.z_scores.push_back(error / out.stddev(row, i));
    }
    trial.losses.push_back(std::pow(squared, 0.25));
    trial.supports.push_back(Access::supports(out)[row]);
  }
}

/// Chooses the pooling and calibrates the model. Returns how many scales the held-out rows justify.
/// `baselines` has one for each fold.
template <int In, int Out>
int cross_validate(Knowledge& state, LearningRows& rows, const std::vector<Partition>& partitions,
                   const std::vector<Baseline>& baselines, int threads,
                   const std::function<void()>& after_fold) {
  const Frame& frame = state.frame;
  const Spreads spreads(frame, state.totals.targets);
  const Vector<Dynamic> units =
      frame.unit.tail(frame.outputs)
          .cwiseProduct(state.totals.residuals.variance().tail(frame.outputs).cwiseSqrt() +
                        recipe::least_residual * spreads.columns.tail(frame.outputs));
  const std::vector<Candidate> candidates = candidates_for(state, size_of(partitions));
  std::vector<Trial> trials(candidates.size());
  std::vector<int> stretches;
  for (int fold = 0; fold < recipe::folds; ++fold) {
    const Split split(rows.count(), fold);
    stretches.insert(stretches.end(), split.stretch.begin(), split.stretch.end());
    const RowMatrix& standard = rows.targets();
    RowMatrix raw(size_of(split.scored), frame.inputs + frame.outputs);
    for (Index i = 0; i < raw.rows(); ++i) {
      raw.row(i) << standard.row(split.scored[i]).head(frame.inputs),
          standard.row(split.scored[i]).tail(frame.outputs);
      raw.row(i) = raw.row(i).cwiseProduct(frame.unit.transpose()) + frame.origin.transpose();
    }
    const std::vector<int> sizes = sizes_without(split, partitions);
    const Tables model(
        freeze_without<In, Out>(state, split, baselines[fold], rows, partitions, sizes, threads));
    parallel_for(size_of(candidates), threads, [&](Index task) {
      const Index c = size_of(candidates) - 1 - task;
      add_results<In, Out>(model.reweighted(gains_for(candidates[c], sizes, state.pooling)), raw,
                           units, trials[c]);
    });
    after_fold();
  }

  std::vector<bool> novel(stretches.size());
  std::transform(stretches.begin(), stretches.end(), novel.begin(), [](int s) { return s >= 0; });
  const int chosen = simplest_adequate(trials, novel);
  state.calibration = familiarity_from(trials[chosen], novel, frame.outputs);
  if (state.settings().pooled) {
    calibrate_widths(trials[chosen], stretches, *state.calibration);
    state.pooling.tilt = candidates[chosen].tilt;
  }
  return candidates[chosen].scales;
}

}  // namespace ilr::detail
