#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "ilr/distributions/special_functions.hpp"
#include "ilr/mixture/point_set.hpp"
#include "ilr/mixture/posterior.hpp"

/// Merge and delete moves (docs/internals/model.md, "Moves"), after Hughes and Sudderth's memoized
/// variational inference.
namespace ilr::detail {

/// The pairs worth trying to merge: each component with its nearest few, by the mean of its rows.
template <class Lazy = void>
inline std::vector<Pair> neighbouring_pairs(const Data& data, const Metric& metric,
                                            const std::vector<int>& labels, int count) {
  RowMatrix centres = RowMatrix::Zero(count, metric.dim());
  std::vector<double> sizes(count);
  Vector<Dynamic> point(metric.dim());
  for (Index i = 0; i < data.rows.rows(); ++i) {
    if (const int k = labels[i]; k >= 0) {
      metric.project(row_of(data.rows, i).data(), point.data());
      sizes[k] += 1;
      centres.row(k) += (point.transpose() - centres.row(k)) / sizes[k];
    }
  }
  PointSet points(metric.dim());
  for (int k = 0; k < count; ++k) {
    points.set(k, centres.data() + k * centres.cols());
  }
  const int neighbours = count <= 16 ? count : 6;
  std::vector<Pair> pairs;
  std::vector<int> order(count);
  for (int k = 0; k < count; ++k) {
    points.nearest(centres.data() + k * centres.cols());
    std::iota(order.begin(), order.end(), 0);
    std::partial_sort(order.begin(), order.begin() + neighbours, order.end(),
                      [&](int a, int b) { return points.distance(a) < points.distance(b); });
    for (int i = 0; i < neighbours; ++i) {
      if (order[i] != k) {
        pairs.emplace_back(std::min(k, order[i]), std::max(k, order[i]));
      }
    }
  }
  std::sort(pairs.begin(), pairs.end());
  pairs.erase(std::unique(pairs.begin(), pairs.end()), pairs.end());
  return pairs;
}

/// Merges disjoint pairs of `sums`, best first, wherever that raises the bound that the next M step
/// gives. That bound is the components' and the labels' log evidence plus the entropy of the
/// responsibilities, so the test is exact and reads no rows. The second of a merged pair is left
/// empty. Returns the merged pairs.
template <class Component, class Weights>
std::vector<Pair> merge_pairs(const Posterior<Component, Weights>& posterior,
                              std::vector<typename Component::Statistics>& sums,
                              const std::vector<Pair>& pairs,
                              const std::vector<double>& entropy_losses, int threads) {
  const Component& prior = posterior.prior;
  std::vector<double> gains(pairs.size());
  parallel_for(size_of(pairs), threads, [&](Index p) {
    const auto& [a, b] = pairs[p];
    auto both = sums[a];
    both += sums[b];
    gains[p] = prior.log_evidence(both) - prior.log_evidence(sums[a]) -
               prior.log_evidence(sums[b]) - entropy_losses[p];
  });
  // The labels' evidence costs O(truncation), so an estimate of its gain ranks and screens pairs.
  constexpr double estimate_error = 20;
  Vector<Dynamic> counts = posterior.counts_of(sums);
  std::vector<std::pair<double, int>> ranked;
  for (int p = 0; p < size_of(pairs); ++p) {
    const double a = counts[pairs[p].first];
    const double b = counts[pairs[p].second];
    const double estimate = gains[p] + log_gamma(1 + a + b) - log_gamma(1 + a) - log_gamma(1 + b);
    if (a > 0 && b > 0 && estimate > -estimate_error) {
      ranked.emplace_back(-estimate, p);
    }
  }
  std::sort(ranked.begin(), ranked.end());

  const auto label_evidence = [weights = posterior.weight_prior()](Vector<Dynamic> sorted) {
    std::sort(sorted.data(), sorted.data() + sorted.size(), std::greater<>());
    return weights.log_evidence(sorted);
  };
  double current = ranked.empty() ? 0 : label_evidence(counts);
  std::vector<bool> used(sums.size());
  std::vector<Pair> merged;
  for (const auto& [rank, p] : ranked) {
    const auto& [a, b] = pairs[p];
    if (used[a] || used[b]) {
      continue;
    }
    Vector<Dynamic> proposed = counts;
    proposed[a] += std::exchange(proposed[b], 0);
    if (const double evidence = label_evidence(proposed); gains[p] + evidence > current) {
      sums[a] += sums[b];
      sums[b] = prior.empty_statistics();
      used[a] = used[b] = true;
      counts = proposed;
      current = evidence;
      merged.push_back(pairs[p]);
    }
  }
  return merged;
}

/// Tries to do without each of the lightest components, giving the others a few iterations to take
/// over its rows, and keeps each result that raises `bound`. Returns whether any did.
template <class Component, class Weights>
bool delete_components(Posterior<Component, Weights>& posterior, const Data& data,
                       std::vector<int>& labels, double bound, int threads) {
  constexpr int most_failures = 6;
  constexpr int recovery_iterations = 8;
  bool deleted = false;
  for (int failures = 0;
       failures < std::min(most_failures, posterior.size()) && posterior.size() > 1;) {
    Posterior<Component, Weights> trial = posterior;
    std::vector<int> trial_labels = labels;
    auto sums = posterior.statistics;
    sums[posterior.size() - 1 - failures] = posterior.prior.empty_statistics();
    double trial_bound = -1e300;
    for (int left = recovery_iterations; left > 0 && trial_bound <= bound; --left) {
      trial.maximize(std::move(sums), trial_labels, true, threads);
      auto expectation = trial.expect(data, trial.size(), trial_labels, {}, threads);
      const double previous =
          std::exchange(trial_bound, expectation.bound(trial.divergence(threads)));
      sums = std::move(expectation.statistics);
      if (trial_bound + left * (trial_bound - previous) < bound) {
        break;
      }
    }
    if (trial_bound > bound) {
      posterior = std::move(trial);
      labels = std::move(trial_labels);
      bound = trial_bound;
      deleted = true;
    } else {
      ++failures;
    }
  }
  return deleted;
}

}  // namespace ilr::detail
