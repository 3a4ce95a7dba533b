#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/signal/fill.hpp"

/// Values that a logger wrote more than once (docs/data.md, "Repairs").
namespace ilr::detail {

/// Whether a row has the values of the one before.
inline bool repeats(const Track& track, Index i) {
  return std::all_of(track.channels.begin(), track.channels.end(), [&](const Signal& signal) {
    return signal.values[i] == signal.values[i - 1];
  });
}

/// A run of equal rows, and how the signals passed through it.
struct Plateau {
  Span rows;
  double entry = 0;  ///< The squared change into it.
  /// The change out of it against the change into it, along the latter. 0 unless both are a clear
  /// motion: more than a coarse sensor's single counts, and more than the noise of a standstill.
  double ratio = 0;
  bool resolved = false;  ///< Both changes are more than single counts.
  bool dead = false;      ///< The signals ran into it at speed, and jumped out or never left.

  /// The next reading makes up for all that were missed, as after a freeze.
  [[nodiscard]] bool catches_up() const {
    const auto length = static_cast<double>(rows.size());
    return length > 1 && ratio >= 0.75 * length && ratio < 1.5 * length;
  }
  /// The motion carries on as if the rows were one.
  [[nodiscard]] bool is_one_sample() const { return ratio > 0.5 && ratio < 1.5; }
};

/// Empty if no row repeats.
inline std::vector<Plateau> plateaus_of(const Track& track) {
  const std::vector<Span> runs =
      spans_of({0, track.size()}, [&](Index i) { return track.starts[i] || !repeats(track, i); });
  if (size_of(runs) == track.size()) {
    return {};
  }
  const Samples quanta = quanta_of(track);
  std::vector<Plateau> plateaus;
  Samples entries;
  for (const Span& run : runs) {
    Plateau& plateau = plateaus.emplace_back(Plateau{run});
    bool& resolved = plateau.resolved;
    const bool last = run.end + 1 >= track.size();
    for (std::size_t j = 0; run.begin > 1 && j < quanta.size(); ++j) {
      const Samples& values = track.channels[j].values;
      const double in = values[run.begin] - values[run.begin - 1];
      const double out = last ? 0 : values[run.end] - values[run.begin];
      plateau.dead = plateau.dead || std::abs(in) > 3.5 * quanta[j];
      resolved = resolved || std::min(std::abs(in), std::abs(out)) > 3.5 * quanta[j];
      plateau.ratio += in * out;
      plateau.entry += in * in;
    }
    plateau.ratio = resolved ? plateau.ratio / plateau.entry : 0;
    plateau.dead = plateau.dead && run.size() > 4 && (last || track.starts[run.end]);
    entries.push_back(plateau.entry);
  }
  const double brisk = quantile(entries, 0.9);
  for (Plateau& plateau : plateaus) {
    plateau.ratio = plateau.entry > 0.002 * brisk ? plateau.ratio : 0;
    plateau.dead = plateau.dead && plateau.entry > 0.02 * brisk;
  }
  return plateaus;
}

/// The lengths of the plateaus that are one sample each.
inline Samples sample_lengths(const std::vector<Plateau>& plateaus) {
  Samples lengths;
  for (const Plateau& plateau : plateaus) {
    if (plateau.is_one_sample()) {
      lengths.push_back(static_cast<double>(plateau.rows.size()));
    }
  }
  return lengths;
}

/// The rows that differ from the one before.
inline Index count_samples(const Track& track) {
  Index count = 1;
  for (Index i = 1; i < track.size(); ++i) {
    count += repeats(track, i) ? 0 : 1;
  }
  return count;
}

/// A single coarse signal repeats now and then by chance, but not for most of its samples.
inline bool is_mostly_held(const Track& track) {
  Samples lengths = sample_lengths(plateaus_of(track));
  return lengths.size() >= 20 && quantile(lengths, 0.6) > 1;
}

/// Rows that repeat an older sample. An arm that stands still, or creeps from count to count, has
/// none.
struct Held {
  Marks surplus;      ///< Those that are to be left out.
  Marks mended;       ///< Stale positions that have been replaced from their neighbours.
  bool slow = false;  ///< The logger ran faster than the sensor throughout.
};

/// Marks all rows of each plateau but the first. In a standstill it keeps rows at the sensor's
/// pace, which `lengths`, those of the plateaus in motion, show.
inline void thin_to_the_sensor(const std::vector<Plateau>& plateaus, Samples lengths,
                               Marks& marks) {
  const double longest = quantile(lengths, 0.95);
  double hold = 0;
  for (const double length : lengths) {
    hold += std::min(length, longest) / size_of(lengths);
  }
  for (const Plateau& plateau : plateaus) {
    const Span& run = plateau.rows;
    mark(marks, {run.begin + 1, run.end});
    const auto length = static_cast<double>(run.size());
    const bool single = length <= longest + 1 || plateau.catches_up() || plateau.dead;
    const Index samples = single ? 1 : std::lround(length / hold);
    for (Index k = 1; k < samples; ++k) {
      marks[run.begin + k * run.size() / samples] = false;
    }
  }
}

/// Precondition: the track's signals have one role.
inline Held find_held(Track& track) {
  const std::vector<Plateau> plateaus = plateaus_of(track);
  Held held{Marks(track.size(), false), Marks(track.size(), false)};
  Samples lengths = sample_lengths(plateaus);
  held.slow = lengths.size() >= 20 && quantile(lengths, 0.9) > 1;
  if (held.slow) {
    thin_to_the_sensor(plateaus, lengths, held.surplus);
    return held;
  }
  // Only positions are smooth enough to show a single row that was written twice, or a freeze.
  const bool recurs = std::count(lengths.begin(), lengths.end(), 2.0) >= 3;
  for (std::size_t k = 0; track.has(Role::position) && k < plateaus.size(); ++k) {
    const Plateau& plateau = plateaus[k];
    const Span stale{plateau.rows.begin + 1, plateau.rows.end};
    if (plateau.catches_up() && stale.size() <= 4) {
      mark(held.mended, stale);
      for (Signal& signal : track.channels) {
        fill_run(signal.values, stale, [](Index i) { return static_cast<double>(i); });
      }
    } else if (plateau.catches_up() || plateau.dead ||
               (plateau.is_one_sample() && stale.size() <= 2) ||
               (recurs && stale.size() == 1 &&
                (k < 2 || (plateau.resolved && plateaus[k - 1].rows.size() == 1)))) {
      mark(held.surplus, stale);
    }
  }
  return held;
}

}  // namespace ilr::detail
