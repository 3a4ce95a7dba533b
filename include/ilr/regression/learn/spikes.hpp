#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

#include "ilr/regression/model/frame.hpp"
#include "ilr/regression/model/recipe.hpp"

/// One absurd value would set a column's scale, and with it every prior. So such rows must go
/// before there is any model to judge them.
namespace ilr::detail {

/// Removes the marked rows. Returns their number.
template <class Lazy = void>
inline Index remove_rows(RowMatrix& rows, const std::vector<bool>& marked) {
  Index kept = 0;
  for (Index i = 0; i < rows.rows(); ++i) {
    if (!marked[i] && kept++ != i) {
      rows.row(kept - 1) = rows.row(i);
    }
  }
  const Index removed = rows.rows() - kept;
  rows.conservativeResize(kept, Eigen::NoChange);
  return removed;
}

/// Marks the rows with a value that lies far outside the range of the rest of its column.
template <class Lazy = void>
inline std::vector<bool> spikes_in(const RowMatrix& rows) {
  std::vector<bool> marked(rows.rows());
  if (rows.rows() < recipe::fewest_rows_for_spikes) {
    return marked;
  }
  // For each column, heaps of its largest values and of its negated smallest.
  const Index trimmed = 1 + rows.rows() / recipe::rows_per_spike;
  std::vector<std::vector<double>> extremes(2 * rows.cols(),
                                            std::vector<double>(trimmed + 1, -1e300));
  const auto offer = [](std::vector<double>& heap, double value) {
    if (value > heap.front()) {
      std::pop_heap(heap.begin(), heap.end(), std::greater<>());
      heap.back() = value;
      std::push_heap(heap.begin(), heap.end(), std::greater<>());
    }
  };
  for (Index i = 0; i < rows.rows(); ++i) {
    for (Index j = 0; j < rows.cols(); ++j) {
      offer(extremes[2 * j], rows(i, j));
      offer(extremes[2 * j + 1], -rows(i, j));
    }
  }
  for (Index j = 0; j < rows.cols(); ++j) {
    const double high = extremes[2 * j].front();
    const double low = -extremes[2 * j + 1].front();
    const double limit = (recipe::spike_ranges + 0.5) * (high - low);
    const auto beyond = [&](double value) { return std::abs(value - (high + low) / 2) > limit; };
    if (!is_still(high - low, high) &&
        (beyond(*std::max_element(extremes[2 * j].begin(), extremes[2 * j].end())) ||
         beyond(-*std::max_element(extremes[2 * j + 1].begin(), extremes[2 * j + 1].end())))) {
      for (Index i = 0; i < rows.rows(); ++i) {
        marked[i] = marked[i] || beyond(rows(i, j));
      }
    }
  }
  const bool all = std::find(marked.begin(), marked.end(), false) == marked.end();
  return all ? std::vector<bool>(rows.rows()) : marked;
}

}  // namespace ilr::detail
