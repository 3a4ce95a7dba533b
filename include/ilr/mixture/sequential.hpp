#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "ilr/mixture/moves.hpp"
#include "ilr/mixture/options.hpp"
#include "ilr/mixture/placement.hpp"

/// Sequential updates: the posterior is the prior for the next batch (docs/online.md).
namespace ilr::detail {

/// Assigns the rows of a batch to old and new components.
template <class Component, class Weights>
Placement place_rows(const Posterior<Component, Weights>& posterior, const RowsView& rows,
                     const Metric& metric, const UpdateOptions& options) {
  Placement placement(metric.dim());
  std::vector<double> point(metric.dim());
  for (const auto& old : posterior.statistics) {
    metric.project(old.mean().data(), point.data());
    placement.add_cell(point.data(), old.weight(), metric.squared_radius(old.variance().data()));
  }
  const double ceiling = options.max_components > 0
                             ? std::min(options.max_components, posterior.truncation)
                             : posterior.truncation;
  for (Index i = 0; i < rows.rows(); ++i) {
    metric.project(row_of(rows, i).data(), point.data());
    const double earned = 1 + placement.weight() / options.rows_per_component;
    placement.place(i, point.data(), static_cast<Index>(std::min(ceiling, earned)));
  }
  return placement;
}

/// The metric for an update: by default, 1 / standard deviation of the old and new rows together.
template <class Component, class Weights>
Metric update_metric(const Posterior<Component, Weights>& posterior, const RowsView& rows,
                     const UpdateOptions& options) {
  Moments<Dynamic> all;
  if (options.metric.size() == 0) {
    all = moments_of(Data{rows});
    for (const auto& old : posterior.statistics) {
      const AnyMatrix scatter = (old.weight() * old.variance()).asDiagonal();
      all += Moments<Dynamic>(old.weight(), old.mean(), scatter);
    }
  }
  return metric_or_default(options.metric, all, location_columns(posterior.prior));
}

/// Old statistics, faded for the weight that arrives, plus the new ones.
template <class Statistics>
Statistics faded_sum(Statistics old, const Statistics& added, double memory) {
  if (memory > 0) {
    old *= std::exp(-std::min(added.weight() / memory, 50.0));
  }
  old += added;
  return old;
}

/// Tries the merges of `pairs`, which count places in `reached`. Only the overlap in the new rows
/// is known, so here a merge can lower the bound a little.
template <class Component, class Weights>
void merge_after_update(Posterior<Component, Weights>& posterior, const std::vector<int>& reached,
                        std::vector<Pair> pairs, const std::vector<double>& entropy_losses,
                        int threads) {
  if constexpr (supports<EvidenceOf, Component>) {
    for (Pair& pair : pairs) {
      pair = {reached[pair.first], reached[pair.second]};
    }
    auto sums = posterior.statistics;
    if (!merge_pairs(posterior, sums, pairs, entropy_losses, threads).empty()) {
      posterior.maximize(std::move(sums), true, threads);
    }
  }
}

/// Absorbs a batch. Only the components that it reaches are recomputed.
template <class Component, class Weights>
void absorb_batch(Posterior<Component, Weights>& posterior, const RowsView& rows,
                  const UpdateOptions& options) {
  using Statistics = typename Component::Statistics;
  const Component& prior = posterior.prior;
  const Metric metric = update_metric(posterior, rows, options);
  const Placement placement = place_rows(posterior, rows, metric, options);

  std::vector<bool> merged(placement.size());
  posterior.statistics.resize(placement.size(), prior.empty_statistics());
  posterior.components.resize(placement.size(), prior);
  for (const auto& [keeper, freed] : placement.merges()) {
    posterior.statistics[keeper] +=
        std::exchange(posterior.statistics[freed], prior.empty_statistics());
    merged[keeper] = true;
  }
  std::vector<int> reached;
  std::vector<Statistics> old;
  std::vector<int> labels(rows.rows());
  for (int k = 0; k < placement.size(); ++k) {
    if (merged[k] || !placement.rows(k).empty()) {
      for (const RowValue& entry : placement.rows(k)) {
        labels[entry.row] = size_of(reached);
      }
      reached.push_back(k);
      old.push_back(posterior.statistics[k]);
    }
  }

  // Starting threads would cost more than a small batch does.
  const int threads = rows.rows() < 256 ? 1 : options.threads;
  const Data data{rows};
  Expectation<Statistics> batch{posterior.sum_by_label(data, labels, threads), 0, {}};
  batch.statistics.resize(reached.size(), prior.empty_statistics());
  const int iterations = reached.size() > 1 && rows.rows() > 1 ? options.iterations : 0;
  std::vector<Pair> pairs;
  for (int iteration = 0;; ++iteration) {
    parallel_for(size_of(reached), threads, [&](Index i) {
      Statistics& sum = posterior.statistics[reached[i]];
      sum = faded_sum(old[i], batch.statistics[i], options.memory);
      posterior.components[reached[i]] = prior.updated(sum);
    });
    if (iteration == iterations) {
      break;
    }
    if (options.moves && iteration + 1 == iterations) {
      pairs = neighbouring_pairs(data, metric, labels, size_of(reached));
    }
    batch = posterior.expect(data, reached, labels, pairs, threads);
  }
  if (!pairs.empty()) {
    merge_after_update(posterior, reached, pairs, batch.entropy_losses, threads);
  }
  // A newborn can lose all its rows to its neighbours.
  for (int k = posterior.size() - 1; k >= 0; --k) {
    if (posterior.statistics[k].weight() < 1e-3 && posterior.size() > 1) {
      posterior.statistics.erase(posterior.statistics.begin() + k);
      posterior.components.erase(posterior.components.begin() + k);
    }
  }
}

}  // namespace ilr::detail
