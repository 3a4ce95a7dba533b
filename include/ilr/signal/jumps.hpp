#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>
#include <vector>

#include "ilr/signal/fill.hpp"

/// Positions that change faster than an arm can move (docs/data.md, "Repairs").
namespace ilr::detail {

/// Whether a position wraps at this period: it stays within it, and jumps by about all of it or by
/// little.
inline bool wraps_at(const Samples& values, double period) {
  Index wraps = 0;
  Index halfway = 0;
  for (std::size_t i = 1; i < values.size(); ++i) {
    const double share = std::abs(values[i] - values[i - 1]) / period;
    wraps += share > 0.8 && share < 1.01 ? 1 : 0;
    halfway += share > 0.25 && share <= 0.8 ? 1 : 0;
  }
  return wraps > 0 && halfway < 4 + wraps / 4 + size_of(values) / 500 &&
         range_of(values) < 1.01 * period;
}

/// Makes wrapped angles continuous, and keeps in `turns` what that took.
inline Marks unwrap(Track& track) {
  Marks marks(track.size(), false);
  for (Signal& signal : track.channels) {
    for (const double period : {2 * pi, 4 * pi, 360.0, 720.0}) {
      Samples& values = signal.values;
      if (signal.role != Role::position || !signal.turns.empty() || !wraps_at(values, period)) {
        continue;
      }
      // An angle wraps at an end of its range, which is centred on zero or starts there.
      const auto at_an_end = [&](double a, double b) {
        const double low = std::min(a, b) / period;
        return std::abs(low + 0.4) < 0.105 || std::abs(low - 0.1) < 0.105;
      };
      Samples turns(values.size(), 0);
      for (Index i = 1; i < track.size(); ++i) {
        const double share = (values[i] - values[i - 1]) / period;
        const bool wraps =
            std::abs(share) > 0.8 && std::abs(share) < 1.01 && at_an_end(values[i], values[i - 1]);
        turns[i] = turns[i - 1] - (wraps ? std::copysign(period, share) : 0);
        marks[i] = marks[i] || wraps;
      }
      if (std::any_of(turns.begin(), turns.end(), [](double turn) { return turn != 0; })) {
        std::transform(values.begin(), values.end(), turns.begin(), values.begin(), std::plus<>());
        signal.turns = std::move(turns);
      }
    }
  }
  return marks;
}

/// Marks the rows at which a position changes by over `least`, and far faster than on either side.
/// A fast motion speeds up over several rows, and so has none.
inline void mark_jumps(const Track& track, const Samples& values, double least, Marks& marks) {
  constexpr Index reach = 16;
  // Held values and a coarse encoder make steps of zero, which say nothing about speed.
  std::vector<Index> places;
  Samples changes;
  for (Index i = 1; i < track.size(); ++i) {
    if (values[i] != values[i - 1]) {
      const double steps = std::abs(track.time[i] - track.time[i - 1]) / track.step;
      places.push_back(i);
      changes.push_back((values[i] - values[i - 1]) / std::max(steps, 1.0));
    }
  }
  const Index count = size_of(changes);
  Samples side;
  const auto usual = [&](Index begin, Index end) {
    side.clear();
    for (Index k = std::max<Index>(begin, 0); k < std::min(end, count); ++k) {
      side.push_back(std::abs(changes[k]));
    }
    return side.size() < 4 ? 0 : quantile(side, 0.45);
  };
  for (Index k = 0; k < count; ++k) {
    const auto leads_up = [&](Index other) {
      return other >= 0 && other < count && std::abs(places[other] - places[k]) <= reach &&
             changes[other] / changes[k] > 0.2 && changes[other] / changes[k] < 5;
    };
    if (std::abs(changes[k]) > least && !leads_up(k - 1) && !leads_up(k + 1) &&
        std::abs(changes[k]) > 10 * std::max(usual(k - reach, k), usual(k + 1, k + 1 + reach))) {
      marks[places[k]] = true;
    }
  }
}

/// None, if a quarter of the rows have one: that is no arm's motion, and cutting would leave
/// nothing.
inline Marks jumps_of(const Track& track) {
  Marks marks(track.size(), false);
  const double widest = widest_range(track, Role::position);
  for (const Signal& signal : track.channels) {
    if (signal.role == Role::position && widest > 0) {
      mark_jumps(track, signal.values, 0.01 * widest, marks);
    }
  }
  return 4 * count_marks(marks) < track.size() ? marks : Marks(track.size(), false);
}

/// Replaces a lone wrong position in a row whose other positions are sound, so that the row stays.
inline Marks mend_lone_positions(Track& track, const Marks& jumps) {
  Marks marks(track.size(), false);
  for (Index i = 2; i + 2 < track.size(); ++i) {
    if (!jumps[i] || !jumps[i + 1] || jumps[i - 1] || jumps[i + 2]) {
      continue;
    }
    std::vector<Signal*> wrong;
    for (Signal& signal : track.channels) {
      const double* at = &signal.values[i];
      if (signal.role == Role::position &&
          std::abs(2 * at[0] - at[-1] - at[1]) >
              4 * (std::abs(at[2] - at[1]) + std::abs(at[-1] - at[-2]))) {
        wrong.push_back(&signal);
      }
    }
    if (wrong.size() == 1) {
      fill_run(wrong[0]->values, {i, i + 1}, [](Index k) { return static_cast<double>(k); });
      marks[i] = true;
    }
  }
  return marks;
}

/// Runs of up to `longest` rows that the positions jump to and back from.
inline Marks excursions(const Track& track, const Marks& jumps, Index longest) {
  Marks marks(track.size(), false);
  for (const Span& piece : spans_of({0, track.size()}, [&](Index i) { return jumps[i]; })) {
    if (piece.size() <= longest && piece.size() < track.size()) {
      mark(marks, piece);
    }
  }
  return marks;
}

}  // namespace ilr::detail
