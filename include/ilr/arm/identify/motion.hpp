#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/arm/identify/recipe.hpp"
#include "ilr/core/stretches.hpp"
#include "ilr/mixture/point_set.hpp"

/// Which rows make the same motion. `spreads` are the standard deviations of the leading columns
/// that describe it: for an arm, its positions and velocities.
namespace ilr::detail {

/// The rows in the order in which the log first made their motion. An excitation run repeats
/// itself, so a stretch of its time holds nothing new; a stretch of this order does.
template <class Lazy = void>
inline std::vector<Index> motion_order(const RowsView& rows, const VectorView& spreads) {
  const Metric metric(spreads.cwiseInverse());
  const double reach = std::pow(arm_recipe::same_motion, 2) * static_cast<double>(metric.dim());
  std::vector<double> point(metric.dim());
  PointSet firsts(metric.dim());
  for (const Index row : even_sample(rows.rows(), 2048)) {
    metric.project(row_of(rows, row).data(), point.data());
    if (firsts.size() == 0 || firsts.distance(firsts.nearest(point.data())) > reach) {
      firsts.set(firsts.size(), point.data());
    }
  }
  std::vector<Index> first_of(rows.rows());
  for (Index row = 0; row < rows.rows(); ++row) {
    metric.project(row_of(rows, row).data(), point.data());
    first_of[row] = firsts.nearest(point.data());
  }
  std::vector<Index> order = even_sample(rows.rows(), rows.rows());
  std::stable_sort(order.begin(), order.end(),
                   [&](Index a, Index b) { return first_of[a] < first_of[b]; });
  return order;
}

/// The share of `test` that lies on the path of `train`, from a sample. Neither may be empty.
template <class Lazy = void>
inline double repeated_share(const RowsView& train, const RowsView& test,
                             const VectorView& spreads) {
  const Metric metric(spreads.cwiseInverse());
  const double reach = std::pow(arm_recipe::same_path, 2) * static_cast<double>(metric.dim());
  std::vector<double> point(metric.dim());
  PointSet path(metric.dim());
  for (const Index row : even_sample(train.rows(), 1 << 18)) {
    metric.project(row_of(train, row).data(), point.data());
    path.set(path.size(), point.data());
  }
  const std::vector<Index> asked = even_sample(test.rows(), 1000);
  double repeated = 0;
  for (const Index row : asked) {
    metric.project(row_of(test, row).data(), point.data());
    repeated += path.distance(path.nearest(point.data())) <= reach ? 1 : 0;
  }
  return repeated / size_of(asked);
}

}  // namespace ilr::detail
