#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "ilr/regression/learn/batch.hpp"
#include "ilr/regression/learn/spikes.hpp"
#include "ilr/regression/model/model_state.hpp"

/// Sequential learning for a regressor (docs/online.md).
namespace ilr::detail {

/// Whether the data have grown or spread much since the prior was made.
inline bool prior_is_stale(const Knowledge& knowledge) {
  const Moments<Dynamic>& now = knowledge.totals.residuals;
  return now.weight() > recipe::stale_growth * knowledge.prior_rows ||
         (now.variance().array() > recipe::stale_growth * knowledge.prior_variances.array() + 1e-50)
             .any();
}

/// The same statistics under another prior or truncation.
template <int In, int Out>
Scale<In, Out> rebuilt(const Scale<In, Out>& scale, const LocalRegression<In, Out, Dynamic>& prior,
                       int truncation, int threads) {
  Scale<In, Out> result(prior, truncation, scale.concentration());
  result.assign({scale.statistics()}, threads);
  return result;
}

/// Lets a lone mixture grow to a ceiling that has been raised. Pooled scales always have room.
template <int In, int Out>
void make_room(ModelState<In, Out>& state, const RegressorOptions& options) {
  if (!state.settings().pooled && !state.scales.empty() &&
      state.scales[0].truncation() < ceiling_of(options)) {
    state.scales[0] =
        rebuilt(state.scales[0], state.scales[0].prior(), ceiling_of(options), options.threads);
  }
}

/// Counts new rows into the totals, and lets the prior follow them.
template <int In, int Out>
void add_totals(ModelState<In, Out>& state, const Totals& added, int threads) {
  state.totals += added;
  if (prior_is_stale(state)) {
    state.renew_prior();
    // A high tilt suited the old data, and is risky on new. The calibration held for it alone.
    if (state.pooling.tilt >= recipe::high_tilt) {
      state.pooling = state.settings().pooling(state.frame.inputs);
      state.calibration.reset();
    }
    const auto prior = to_component<In, Out>(state.prior);
    for (Scale<In, Out>& scale : state.scales) {
      scale = rebuilt(scale, prior, scale.truncation(), threads);
    }
  }
}

/// Adds the scales that the rows so far have earned, each as a copy of the one before it. Returns
/// how many components each scale may have.
template <int In, int Out>
std::vector<int> grow_scales(ModelState<In, Out>& state, const RegressorOptions& options) {
  std::vector<int> limits = earned_sizes(state, ceiling_of(options));
  int room = ceiling_of(options) - state.components();
  for (int s = size_of(state.scales); s < size_of(limits); ++s) {
    if (s == 0) {
      state.scales.push_back(empty_scale<In, Out>(state, options, 0, limits[0]));
    } else if (const Scale<In, Out>& last = state.scales.back(); last.size() <= room) {
      room -= last.size();
      state.scales.push_back(rebuilt(last, last.prior(), truncation_for(s), options.threads));
    }
  }
  limits.resize(state.scales.size());
  for (int s = 0; s < size_of(limits); ++s) {
    const int size = state.scales[s].size();
    limits[s] = std::clamp(limits[s], size, size + std::max(room, 0));
    room -= limits[s] - size;
  }
  return limits;
}

/// Learns from more raw rows (x, y). Returns the number of spikes that were left out.
template <int In, int Out>
Index update_model(ModelState<In, Out>& state, RowMatrix raw, int inputs,
                   const RegressorOptions& options) {
  const bool first = state.scales.empty();
  Index spikes = 0;
  if (first) {
    require_no_arm_demanded(options);
    spikes = remove_spikes(raw);
    state.start(options.preset, inputs);
    state.frame = Frame(raw, inputs, options.degree);
    state.totals = Totals::none(state.frame);
  }
  Index streak = state.spike_streak;
  Batch batch(state, std::move(raw), options.threads, first ? nullptr : &streak);
  spikes += batch.spikes();
  state.spike_streak = streak;
  if (batch.rows() == 0) {
    return spikes;
  }
  add_totals(state, batch.totals(), options.threads);
  state.finest += static_cast<double>(batch.rows()) / state.rows_per_component;
  const std::vector<int> limits = grow_scales(state, options);
  const Vector<Dynamic> metric = state.metric();
  // Starting threads would cost more than a small batch does.
  const int threads = batch.rows() < 64 ? 1 : options.threads;
  batch.teach(size_of(limits), threads, [&](int s, const RowMatrix& rows, int own_threads) {
    UpdateOptions update;
    update.iterations = state.settings().update_iterations;
    update.rows_per_component = 1;
    update.max_components = limits[s];
    update.memory = options.memory;
    update.reach = recipe::reach_per_input * state.frame.inputs;
    update.moves = state.settings().moves;
    update.threads = own_threads;
    update.metric = metric;
    state.scales[s].update(rows, update);
  });
  return spikes;
}

}  // namespace ilr::detail
