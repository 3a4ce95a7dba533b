#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "ilr/mixture/moves.hpp"
#include "ilr/mixture/options.hpp"

namespace ilr::detail {

/// Runs VBEM from `labels`, which end as each row's best component. It stops right after an E step,
/// so the reported bound is that of `posterior`. `restart` only scales the reported progress.
/// A right guess at the `usual_iterations` saves time, and a wrong one costs an E step.
/// A large posterior is left with its statistics alone, and no components.
template <class Component, class Weights>
FitReport run_vbem(Posterior<Component, Weights>& posterior, const Data& data, const Metric& metric,
                   std::vector<int>& labels, const FitOptions& options, int restart,
                   int usual_iterations = 0) {
  constexpr bool can_move = supports<EvidenceOf, Component>;
  const bool moves = can_move && options.moves;
  const int threads = options.threads;
  auto sums = posterior.sum_by_label(data, labels, threads);
  // The E step needs no components, which are a third of its memory. Where that is much, each is
  // dropped as soon as it has been made.
  const bool frugal = !moves && size_of(sums) > 256;
  posterior.maximize(std::move(sums), labels, moves, threads, !frugal);
  require(posterior.size() > 0, "no row has both a label and a weight");
  const double weight = posterior.counts_of(posterior.statistics).sum();

  FitReport report{false, 0, -1e300, 0};
  bool deletes_failed = !moves;
  while (true) {
    const std::vector<Pair> pairs =
        moves ? neighbouring_pairs(data, metric, labels, posterior.size()) : std::vector<Pair>();
    double divergence = frugal ? 0 : posterior.divergence(threads);
    const auto expect = [&](bool with_statistics) {
      return posterior.expect(data,
                              frugal ? posterior.scorer_without_components(divergence, threads)
                                     : posterior.scorer_of(posterior.size(), threads),
                              labels, pairs, threads, with_statistics);
    };
    // Without moves, nothing reads the last step's statistics.
    const bool likely_last = !moves && (report.iterations + 1 == options.max_iterations ||
                                        report.iterations + 1 == usual_iterations);
    auto expectation = expect(!likely_last);
    const double previous = std::exchange(report.bound, expectation.bound(divergence));
    const double gain = (report.bound - previous) / weight;
    report.components = posterior.size();
    const double done = static_cast<double>(++report.iterations) / options.max_iterations;
    if (options.progress &&
        !options.progress({(restart + done) / options.restarts, report.bound, report.components})) {
      throw Cancelled();
    }

    const bool last = report.iterations == options.max_iterations;
    bool merged = false;
    if constexpr (can_move) {
      merged = moves && !merge_pairs(posterior, expectation.statistics, pairs,
                                     expectation.entropy_losses, threads)
                             .empty();
    }
    deletes_failed = deletes_failed && !merged;
    // Deleting takes passes over the rows, so it waits until the cheap steps have stalled.
    if (!last && !merged && !deletes_failed && gain < std::max(options.tolerance, 1e-3)) {
      if (delete_components(posterior, data, labels, report.bound, threads)) {
        continue;
      }
      deletes_failed = true;
    }
    report.converged =
        options.tolerance > 0 && gain < options.tolerance && !merged && deletes_failed;
    if (last || report.converged) {
      return report;
    }
    if (likely_last) {
      expectation = expect(true);
    }
    // Holding the old posterior through the M step would double the memory.
    posterior.components = std::vector<Component>();
    posterior.statistics.clear();
    posterior.maximize(std::move(expectation.statistics), labels, moves, threads, !frugal);
  }
}

}  // namespace ilr::detail
