#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "ilr/regression/learn/batch.hpp"
#include "ilr/regression/model/model_state.hpp"

/// Adding rows to the mixtures of a model.
///
/// In each scale a row joins the nearest component, or starts one if it lies well outside that.
/// Once there is no room, two old ones merge.
namespace ilr::detail {

/// Whether the data have grown or spread much since the prior was made.
template <class Lazy = void>
inline bool prior_is_stale(const Knowledge& knowledge) {
  const Moments<Dynamic>& now = knowledge.totals.residuals;
  return now.weight() > recipe::stale_growth * knowledge.prior_rows ||
         (now.variance().array() > recipe::stale_growth * knowledge.prior_variances.array() + 1e-50)
             .any();
}

/// The same statistics under another prior or truncation.
template <class Lazy = void>
Scale rebuilt(const Scale& scale, const LocalModel& prior, int truncation, int threads) {
  Scale result(prior, truncation, scale.concentration());
  result.assign({scale.statistics()}, threads);
  return result;
}

/// Lets a lone mixture grow to a ceiling that has been raised. Pooled scales always have room.
template <class Lazy = void>
void make_room(ModelState& state, const RegressorOptions& options) {
  if (!state.settings().pooled && !state.scales.empty() &&
      state.scales[0].truncation() < ceiling_of(options)) {
    state.scales[0] =
        rebuilt(state.scales[0], state.scales[0].prior(), ceiling_of(options), options.threads);
  }
}

/// Makes each row in the mixtures count `factor` times.
template <class Lazy = void>
void multiply_weights(ModelState& state, double factor, int threads) {
  for (Scale& scale : state.scales) {
    auto statistics = scale.statistics();
    std::for_each(statistics.begin(), statistics.end(), [&](auto& sum) { sum *= factor; });
    scale.assign({std::move(statistics)}, threads);
  }
}

/// Counts new rows into the totals, and lets the prior follow them.
template <class Lazy = void>
void add_totals(ModelState& state, const Totals& added, int threads) {
  const auto units = [&] {
    return Vector<Dynamic>(
        Spreads(state.frame, state.totals.targets).columns.tail(state.frame.outputs));
  };
  // Without probes, a calibration cannot follow the model.
  const bool follows = state.calibration && !state.experience.probes.supports.empty();
  const Vector<Dynamic> old_units = follows ? units() : Vector<Dynamic>();
  state.totals += added;
  if (state.calibration && follows) {
    state.calibration->change_units(old_units, units());
  }
  if (prior_is_stale(state)) {
    state.renew_prior();
    // A high tilt suited the old data, and is risky on new.
    if (state.pooling.tilt >= recipe::high_tilt) {
      state.pooling = state.settings().pooling(state.frame.inputs);
      if (!follows) {
        state.calibration.reset();
      }
    }
    const auto prior = to_component(state.prior);
    for (Scale& scale : state.scales) {
      scale = rebuilt(scale, prior, scale.truncation(), threads);
    }
  }
}

/// Adds the scales that the rows so far have earned. Returns how many components each scale may
/// have.
///
/// A new scale starts as a copy of the one before it, or `afresh` with no rows: a broad component
/// that was copied would swallow the rows that contradict it, and never give way to finer ones.
template <class Lazy = void>
std::vector<int> grow_scales(ModelState& state, bool afresh, const RegressorOptions& options) {
  const int ceiling = ceiling_of(state, options);
  std::vector<int> limits = earned_sizes(state, ceiling);
  int room = ceiling - state.components();
  for (int s = size_of(state.scales); s < size_of(limits); ++s) {
    if (s == 0 || (afresh && room > 0)) {
      state.scales.push_back(empty_scale(state, options, s, limits[s]));
      --room;
    } else if (const Scale& last = state.scales.back(); !afresh && last.size() <= room) {
      room -= last.size();
      state.scales.push_back(rebuilt(last, last.prior(), truncation_for(s), options.threads));
    }
  }
  limits.resize(state.scales.size());
  for (int s = 0; s < size_of(limits); ++s) {
    const int size = std::max(state.scales[s].size(), 1);
    limits[s] = std::clamp(limits[s], size, size + std::max(room, 0));
    room -= limits[s] - size;
  }
  return limits;
}

/// What is known of how a batch agrees with a model.
enum class Agreement {
  unknown,
  confirms,
  contradicts,
  idle  ///< It confirms a model whose mixtures add next to nothing to its arm.
};

/// Teaches the mixtures a batch.
template <class Lazy = void>
void teach(ModelState& state, Batch& batch, Agreement agreement, const RegressorOptions& options) {
  if (batch.rows() == 0) {
    return;
  }
  add_totals(state, batch.totals(), options.threads);
  // A fit may have found few components enough, but not for rows that are to replace its own.
  const bool harder = agreement == Agreement::contradicts && options.memory > 0 &&
                      state.rows_per_component > state.settings().rows_per_component;
  if (agreement != Agreement::idle) {
    state.finest += static_cast<double>(batch.rows()) /
                    (harder ? state.settings().rows_per_component : state.rows_per_component);
  }
  const std::vector<int> limits = grow_scales(state, harder, options);
  const Vector<Dynamic> metric = state.metric();
  // Starting threads would cost more than a small batch does.
  const int threads = batch.rows() < 64 ? 1 : options.threads;
  batch.teach(size_of(limits), threads, [&](int s, const RowMatrix& rows, int own_threads) {
    UpdateOptions update;
    update.iterations = state.settings().update_iterations;
    update.rows_per_component = 1;
    update.max_components = limits[s];
    update.memory =
        agreement == Agreement::unknown || agreement == Agreement::contradicts ? options.memory : 0;
    update.reach = recipe::reach_per_input * state.frame.inputs;
    update.moves = state.settings().moves;
    update.threads = own_threads;
    update.metric = metric;
    state.scales[s].update(rows, update);
  });
}

}  // namespace ilr::detail
