#pragma once

#include <vector>

#include "ilr/core/types.hpp"

/// From how improbable each row is to the stretches that are left out (docs/faults.md).
namespace ilr::detail {

/// The rows from `begin` up to `end`.
struct Span {
  Index begin = 0;
  Index end = 0;
  [[nodiscard]] Index size() const { return end - begin; }
};

/// Real arms have rare errors of nearly this many standard deviations, as when they start or stop.
inline constexpr double impossible_deviations = 10;
/// A fault builds up, a filter smears it, and its error passes through zero. So a stretch also
/// takes in the rows about it that are merely unlikely, across gaps of so many rows.
inline constexpr double unlikely_deviations = 3;
inline constexpr Index widest_gap = 8;

/// The places of the rows that are not marked.
inline std::vector<Index> unmarked(const std::vector<bool>& marked) {
  std::vector<Index> places;
  for (Index i = 0; i < size_of(marked); ++i) {
    if (!marked[i]) {
      places.push_back(i);
    }
  }
  return places;
}

/// The runs of marked rows, with gaps of up to `gap` rows.
inline std::vector<Span> runs_of(const std::vector<bool>& marked, Index gap) {
  std::vector<Span> runs;
  for (Index i = 0; i < size_of(marked); ++i) {
    if (marked[i]) {
      if (runs.empty() || i > runs.back().end + gap) {
        runs.push_back({i, i});
      }
      runs.back().end = i + 1;
    }
  }
  return runs;
}

}  // namespace ilr::detail
