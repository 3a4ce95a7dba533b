#pragma once

#include <algorithm>
#include <array>

#include "ilr/signal/track.hpp"

namespace ilr::detail {

/// Replaces the values of a run by the cubic through the two rows on each side, where `time_of`
/// gives each row's time. Precondition: those rows exist.
template <class TimeOf>
void fill_run(Samples& values, Span run, const TimeOf& time_of) {
  const std::array<Index, 4> rows{run.begin - 2, run.begin - 1, run.end, run.end + 1};
  const bool distinct = std::adjacent_find(rows.begin(), rows.end(), [&](Index a, Index b) {
                          return !(time_of(a) < time_of(b));
                        }) == rows.end();
  const auto at = [&](Index i) { return distinct ? time_of(i) : static_cast<double>(i); };
  for (Index i = run.begin; i < run.end; ++i) {
    values[i] = 0;
    for (const Index k : rows) {
      double weight = 1;
      for (const Index l : rows) {
        weight *= l == k ? 1 : (at(i) - at(l)) / (at(k) - at(l));
      }
      values[i] += weight * values[k];
    }
  }
}

}  // namespace ilr::detail
