#pragma once

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numeric>
#include <queue>
#include <utility>
#include <vector>

#include "ilr/core/linear_algebra.hpp"
#include "ilr/core/parallel.hpp"
#include "ilr/core/random.hpp"
#include "ilr/mixture/point_set.hpp"

namespace ilr::detail {

/// Rows of a table that lie near one centre.
struct Cluster {
  std::vector<Index> rows;
  double squared_error = 0;
};

/// How hard k-means tries.
struct Effort {
  int draws;   ///< For each seed.
  int rounds;  ///< Of Lloyd's algorithm.
  int threads;
};

inline constexpr Effort quick_effort{1, 4, 1};

/// Greedy k-means++: draws candidates for each centre with a probability that grows as their
/// squared distance from the centres so far, and keeps the best. It stops early if the points run
/// out.
template <class Lazy = void>
inline PointSet seed_centres(const RowMatrix& points, Index count, int draws, Random& random) {
  const Index total = points.rows();
  PointSet all(points.cols());
  for (Index i = 0; i < total; ++i) {
    all.set(i, points.data() + i * points.cols());
  }
  PointSet centres(points.cols());
  std::vector<double> distances(total, 1e290);
  std::vector<double> best(total);
  std::vector<double> tried(total);
  for (double error = 1e290 * static_cast<double>(total); centres.size() < count && error > 0;) {
    double least = 1e308;
    const double* winner = nullptr;
    for (int draw = 0; draw < draws; ++draw) {
      double target = error * random.uniform();
      Index chosen = 0;
      for (; chosen + 1 < total && target > distances[chosen]; ++chosen) {
        target -= distances[chosen];
      }
      const double* candidate = points.data() + chosen * points.cols();
      all.nearest(candidate);
      double sum = 0;
      for (Index i = 0; i < total; ++i) {
        tried[i] = std::min(distances[i], all.distance(i));
        sum += tried[i];
      }
      if (winner == nullptr || sum < least) {
        least = sum;
        winner = candidate;
        best.swap(tried);
      }
    }
    centres.set(centres.size(), winner);
    distances.swap(best);
    error = least;
  }
  return centres;
}

/// One round of Lloyd's algorithm.
template <class Lazy = void>
inline void move_centres(const RowMatrix& points, PointSet& centres, int threads) {
  std::vector<Index> nearest(points.rows());
  parallel_pieces(points.rows(), 4096, threads, [&](Index begin, Index end) {
    PointSet own = centres;
    for (Index i = begin; i < end; ++i) {
      nearest[i] = own.nearest(points.data() + i * points.cols());
    }
  });
  RowMatrix sums = RowMatrix::Zero(centres.size(), points.cols());
  std::vector<double> counts(centres.size());
  for (Index i = 0; i < points.rows(); ++i) {
    add_scaled(sums.data() + nearest[i] * sums.cols(), points.data() + i * points.cols(), 1,
               points.cols());
    counts[nearest[i]] += 1;
  }
  for (Index k = 0; k < centres.size(); ++k) {
    if (counts[k] > 0) {
      sums.row(k) /= counts[k];
      centres.set(k, sums.data() + k * sums.cols());
    }
  }
}

/// Splits `members` into at most `count` clusters, none empty. The centres come from a sample.
template <class Lazy = void>
inline std::vector<Cluster> flat_kmeans(const RowsView& rows, const Metric& metric,
                                        const std::vector<Index>& members, Index count,
                                        Random& random, const Effort& effort = quick_effort) {
  constexpr Index sample_per_centre = 64;
  const Index total = size_of(members);
  RowMatrix sample(std::min(total, count * sample_per_centre), metric.dim());
  for (Index i = 0; i < sample.rows(); ++i) {
    const Index begin = i * total / sample.rows();
    const Index pick = begin + random.below((i + 1) * total / sample.rows() - begin);
    metric.project(row_of(rows, members[pick]).data(), sample.data() + i * sample.cols());
  }
  PointSet centres = seed_centres(sample, count, effort.draws, random);
  for (int round = 0; round < effort.rounds; ++round) {
    move_centres(sample, centres, effort.threads);
  }
  std::vector<Cluster> clusters(centres.size());
  std::vector<double> point(metric.dim());
  for (const Index row : members) {
    metric.project(row_of(rows, row).data(), point.data());
    const Index k = centres.nearest(point.data());
    clusters[k].rows.push_back(row);
    clusters[k].squared_error += centres.distance(k);
  }
  clusters.erase(std::remove_if(clusters.begin(), clusters.end(),
                                [](const Cluster& cluster) { return cluster.rows.empty(); }),
                 clusters.end());
  return clusters;
}

/// Shares `count` centres among cells: more to those with many rows and a wide spread, so that a
/// standstill gets few.
inline std::vector<Index> share_centres(const std::vector<Cluster>& cells, Index count) {
  std::vector<Index> shares(cells.size(), 1);
  std::priority_queue<std::pair<double, int>> claims;
  const auto claim = [&](int c) {
    const int rows = size_of(cells[c].rows);
    if (shares[c] < rows && cells[c].squared_error > 0) {
      claims.emplace(std::sqrt(rows * cells[c].squared_error) /
                         (static_cast<double>(shares[c]) + 0.5) * (1 + 1e-6 * c),
                     c);
    }
  };
  for (int c = 0; c < size_of(cells); ++c) {
    claim(c);
  }
  for (Index given = size_of(cells); given < count && !claims.empty(); ++given) {
    const int c = claims.top().second;
    claims.pop();
    ++shares[c];
    claim(c);
  }
  return shares;
}

/// Like `flat_kmeans`, in two levels: √count cells, then clusters within each. That costs 2√count
/// distances a row in place of `count`, but leaves slivers along the cells' borders.
template <class Lazy = void>
inline std::vector<Cluster> nested_kmeans(const RowsView& rows, const Metric& metric,
                                          const std::vector<Index>& members, Index count,
                                          Random& random, int threads) {
  constexpr Index most_in_one_level = 64;
  if (count <= most_in_one_level) {
    return flat_kmeans(rows, metric, members, count, random);
  }
  const std::vector<Cluster> cells =
      flat_kmeans(rows, metric, members, static_cast<Index>(std::sqrt(count)) + 1, random);
  const std::vector<Index> shares = share_centres(cells, count);
  const std::uint64_t seed = random.bits();
  std::vector<std::vector<Cluster>> parts(cells.size());
  parallel_for(size_of(cells), threads, [&](Index c) {
    Random own(Random(seed + c).bits());
    parts[c] = flat_kmeans(rows, metric, cells[c].rows, shares[c], own);
  });
  std::vector<Cluster> clusters;
  for (std::vector<Cluster>& part : parts) {
    std::move(part.begin(), part.end(), std::back_inserter(clusters));
  }
  return clusters;
}

/// The cluster of each of `rows` rows, or −1.
inline std::vector<int> labels_of(const std::vector<Cluster>& clusters, Index rows) {
  std::vector<int> labels(rows, -1);
  for (int k = 0; k < size_of(clusters); ++k) {
    for (const Index row : clusters[k].rows) {
      labels[row] = k;
    }
  }
  return labels;
}

/// 0, 1, …, count − 1.
inline std::vector<Index> first_indices(Index count) {
  std::vector<Index> indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

}  // namespace ilr::detail
