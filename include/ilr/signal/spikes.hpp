#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/signal/fill.hpp"

/// Single values that are wrong in rows that are otherwise sound (docs/data.md, "Repairs").
namespace ilr::detail {

/// How far the row `i` lies from the line between the rows `before` and `after`.
inline double off_the_line(const Samples& time, const Samples& values, Index before, Index i,
                           Index after) {
  const double length = time[after] - time[before];
  const double share = length > 0 ? std::clamp((time[i] - time[before]) / length, 0.0, 1.0) : 0.5;
  return values[i] - values[before] - share * (values[after] - values[before]);
}

/// The size of the row `i`'s kink, or 0 at an end.
inline double kink_at(const Samples& time, const Samples& values, Index i) {
  return i < 1 || i + 1 >= size_of(values) ? 0
                                           : std::abs(off_the_line(time, values, i - 1, i, i + 1));
}

/// The size that most kinks on the rougher side of a run stay under.
inline double usual_kink(const Samples& time, const Samples& values, Span run) {
  Samples before;
  Samples after;
  for (Index k = 0; k < 12; ++k) {
    before.push_back(kink_at(time, values, run.begin - 2 - k));
    after.push_back(kink_at(time, values, run.end + 1 + k));
  }
  return std::max(quantile(before, 0.6), quantile(after, 0.6));
}

/// Whether some joint's speed changes abruptly at this time, as it does in an impact.
inline bool is_jolted(const Track& motion, const Samples& quanta, int recording, double time) {
  const Index at = motion.place_of(recording, time);
  for (std::size_t j = 0; j < quanta.size(); ++j) {
    const Signal& signal = motion.channels[j];
    double largest = 0;
    for (Index i = at - 1; i <= at + 2; ++i) {
      largest = std::max(largest, kink_at(motion.time, signal.values, i));
    }
    if (largest > 8 * usual_kink(motion.time, signal.values, {at - 1, at + 2}) &&
        largest > 2 * quanta[j]) {
      return true;
    }
  }
  return false;
}

/// Whether a run lies at least `least` off the line between its neighbours, with no lead-up, no
/// ringing and no tail.
inline bool is_spike(const Samples& time, const Samples& values, Span run, double least) {
  double height = largest_value;
  for (Index i = run.begin; i < run.end && height > least; ++i) {
    height = std::min(height, std::abs(off_the_line(time, values, run.begin - 1, i, run.end)));
  }
  return height > least &&
         height >
             12 * std::abs(off_the_line(time, values, run.begin - 2, run.begin - 1, run.end)) &&
         height > 12 * std::abs(off_the_line(time, values, run.begin - 1, run.end, run.end + 1)) &&
         height > 15 * usual_kink(time, values, run);
}

/// Replaces runs of one or two values that leave a signal and come straight back. A torque that
/// `motion` answers with a jolt is real. Runs of up to eight are replaced if no arm could make
/// them.
inline Marks mend_spikes(Track& track, const Track& motion) {
  struct Spike {
    Signal* signal;
    Span run;
  };
  const Role role = track.channels[0].role;
  const double widest = widest_range(track, role);
  const Samples quanta = quanta_of(motion);
  std::vector<Spike> spikes;
  for (Signal& signal : track.channels) {
    const Samples& values = signal.values;
    const double least =
        role == Role::position ? 0.002 * widest : std::max(0.25 * range_of(values), 0.01 * widest);
    const double absurd = 20 * (widest + std::abs(rough_quantile(values, 0.5)));
    for (Index i = 2; widest > 0 && i + 2 < track.size(); ++i) {
      for (Span run{i, i + 1}; run.size() <= 8 && run.end + 1 < track.size(); ++run.end) {
        const double height = run.size() <= 2 ? least : absurd;
        if (kink_at(track.time, values, i - 1) < height / 4 || track.starts[run.end] ||
            track.starts[i] || track.recording[i - 1] != track.recording[run.end]) {
          break;
        }
        if (is_spike(track.time, values, run, height) &&
            (role == Role::position ||
             !is_jolted(motion, quanta, track.recording[i], track.time[i]))) {
          spikes.push_back({&signal, run});
          i = run.end;
          break;
        }
      }
    }
  }
  Marks marks(track.size(), false);
  if (size_of(spikes) > track.size() / 4) {
    return marks;  // They are the signal.
  }
  for (const Spike& spike : spikes) {
    fill_run(spike.signal->values, spike.run, [&](Index i) { return track.time[i]; });
    mark(marks, spike.run);
  }
  return marks;
}

}  // namespace ilr::detail
