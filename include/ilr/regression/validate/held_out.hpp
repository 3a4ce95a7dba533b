#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <numeric>
#include <optional>
#include <vector>

#include "ilr/core/stretches.hpp"
#include "ilr/predict/all_rows.hpp"
#include "ilr/regression/freeze/freeze.hpp"
#include "ilr/regression/model/scale_schedule.hpp"
#include "ilr/regression/validate/arm_noise.hpp"
#include "ilr/regression/validate/calibrate.hpp"
#include "ilr/regression/validate/choose.hpp"
#include "ilr/regression/validate/compact.hpp"
#include "ilr/regression/validate/error_sizes.hpp"
#include "ilr/regression/validate/fade.hpp"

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
/// In few they need the high tilt. Beside an arm it only serves to memorise, and makes updates harm
/// other motion.
inline std::vector<Candidate> candidates_for(const Knowledge& knowledge, int scales) {
  if (!knowledge.settings().pooled) {
    return {{1, 0}};
  }
  std::vector<Candidate> candidates{{1, knowledge.pooling.tilt}};
  for (int count = 2 + (scales + 1) % recipe::candidate_step; count <= scales;
       count += recipe::candidate_step) {
    candidates.push_back({count, knowledge.pooling.tilt});
    if (!knowledge.arm) {
      candidates.push_back({count, recipe::high_tilt});
    }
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
template <class Lazy = void>
inline std::vector<Moments<Dynamic>> sum_without(const Split& split, const Partition& partition,
                                                 const RowsView& rows, int threads) {
  // The kept rows stand for all, so that the gates get the tails that they will have in the end.
  const double weight = static_cast<double>(rows.rows()) / size_of(split.kept);
  std::vector<WeightedRows> groups(partition.size);
  for (WeightedRows& group : groups) {
    group.reserve(split.kept.size() / groups.size());
  }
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
template <class Lazy = void>
FrozenModel freeze_without(const Knowledge& knowledge, const Split& split, const Baseline& baseline,
                           LearningRows& rows, const std::vector<Partition>& partitions,
                           const std::vector<int>& sizes, int threads) {
  const auto prior = to_component(knowledge.prior);
  Freezer freezer(knowledge, baseline, sizes);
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
  return std::move(freezer.finish(knowledge, std::nullopt));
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

/// Adds a mixture's predictions at raw inputs to `answers`.
template <class Lazy = void>
void add_answers(const Tables& model, const RowsView& x, Answers& answers) {
  const BatchPrediction out = try_all_rows(Access::predictor(model), x, Want::stddev, 1);
  require(std::count(out.status.begin(), out.status.end(), Status::ok) == x.rows(),
          "the data are too large to predict");
  const std::vector<double>& supports = Access::supports(out);
  answers.supports.insert(answers.supports.end(), supports.begin(), supports.end());
  answers.means.insert(answers.means.end(), out.mean.data(), out.mean.data() + out.mean.size());
  answers.stddevs.insert(answers.stddevs.end(), out.stddev.data(),
                         out.stddev.data() + out.stddev.size());
}

/// Adds a split's scored rows to `held_out`, and returns their raw inputs. `standard` are rows (f,
/// t).
template <class Lazy = void>
inline RowMatrix add_scored_rows(const Frame& frame, const Split& split, const RowMatrix& standard,
                                 HeldOut& held_out) {
  RowMatrix x(size_of(split.scored), frame.inputs);
  Vector<Dynamic> raw(frame.inputs + frame.outputs);
  for (Index row = 0; row < x.rows(); ++row) {
    const auto source = row_of(standard, split.scored[row]);
    raw << source.head(frame.inputs), source.tail(frame.outputs);
    raw = raw.cwiseProduct(frame.unit) + frame.origin;
    x.row(row) = raw.head(frame.inputs);
    held_out.stretches.push_back(split.stretch[row]);
    held_out.targets.insert(held_out.targets.end(), raw.data() + frame.inputs,
                            raw.data() + raw.size());
  }
  return x;
}

/// The candidate with the least loss, or a larger one for a model that is to learn `growth` times
/// these rows. A mixture that does not pay at all stays as it is.
inline Index candidate_beside_arm(const std::vector<double>& losses, double growth) {
  const Index best = std::min_element(losses.begin(), losses.end()) - losses.begin();
  const double steps = std::log(growth) / std::log(recipe::scale_ratio) / recipe::candidate_step;
  return best == 0 ? 0 : std::min<Index>(best + std::lround(steps), size_of(losses) - 1);
}

/// Chooses among the candidates, and calibrates the model for that one. Returns its number of
/// scales.
template <class Lazy = void>
inline int choose_and_calibrate(Knowledge& state, const std::vector<Candidate>& candidates,
                                const std::vector<Answers>& answers, const HeldOut& held_out,
                                const std::vector<double>& prices, double growth) {
  const Index outputs = state.frame.outputs;
  const Vector<Dynamic> spreads = Spreads(state.frame, state.totals.targets).columns.tail(outputs);
  const Vector<Dynamic> units = state.frame.unit.tail(outputs).cwiseProduct(spreads);
  const Vector<Dynamic> residuals = state.frame.unit.tail(outputs).cwiseProduct(
      state.totals.residuals.variance().tail(outputs).cwiseSqrt() +
      recipe::least_residual * spreads);
  std::vector<std::vector<Fade>> fades;
  std::vector<Trial> trials;
  std::vector<double> losses;
  for (std::size_t c = 0; c < answers.size(); ++c) {
    // The support of one broad component does not tell known motion from new.
    const FadeFit fit = state.arm
                            ? fit_fades(answers[c], held_out, *state.arm, candidates[c].scales > 1)
                            : FadeFit();
    fades.push_back(fit.fades);
    losses.push_back(fit.loss + prices[c]);
    trials.push_back(judged(answers[c], held_out, fit.fades, residuals, units));
  }
  const std::vector<int>& stretches = held_out.stretches;
  std::vector<bool> novel(stretches.size());
  std::transform(stretches.begin(), stretches.end(), novel.begin(), [](int s) { return s >= 0; });
  const Index chosen =
      state.arm ? candidate_beside_arm(losses, growth) : simplest_adequate(trials, novel);
  state.calibration = familiarity_from(trials[chosen], novel, state.frame.outputs);
  state.calibration->fades = fades[chosen];
  const RowMatrix errors = novel_errors(answers[chosen], held_out, fades[chosen]);
  state.experience.watch.sizes = {usual_sizes(errors), sizes_at(errors, recipe::rare_share)};
  if (state.arm) {
    state.calibration->arm_errors = fit_arm_errors(answers[chosen], held_out, fades[chosen]);
  } else if (state.settings().pooled) {
    calibrate_widths(trials[chosen], stretches, *state.calibration);
  }
  if (state.settings().pooled) {
    state.pooling.tilt = candidates[chosen].tilt;
  }
  return candidates[chosen].scales;
}

/// Chooses the pooling and calibrates the model. Returns how many scales the held-out rows justify.
/// `baselines` has one for each fold, and so has `arms` unless it is empty.
template <class Lazy = void>
int cross_validate(Knowledge& state, LearningRows& rows, const std::vector<Partition>& partitions,
                   const std::vector<Baseline>& baselines, const std::vector<FoldArm>& arms,
                   double growth, int threads, const std::function<void()>& after_fold) {
  const std::vector<Candidate> candidates = candidates_for(state, size_of(partitions));
  std::vector<Answers> answers(candidates.size());
  HeldOut held_out;
  for (int fold = 0; fold < recipe::folds; ++fold) {
    const Split split(rows.count(), fold);
    const RowMatrix x = add_scored_rows(state.frame, split, rows.targets(), held_out);
    if (!arms.empty()) {
      add_arm(state.arm, arms[fold], x, held_out);
    }
    const std::vector<int> sizes = sizes_without(split, partitions);
    Tables model = Tables::for_few_queries(
        freeze_without(state, split, baselines[fold], rows, partitions, sizes, threads));
    model.calibration.fades.clear();
    parallel_for(size_of(candidates), threads, [&](Index task) {
      const Index c = size_of(candidates) - 1 - task;
      add_answers(model.reweighted(gains_for(candidates[c], sizes, state.pooling)), x, answers[c]);
    });
    after_fold();
  }
  std::vector<double> prices;
  for (const Candidate& candidate : candidates) {
    const double components = std::accumulate(
        partitions.begin(), partitions.begin() + candidate.scales, 0.0,
        [](double sum, const Partition& partition) { return sum + partition.size; });
    prices.push_back(recipe::size_price * std::log2(components));
  }
  return choose_and_calibrate(state, candidates, answers, held_out, prices, growth);
}

}  // namespace ilr::detail
