#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>
#include <vector>

#include "ilr/core/random.hpp"
#include "ilr/mixture/accumulate.hpp"
#include "ilr/mixture/scorer.hpp"

namespace ilr::detail {

using Pair = std::pair<int, int>;

/// The rows that have weight, those with the same label together.
inline std::vector<Index> order_by_label(const Data& data, const std::vector<int>& labels) {
  std::vector<Index> starts(*std::max_element(labels.begin(), labels.end()) + 3);
  for (Index i = 0; i < data.rows.rows(); ++i) {
    starts[labels[i] + 2] += data.weight(i) > 0 ? 1 : 0;
  }
  for (std::size_t k = 1; k < starts.size(); ++k) {
    starts[k] += starts[k - 1];
  }
  std::vector<Index> order(starts.back());
  for (Index i = 0; i < data.rows.rows(); ++i) {
    if (data.weight(i) > 0) {
      order[starts[labels[i] + 1]++] = i;
    }
  }
  return order;
}

/// Turns a chunk's scores into responsibilities times row weights, drops those outside the margin,
/// and labels each row with its best component. Returns Σ weight · log Σ_k ρ.
inline double normalize(std::vector<RowScore>& scores, const Data& data, const Chunk& chunk,
                        std::vector<int>& labels) {
  std::vector<double> best(chunk.size, -1e300);
  std::vector<double> sums(chunk.size, 0);
  for (const RowScore& score : scores) {
    if (score.value > best[score.position]) {
      best[score.position] = score.value;
      labels[chunk.rows[score.position]] = score.component;
    }
  }
  std::size_t kept = 0;
  for (const RowScore& score : scores) {
    const double gap = score.value - best[score.position];
    if (gap >= -responsibility_margin) {
      RowScore& entry = scores[kept++];
      entry = {score.position, score.component, gap == 0 ? 1 : std::exp(gap)};
      sums[entry.position] += entry.value;
    }
  }
  scores.resize(kept);
  double total = 0;
  for (int i = 0; i < chunk.size; ++i) {
    require(sums[i] > 0, "a row has no finite likelihood under any component");
    const double weight = data.weight(chunk.rows[i]);
    total += weight * (best[i] + std::log(sums[i]));
    sums[i] = weight / sums[i];
  }
  for (RowScore& score : scores) {
    score.value *= sums[score.position];
  }
  return total;
}

/// The responsibilities of some of the rows: for each component, its rows and their shares.
using Responsibilities = std::vector<WeightedRows>;

/// The E step (docs/internals/model.md). It hands the responsibilities to `consume` a few thousand
/// rows at a time, in an order that does not depend on the number of threads. `labels` gives each
/// row's likely component, or −1, and receives its best. Returns Σ_n weight_n · log Σ_k ρ_nk.
template <class Lazy = void>
inline double e_step(const std::function<std::vector<RowScore>(const Chunk&)>& score,
                     Index components, const Data& data, std::vector<int>& labels, int threads,
                     const std::function<void(Responsibilities&)>& consume) {
  constexpr Index chunk_rows = ScoreJob::chunk_rows;
  // A wave stays under about 100 MB even if 1,500 components share every row.
  const Index wave_rows = chunk_rows * std::clamp<Index>(6144 / components, 4, 32);
  const std::vector<Index> order = order_by_label(data, labels);
  Responsibilities responsibilities(components);
  double total = 0;
  for (Index first = 0; first < size_of(order); first += wave_rows) {
    const Index rows = std::min<Index>(wave_rows, size_of(order) - first);
    std::vector<std::vector<RowScore>> scores((rows + chunk_rows - 1) / chunk_rows);
    std::vector<double> totals(scores.size());
    parallel_pieces(rows, chunk_rows, threads, [&](Index begin, Index end) {
      const Chunk chunk{data.rows, &order[first + begin], static_cast<int>(end - begin), labels};
      scores[begin / chunk_rows] = score(chunk);
      totals[begin / chunk_rows] = normalize(scores[begin / chunk_rows], data, chunk, labels);
    });
    for (Index c = 0; c < size_of(scores); ++c) {
      total += totals[c];
      for (const RowScore& entry : scores[c]) {
        responsibilities[entry.component].push_back(
            {order[first + c * chunk_rows + entry.position], entry.value});
      }
    }
    consume(responsibilities);
    for (WeightedRows& list : responsibilities) {
      list = {};
    }
  }
  return total;
}

/// Adds to `losses` the entropy that the responsibilities would lose if each pair were merged.
/// Sorts each list by row.
template <class Lazy = void>
inline void add_entropy_losses(Responsibilities& responsibilities, const std::vector<Pair>& pairs,
                               std::vector<double>& losses) {
  for (WeightedRows& list : responsibilities) {
    std::sort(list.begin(), list.end(),
              [](const RowValue& a, const RowValue& b) { return a.row < b.row; });
  }
  for (std::size_t p = 0; p < pairs.size(); ++p) {
    const WeightedRows& others = responsibilities[pairs[p].second];
    auto other = others.begin();
    for (const RowValue& own : responsibilities[pairs[p].first]) {
      while (other != others.end() && other->row < own.row) {
        ++other;
      }
      if (other != others.end() && other->row == own.row) {
        const double both = own.value + other->value;
        losses[p] +=
            own.value * std::log(both / own.value) + other->value * std::log(both / other->value);
      }
    }
  }
}

/// Draws a label for each row from its responsibilities. `seen` holds the weight met so far.
inline void draw_labels(const Responsibilities& responsibilities, Random& random,
                        std::vector<double>& seen, std::vector<int>& labels) {
  for (int k = 0; k < size_of(responsibilities); ++k) {
    for (const RowValue& entry : responsibilities[k]) {
      seen[entry.row] += entry.value;
      if (random.uniform() * seen[entry.row] <= entry.value) {
        labels[entry.row] = k;
      }
    }
  }
}

}  // namespace ilr::detail
