#pragma once

#include <algorithm>
#include <array>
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

/// The share of the rows `test` of a log whose path its other rows make too, from a sample. To be
/// near another row is not enough, since a dense log has one near any: another pass must keep
/// beside it through several other places.
template <class Lazy = void>
inline double repeated_share(const RowsView& rows, const std::vector<Index>& test,
                             const VectorView& spreads) {
  const auto within = [&](Index a, Index b, double distance) {
    double left = distance * distance * static_cast<double>(spreads.size());
    for (Index k = 0; k < spreads.size() && left >= 0; ++k) {
      left -= std::pow((rows(a, k) - rows(b, k)) / spreads[k], 2);
    }
    return left >= 0;
  };
  std::vector<bool> tested(rows.rows());
  for (const Index row : test) {
    tested[row] = true;
  }
  double asked = 0;
  double repeated = 0;
  for (const Index place : even_sample(size_of(test), 100)) {
    const Index row = test[place];
    // The path is followed towards the longer side of the log.
    const Index way = 2 * row < rows.rows() ? 1 : -1;
    const auto is_row = [&](Index i) { return i >= 0 && i < rows.rows(); };
    std::array<Index, 4> lags{};
    Index lag = 0;
    for (Index& next : lags) {
      for (const Index from = row + lag;
           is_row(row + lag) && within(from, row + lag, arm_recipe::other_motion);) {
        lag += way;
      }
      next = lag;
    }
    bool found = false;
    for (Index other = 0; is_row(row + lag) && other < rows.rows() && !found; ++other) {
      found = !tested[other] && within(row, other, arm_recipe::same_path) &&
              std::abs(other - row) > std::abs(lags[0]) && is_row(other + lag) &&
              std::all_of(lags.begin(), lags.end(), [&](Index later) {
                return within(row + later, other + later, arm_recipe::same_motion);
              });
    }
    asked += is_row(row + lag) ? 1 : 0;
    repeated += found ? 1 : 0;
  }
  return repeated / std::max(asked, 1.0);
}

}  // namespace ilr::detail
