#pragma once

#include <vector>

#include "ilr/mixture/kmeans.hpp"
#include "ilr/mixture/options.hpp"
#include "ilr/mixture/posterior.hpp"

namespace ilr::detail {

/// One sweep of the blocked Gibbs sampler: parameters given the labels, then labels given those.
template <class Component, class Weights>
void gibbs_sweep(const Posterior<Component, Weights>& posterior, const Data& data, int count,
                 std::vector<int>& labels, Random& random, int threads) {
  auto sums = posterior.sum_by_label(data, labels, threads);
  sums.resize(count, posterior.prior.empty_statistics());
  const Vector<Dynamic> weights =
      posterior.weight_prior().updated(posterior.counts_of(sums)).sample(random);
  Scorer<SampleOf<Component>> scorer(count);
  for (int k = 0; k < count; ++k) {
    scorer.set(k, std::log(std::max(weights[k], 1e-300)),
               posterior.prior.updated(sums[k]).sample_log_likelihood(random));
  }
  std::vector<double> seen(labels.size());
  std::vector<int> drawn(labels.size(), -1);
  e_step([&](const Chunk& chunk) { return scorer.score(chunk); }, count, data, labels, threads,
         [&](Responsibilities& shares) { draw_labels(shares, random, seen, drawn); });
  labels = std::move(drawn);
}

/// The first label of each row.
template <class Component, class Weights>
std::vector<int> starting_labels(const Posterior<Component, Weights>& posterior, const Data& data,
                                 const Metric& metric, const FitOptions& options, Random& random) {
  if (options.start == Start::labels) {
    return options.labels;
  }
  const int count = options.components > 0 ? options.components : posterior.truncation;
  if (options.start != Start::gibbs) {
    std::vector<Index> members = first_indices(data.rows.rows());
    members.erase(std::remove_if(members.begin(), members.end(),
                                 [&](Index row) { return data.weight(row) == 0; }),
                  members.end());
    const Effort thorough{5, 15, options.threads};
    return labels_of(
        options.start == Start::kmeans
            ? flat_kmeans(data.rows, metric, members, count, random, thorough)
            : nested_kmeans(data.rows, metric, members, count, random, options.threads),
        data.rows.rows());
  }
  if constexpr (supports<SampleOf, Component>) {
    std::vector<int> labels(data.rows.rows());
    for (int& label : labels) {
      label = static_cast<int>(random.below(count));
    }
    for (int sweep = 0; sweep < options.gibbs_sweeps; ++sweep) {
      gibbs_sweep(posterior, data, count, labels, random, options.threads);
    }
    return labels;
  } else {
    throw Error("a Gibbs start needs the component's sample_log_likelihood");
  }
}

}  // namespace ilr::detail
