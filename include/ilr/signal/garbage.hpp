#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/core/validate.hpp"
#include "ilr/signal/track.hpp"

/// Rows that hold no measurement (docs/data.md, "Repairs").
namespace ilr::detail {

/// Marks values that are no number, or that no sensor gives.
inline void mark_absurd(const Samples& values, Marks& marks) {
  const double size =
      std::max(std::abs(rough_quantile(values, 0.1)), std::abs(rough_quantile(values, 0.9)));
  const double limit = size < 1e15 ? std::max(1e3 * size, 1e7) : 1e7;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!is_finite(values[i]) || std::abs(values[i]) > limit) {
      marks[i] = true;
    }
  }
}

/// A driver without velocities may leave anything in their place, which must not cost the rows.
/// Such a signal becomes zero, and so is never used.
inline void blank_absurd_velocities(Track& track) {
  for (Signal& signal : track.channels) {
    if (signal.role == Role::velocity) {
      Marks marks(track.size(), false);
      mark_absurd(signal.values, marks);
      if (count_marks(marks) > track.size() / 20) {
        signal.values.assign(track.size(), 0);
      }
    }
  }
}

inline Marks absurd_rows(const Track& track) {
  Marks marks(track.size(), false);
  for (const Signal& signal : track.channels) {
    mark_absurd(signal.values, marks);
  }
  return marks;
}

inline Marks absurd_stamps(const Track& track) {
  Marks marks(track.size());
  std::transform(track.time.begin(), track.time.end(), marks.begin(),
                 [](double time) { return !is_learnable(time); });
  return marks;
}

/// Further than this many periods from its neighbour, a stamp is not merely early or late.
inline constexpr double stamp_tolerance = 3;

/// Rows whose stamps fit neither the stretch before them nor the one after.
inline Marks stray_stamps(const Track& track) {
  const Samples& time = track.time;
  const double tolerance = stamp_tolerance * track.period;
  const std::vector<Span> pieces = spans_of(
      {0, track.size()}, [&](Index i) { return std::abs(time[i] - time[i - 1]) > tolerance; });
  const auto is_solid = [&](const Span& piece) {
    return piece.size() >= 10 && time[piece.end - 1] - time[piece.begin] >
                                     0.3 * track.step * static_cast<double>(piece.size());
  };
  Marks marks(track.size(), false);
  for (auto first = pieces.begin(); first != pieces.end();) {
    first = std::find_if_not(first, pieces.end(), is_solid);
    const auto last = std::find_if(first, pieces.end(), is_solid);
    if (first == pieces.end() || (first == pieces.begin() && last == pieces.end())) {
      break;
    }
    // Doubtful pieces must lie in order between their solid neighbours, or near the only one.
    const double reach = 1000 * track.period;
    const bool has_before = first != pieces.begin();
    const bool has_after = last != pieces.end();
    double before = has_before ? time[first->begin - 1] : time[last->begin] - reach;
    double after = has_after ? time[last->begin] : before + reach;
    const bool restarts = after < before - tolerance;
    for (; first != last; ++first) {
      const double begin = time[first->begin];
      const double end = time[first->end - 1];
      const bool follows = begin >= before - tolerance;
      const bool precedes = end <= after + tolerance;
      if (restarts ? (follows && end < before + reach) || (precedes && begin > after - reach)
                   : follows && precedes) {
        before = restarts ? before : end;
      } else {
        mark(marks, *first);
      }
    }
  }
  return marks;
}

/// Numbers the recordings: a new one starts where time runs back by more than `tolerance`.
inline void number_recordings(Track& track, double tolerance) {
  track.recording.assign(track.size(), 0);
  for (Index i = 1; i < track.size(); ++i) {
    const bool restarts = track.time[i] < track.time[i - 1] - tolerance;
    track.recording[i] = track.recording[i - 1] + (restarts ? 1 : 0);
  }
}

/// Whether a signal falls to zero from the row `edge` far faster than it changes in the rows
/// beyond, which lie in the direction `away`.
inline bool falls_abruptly(const Samples& values, Index edge, Index away) {
  constexpr int wanted = 12;
  Samples changes;
  for (Index i = edge; size_of(changes) < wanted && std::abs(i - edge) < 500 && i + away >= 0 &&
                       i + away < size_of(values);
       i += away) {
    if (values[i + away] != 0 && values[i] != 0 && values[i + away] != values[i]) {
      changes.push_back(std::abs(values[i + away] - values[i]));
    }
  }
  return !changes.empty() && std::abs(values[edge]) > 6 * quantile(changes, 0.7);
}

/// Runs in which all of `group` are exactly zero, though one of them was far from it on both sides.
inline void mark_dropouts(const std::vector<const Signal*>& group, Index rows, Marks& marks) {
  Marks zero(rows, true);
  for (const Signal* signal : group) {
    for (Index i = 0; i < rows; ++i) {
      // Uninitialised memory often reads as a tiny number.
      zero[i] = zero[i] && std::abs(signal->values[i]) < 1e-200;
    }
  }
  // A single sensor that often reports zero has a dead band, or stands still.
  if (count_marks(zero) > (group.size() > 1 ? rows / 2 : rows / 10)) {
    return;
  }
  for (const Span& run : spans_of({0, rows}, [&](Index i) { return zero[i] != zero[i - 1]; })) {
    const auto drops = [&](const Signal* signal) {
      return (run.begin == 0 || falls_abruptly(signal->values, run.begin - 1, -1)) &&
             (run.end == rows || falls_abruptly(signal->values, run.end, 1));
    };
    if (zero[run.begin] && std::any_of(group.begin(), group.end(), drops)) {
      mark(marks, run);
    }
  }
}

/// Rows in which a driver reported zero for want of a reading. Velocities are left out of this,
/// since many drivers report zero for a slow joint.
inline Marks dropouts(const Track& track) {
  Marks marks(track.size(), false);
  for (const Role role : {Role::position, Role::torque}) {
    std::vector<const Signal*> group;
    for (const Signal& signal : track.channels) {
      if (signal.role == role) {
        group.push_back(&signal);
        mark_dropouts({&signal}, track.size(), marks);
      }
    }
    if (group.size() > 1) {
      mark_dropouts(group, track.size(), marks);
    }
  }
  return marks;
}

}  // namespace ilr::detail
