#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

#include "ilr/regression/model/frame.hpp"
#include "ilr/regression/model/recipe.hpp"

/// One absurd value would set a column's scale, and with it every prior. Such rows are left out
/// (docs/options.md, "Spikes").
namespace ilr::detail {

/// The most values on one side of a column that can count as spikes.
inline Index most_spikes(Index rows) { return 1 + rows / recipe::rows_per_spike; }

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

/// Removes rows with a value that lies far outside the range of the rest of its column.
/// Returns their number. The same rows go from `beside`, unless it is null.
template <class Lazy = void>
inline Index remove_spikes(RowMatrix& rows, RowMatrix* beside = nullptr) {
  if (rows.rows() < recipe::fewest_rows_for_spikes) {
    return 0;
  }
  // For each column, heaps of its largest values and of its negated smallest.
  const Index trimmed = most_spikes(rows.rows());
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
  std::vector<bool> marked(rows.rows());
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
  if (!all && beside != nullptr) {
    remove_rows(*beside, marked);
  }
  return all ? 0 : remove_rows(rows, marked);
}

/// The same for raw rows that arrive after others: removes those with a value far
/// from all that came before, unless there are enough of them to be a real change.
/// `streak` counts such rows across calls, so that single rows can make a change too.
template <class Lazy = void>
inline Index remove_late_spikes(RowMatrix& rows, const Frame& frame,
                                const Moments<Dynamic>& targets, Index& streak) {
  if (targets.weight() < recipe::fewest_rows_for_spikes) {
    return remove_spikes(rows);
  }
  const Vector<Dynamic> centre = frame.origin + frame.unit.cwiseProduct(targets.mean());
  const Vector<Dynamic> spread = frame.unit.cwiseProduct(targets.variance().cwiseSqrt());
  std::vector<bool> marked(rows.rows());
  Index count = 0;
  const Index earlier = streak;
  for (Index i = 0; i < rows.rows(); ++i) {
    for (Index j = 0; j < rows.cols(); ++j) {
      marked[i] = marked[i] ||
                  (std::abs(rows(i, j) - centre[j]) > recipe::late_spike_deviations * spread[j] &&
                   !is_still(spread[j], centre[j]));
    }
    count += marked[i] ? 1 : 0;
    streak = marked[i] ? streak + 1 : 0;
  }
  if (count + earlier > std::max(recipe::longest_glitch, most_spikes(rows.rows()))) {
    return count > 0 ? remove_spikes(rows) : 0;
  }
  return count > 0 ? remove_rows(rows, marked) : 0;
}

}  // namespace ilr::detail
