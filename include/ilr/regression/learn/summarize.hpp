#pragma once

#include <utility>

#include "ilr/regression/learn/teach.hpp"
#include "ilr/regression/model/statistics_file.hpp"
#include "ilr/regression/validate/probes.hpp"

/// Learning from rows that were summed elsewhere (docs/online.md, "Several robots").
namespace ilr::detail {

/// Sums raw rows (x, y) against a model.
template <class Lazy = void>
RowSums sum_rows(const ModelState& state, RowMatrix raw, int threads) {
  Batch batch(state, std::move(raw), threads);
  RowSums sums{fingerprint(state), state.frame.outputs, batch.totals(), {}, batch.ranges()};
  sums.scales.resize(state.scales.size());
  batch.teach(size_of(state.scales), threads, [&](int s, const RowMatrix& rows, int own_threads) {
    sums.scales[s] = state.scales[s].summarize(rows, own_threads).components;
  });
  return sums;
}

template <class Lazy = void>
void add_sums(ModelState& state, const RowSums& sums, const RegressorOptions& options) {
  const int ceiling = ceiling_of(state, options);
  const int threads = options.threads;
  require(sums.model == fingerprint(state) && sums.scales.size() == state.scales.size(),
          "the statistics were summed against another model, or an earlier state of this one");
  ModelState updated = state;
  Judge judge;
  if (!updated.experience.watch.sizes.usual.empty()) {
    place_probes(updated, judge, options);
  }
  // An arm that was identified from the reservoir alone would lose these rows.
  updated.experience.reservoir.reset();
  for (int s = size_of(sums.scales) - 1; s >= 0; --s) {
    auto added = sums.scales[s];
    // Without room for a birth, the unexplained rows are left to the coarser scales.
    if (size_of(added) > updated.scales[s].size() && updated.components() >= ceiling) {
      added.back() *= 0;
    }
    updated.scales[s].update(Scale::Statistics{std::move(added)}, threads);
  }
  updated.ranges += sums.ranges;
  add_totals(updated, sums.totals, threads);
  read_probes(updated, judge, options);
  state = std::move(updated);
}

}  // namespace ilr::detail
