#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "ilr/mixture/forgetting.hpp"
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
  Vector<Dynamic> variances;
  for (const auto& old : posterior.statistics) {
    metric.project(old.mean().data(), point.data());
    variances = old.scatter().diagonal() / old.weight();
    placement.add_cell(point.data(), old.weight(), metric.squared_radius(variances.data()));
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
      all += Moments<Dynamic>(old.weight(), old.mean(), old.scatter());
    }
  }
  return metric_or_default(options.metric, all, location_columns(posterior.prior));
}

/// The factor by which each component's old rows fade.
template <class Component, class Weights>
std::vector<double> fading(const Posterior<Component, Weights>& posterior, const RowsView& rows,
                           const Metric& metric, const Placement& placement,
                           const UpdateOptions& options) {
  std::vector<double> factors(posterior.size(), 1);
  std::optional<Arrivals> arrivals;
  if (options.memory > 0 && options.reach > 0) {
    arrivals.emplace(rows, metric.on_first(location_columns(posterior.prior)), options.reach);
  }
  for (int k = 0; options.memory > 0 && k < posterior.size(); ++k) {
    const auto& old = posterior.statistics[k];
    if (old.weight() > 0) {
      const double arrived = arrivals ? arrivals->close_to(old.weight(), old.mean(), old.scatter())
                                      : size_of(placement.rows(k));
      // Recomputing a component is not worth a change that small.
      factors[k] = arrived < 1e-5 * static_cast<double>(rows.rows())
                       ? 1
                       : std::exp(-std::min(arrived / options.memory, 50.0));
    }
  }
  return factors;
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
  const std::vector<double> factors = fading(posterior, rows, metric, placement, options);
  std::vector<int> reached;
  std::vector<Statistics> old;
  std::vector<int> labels(rows.rows());
  for (int k = 0; k < placement.size(); ++k) {
    if (merged[k] || factors[k] < 1 || !placement.rows(k).empty()) {
      for (const RowValue& entry : placement.rows(k)) {
        labels[entry.row] = size_of(reached);
      }
      reached.push_back(k);
      old.push_back(posterior.statistics[k]);
      old.back() *= factors[k];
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
      sum = old[i];
      sum += batch.statistics[i];
      posterior.components[reached[i]] = prior.updated(sum);
    });
    if (iteration == iterations) {
      break;
    }
    if (options.moves && iteration + 1 == iterations) {
      pairs = neighbouring_pairs(data, metric, labels, size_of(reached));
    }
    batch = posterior.expect(data, posterior.scorer_of(reached, threads), labels, pairs, threads);
  }
  if (!pairs.empty()) {
    merge_after_update(posterior, reached, pairs, batch.entropy_losses, threads);
  }
  // A component can fade away, and a newborn can lose its rows to its neighbours.
  for (int k = posterior.size() - 1; k >= 0; --k) {
    if (posterior.statistics[k].weight() < 0.5 && posterior.size() > 1) {
      // The last takes its place, so that all others keep theirs.
      std::swap(posterior.statistics[k], posterior.statistics.back());
      std::swap(posterior.components[k], posterior.components.back());
      posterior.statistics.pop_back();
      posterior.components.pop_back();
    }
  }
}

}  // namespace ilr::detail
