#pragma once

#include <algorithm>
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

inline RowMatrix rows_at(const RowsView& rows, const std::vector<Index>& chosen) {
  RowMatrix result(size_of(chosen), rows.cols());
  for (Index i = 0; i < result.rows(); ++i) {
    result.row(i) = rows.row(chosen[i]);
  }
  return result;
}

}  // namespace ilr::detail
