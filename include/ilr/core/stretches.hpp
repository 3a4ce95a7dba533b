#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "ilr/core/types.hpp"

namespace ilr::detail {

/// Which of `count` equal stretches of a log of `rows` rows holds `row`.
inline int stretch_of(Index row, Index rows, int count) {
  return static_cast<int>(row * count / rows);
}

/// At most `most` of `rows` rows, evenly spaced.
inline std::vector<Index> even_sample(Index rows, Index most) {
  std::vector<Index> sample(std::min(rows, most));
  for (Index i = 0; i < size_of(sample); ++i) {
    sample[i] = i * rows / size_of(sample);
  }
  return sample;
}

template <class Lazy = void>
inline RowMatrix rows_at(const RowsView& rows, const std::vector<Index>& chosen) {
  return rows(chosen, Eigen::all);
}

/// Moves item `order[i]` to place `i`, by calls of `swap(a, b)`, so that nothing is held twice.
template <class Integer, class Swap>
void permute(std::vector<Integer> order, const Swap& swap) {
  for (Integer start = 0; start < size_of(order); ++start) {
    Integer at = start;
    for (; order[at] != start; at = std::exchange(order[at], at)) {
      swap(at, order[at]);
    }
    order[at] = at;
  }
}

}  // namespace ilr::detail
