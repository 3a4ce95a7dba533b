#pragma once

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "ilr/mixture/component_traits.hpp"
#include "ilr/mixture/e_step.hpp"
#include "ilr/mixture/point_set.hpp"

namespace ilr::detail {

/// What one E step found.
template <class Statistics>
struct Expectation {
  std::vector<Statistics> statistics;
  double log_normalizer = 0;  ///< Σ_n weight_n · log Σ_k ρ_nk.
  std::vector<double> entropy_losses;

  /// The evidence lower bound, given the divergence of the posterior that made this step
  /// (docs/internals/model.md, "Bound").
  [[nodiscard]] double bound(double divergence) const { return log_normalizer - divergence; }
};

/// The state of a mixture, with the two steps of VBEM.
///
/// Only components that hold rows are stored. The others equal the prior, so they add nothing to
/// the bound, which is therefore the same for every truncation that is large enough.
/// Invariant: `components[k]` is `prior.updated(statistics[k])`, unless there are no components.
template <class Component, class Weights>
struct Posterior {
  using Statistics = typename Component::Statistics;
  using LogLikelihood = decltype(std::declval<const Component&>().expected_log_likelihood());

  Component prior;
  int truncation;
  double concentration;
  std::vector<Statistics> statistics;
  std::vector<Component> components;

  [[nodiscard]] int size() const { return size_of(statistics); }

  /// The weight in each of some components, padded with zeros to the truncation.
  [[nodiscard]] Vector<Dynamic> counts_of(const std::vector<Statistics>& some) const {
    Vector<Dynamic> counts = Vector<Dynamic>::Zero(truncation);
    for (int k = 0; k < size_of(some); ++k) {
      counts[k] = some[k].weight();
    }
    return counts;
  }

  [[nodiscard]] Weights weight_prior() const { return Weights(truncation, concentration); }
  [[nodiscard]] Weights weights() const { return weight_prior().updated(counts_of(statistics)); }

  /// The M step. It drops empty components, and with `sort` puts the heaviest first, which is the
  /// order that stick-breaking prefers. Returns the new index of each component, or −1. Unless
  /// `with_components`, it keeps only the statistics.
  std::vector<int> maximize(std::vector<Statistics> sums, bool sort, int threads,
                            bool with_components = true) {
    std::vector<int> order(sums.size());
    std::iota(order.begin(), order.end(), 0);
    if (sort) {
      std::stable_sort(order.begin(), order.end(),
                       [&](int a, int b) { return sums[a].weight() > sums[b].weight(); });
    }
    std::vector<int> moved_to(sums.size(), -1);
    std::vector<Statistics> kept;
    kept.reserve(sums.size());
    for (const int k : order) {
      if (sums[k].weight() > 0) {
        moved_to[k] = size_of(kept);
        kept.push_back(std::move(sums[k]));
      }
    }
    std::vector<Component> updated(with_components ? kept.size() : 0, prior);
    parallel_for(size_of(updated), threads, [&](Index k) { updated[k] = prior.updated(kept[k]); });
    statistics = std::move(kept);
    components = std::move(updated);
    return moved_to;
  }

  /// The M step, which also keeps `labels` pointing at the same components.
  void maximize(std::vector<Statistics> sums, std::vector<int>& labels, bool sort, int threads,
                bool with_components = true) {
    const std::vector<int> moved_to = maximize(std::move(sums), sort, threads, with_components);
    for (int& label : labels) {
      label = label >= 0 && label < size_of(moved_to) ? moved_to[label] : -1;
    }
  }

  /// The statistics of rows that each belong wholly to one component.
  [[nodiscard]] std::vector<Statistics> sum_by_label(const Data& data,
                                                     const std::vector<int>& labels,
                                                     int threads) const {
    const std::vector<WeightedRows> groups = group_by_label(data, labels);
    std::vector<Statistics> sums(groups.size(), prior.empty_statistics());
    accumulate_groups(sums, data.rows, groups, threads);
    return sums;
  }

  /// Gives log ρ of the `chosen` components, where the index `size()` is the first unused one.
  [[nodiscard]] Scorer<LogLikelihood> scorer_of(const std::vector<int>& chosen, int threads) const {
    const Vector<Dynamic> log_weights = weights().expected_log();
    Scorer<LogLikelihood> scorer(size_of(chosen));
    parallel_for(size_of(chosen), threads, [&](Index i) {
      const int k = chosen[i];
      scorer.set(i, log_weights[k], (k < size() ? components[k] : prior).expected_log_likelihood());
    });
    return scorer;
  }

  /// The same for the first `count` components.
  [[nodiscard]] Scorer<LogLikelihood> scorer_of(int count, int threads) const {
    std::vector<int> chosen(count);
    std::iota(chosen.begin(), chosen.end(), 0);
    return scorer_of(chosen, threads);
  }

  /// The same for all, from the statistics alone. It also finds the `divergence`.
  [[nodiscard]] Scorer<LogLikelihood> scorer_without_components(double& divergence,
                                                                int threads) const {
    const Vector<Dynamic> log_weights = weights().expected_log();
    Scorer<LogLikelihood> scorer(size());
    std::vector<double> divergences(statistics.size());
    parallel_for(size(), threads, [&](Index k) {
      const Component component = prior.updated(statistics[k]);
      divergences[k] = component.kl_divergence(prior);
      scorer.set(k, log_weights[k], component.expected_log_likelihood());
    });
    divergence = with_weights(divergences);
    return scorer;
  }

  /// The E step among a scorer's components. Labels, pairs and the result count places in it.
  [[nodiscard]] Expectation<Statistics> expect(const Data& data,
                                               const Scorer<LogLikelihood>& scorer,
                                               std::vector<int>& labels,
                                               const std::vector<Pair>& pairs, int threads,
                                               bool with_statistics = true) const {
    Expectation<Statistics> result{
        std::vector<Statistics>(with_statistics ? scorer.size() : 0, prior.empty_statistics()), 0,
        std::vector<double>(pairs.size())};
    result.log_normalizer =
        e_step([&](const Chunk& chunk) { return scorer.score(chunk); }, scorer.size(), data, labels,
               threads,
               [&](Responsibilities& shares) {
                 if (with_statistics) {
                   accumulate_groups(result.statistics, data.rows, shares, threads);
                 }
                 if (!pairs.empty()) {
                   add_entropy_losses(shares, pairs, result.entropy_losses);
                 }
               });
    return result;
  }

  /// The E step among the first `count` components.
  [[nodiscard]] Expectation<Statistics> expect(const Data& data, int count,
                                               std::vector<int>& labels,
                                               const std::vector<Pair>& pairs, int threads) const {
    return expect(data, scorer_of(count, threads), labels, pairs, threads);
  }

  /// The KL divergence of all factors from their priors.
  [[nodiscard]] double divergence(int threads) const {
    std::vector<double> divergences(components.size());
    parallel_for(size(), threads,
                 [&](Index k) { divergences[k] = components[k].kl_divergence(prior); });
    return with_weights(divergences);
  }

  /// The sum of the components' `divergences` and that of the weights.
  [[nodiscard]] double with_weights(const std::vector<double>& divergences) const {
    return weights().kl_divergence(weight_prior()) +
           std::accumulate(divergences.begin(), divergences.end(), 0.0);
  }
};

/// `metric` if it is given, and otherwise 1 / standard deviation for the first `columns` columns.
template <class Lazy = void>
inline Metric metric_or_default(const Vector<Dynamic>& metric, const Moments<Dynamic>& moments,
                                Index columns) {
  if (metric.size() != 0) {
    return Metric(metric);
  }
  const Vector<Dynamic> variances = moments.variance().head(columns);
  return Metric(variances.unaryExpr([](double v) { return v > 1e-200 ? 1 / std::sqrt(v) : 1; }));
}

}  // namespace ilr::detail
