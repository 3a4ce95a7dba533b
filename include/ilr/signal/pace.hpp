#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <string>
#include <vector>

#include "ilr/core/error.hpp"
#include "ilr/signal/track.hpp"

/// How fast a log was sampled, whatever happened to its stamps.
namespace ilr::detail {

inline constexpr const char* no_clock_advice = "give the rate of the rows instead (--rate)";

/// Whether values run forwards as a clock does, in spite of jitter, repeats and new recordings.
inline bool runs_forwards(const Samples& values) {
  for (const std::size_t lag : {1, 8}) {
    Index forwards = 0;
    Index backwards = 0;
    for (std::size_t i = lag; i < values.size(); ++i) {
      forwards += values[i] > values[i - lag] ? 1 : 0;
      backwards += values[i] < values[i - lag] ? 1 : 0;
    }
    if (forwards > 8 * backwards) {
      return true;
    }
  }
  return false;
}

/// For each row, how many samples the positions moved on since the row before: 1, or 2 after a lost
/// sample. It is −1 if they went elsewhere, and 0 where they move too little to tell.
inline std::vector<float> advances_of(const Track& track) {
  constexpr int reach = 3;
  using Window = std::array<double, 2 * reach + 1>;
  const auto median = [](Window window) {
    std::nth_element(window.begin(), window.begin() + reach, window.end());
    return window[reach];
  };
  const Samples quanta = quanta_of(track);
  std::vector<float> advances(track.size(), 0);
  for (Index i = reach + 1; i + reach < track.size(); ++i) {
    Window misfits{};
    double usual = 0;
    double along = 0;
    double own = 0;
    bool resolved = false;
    for (std::size_t j = 0; j < quanta.size(); ++j) {
      if (track.channels[j].role != Role::position) {
        continue;
      }
      const double* first = &track.channels[j].values[i - reach - 1];
      Window steps{};
      std::transform(first + 1, first + 1 + steps.size(), first, steps.begin(), std::minus<>());
      const double middle = median(steps);
      for (std::size_t k = 0; k < steps.size(); ++k) {
        misfits[k] += (steps[k] - middle) * (steps[k] - middle);
      }
      usual += middle * middle;
      along += middle * steps[reach];
      own += steps[reach] * steps[reach];
      resolved = resolved || std::abs(middle) > 3.5 * quanta[j];
    }
    if (resolved && median(misfits) < 0.02 * usual) {
      const double ratio = along / usual;
      advances[i] =
          ratio > 0.5 && ratio < 1e6 && along * ratio > 0.8 * own ? static_cast<float>(ratio) : -1;
    }
  }
  return advances;
}

/// Whether the long steps before the rows `leaders` part bursts of stamps, and not recordings.
inline bool are_bursts(const Track& track, const std::vector<Index>& leaders, double usual_step) {
  if (leaders.size() < 3) {
    return false;
  }
  Samples lengths;
  Samples pauses;
  for (std::size_t k = 1; k < leaders.size(); ++k) {
    lengths.push_back(static_cast<double>(leaders[k] - leaders[k - 1]));
    pauses.push_back(track.time[leaders[k]] - track.time[leaders[k] - 1]);
  }
  const double length = quantile(lengths, 0.5);
  if (4 * length * size_of(leaders) < static_cast<double>(track.size()) ||
      quantile(pauses, 0.5) < length * usual_step) {
    return false;
  }
  // After a garbage stamp, time falls back as far as it leapt.
  const double pause = quantile(pauses, 0.25);
  Index falls = 0;
  for (Index i = 1; i < track.size(); ++i) {
    falls += track.time[i] < track.time[i - 1] - pause / 2 ? 1 : 0;
  }
  if (4 * falls > size_of(leaders)) {
    return false;
  }
  if (length <= 24 || usual_step <= 0) {
    return true;
  }
  // Only the motion can tell: it carries straight on after a burst.
  const std::vector<float> advances = advances_of(track);
  int votes = 0;
  for (const Index leader : leaders) {
    votes += advances[leader] == 0 ? 0 : (std::abs(advances[leader] - 1) < 0.5 ? 1 : -1);
  }
  return votes > 0;
}

/// Sets a track's `step` and `period` from its stamps. Throws if they are no clock.
inline void find_pace(Track& track) {
  const Samples& time = track.time;
  const Samples steps = steps_of(time);
  if (std::none_of(steps.begin(), steps.end(), [](double step) { return step > 0; })) {
    throw Error(std::string("the time stamps never increase; ") + no_clock_advice);
  }
  if (!runs_forwards(time)) {
    throw Error(std::string("the time stamps rise and fall, so they are no clock; ") +
                no_clock_advice);
  }
  const double usual = rough_quantile(steps, 0.5);
  std::vector<Index> leaders;
  Samples pauses;
  Index steady = 0;
  for (Index i = 1; i < track.size(); ++i) {
    steady += std::abs(steps[i - 1] - usual) < 0.1 * usual ? 1 : 0;
    if (steps[i - 1] > std::max(5 * usual, 0.0)) {
      leaders.push_back(i);
      pauses.push_back(steps[i - 1]);
    }
  }
  const bool bursts = are_bursts(track, leaders, usual);
  track.period = rough_quantile(bursts ? pauses : steps, bursts ? 0.75 : 0.9);
  track.step = usual;
  if (bursts || 10 * steady < 8 * track.size()) {
    // Whatever delays the stamps averages out over many of them.
    const Index count = bursts ? size_of(leaders) : track.size();
    const Index reach = std::clamp<Index>(count / 8, 1, 24);
    Samples slopes;
    for (Index k = reach; k < count; ++k) {
      const Span span = bursts ? Span{leaders[k - reach], leaders[k]} : Span{k - reach, k};
      slopes.push_back((time[span.end] - time[span.begin]) / static_cast<double>(span.size()));
    }
    track.step = rough_quantile(slopes, 0.5);
  }
  if (!(track.step > 0)) {
    throw Error(std::string("nearly all time stamps repeat; ") + no_clock_advice);
  }
  track.period = std::max(track.period, track.step);
  // Stamps with a fixed number of digits get coarser as they grow.
  for (std::size_t k = 1; bursts && k + 1 < leaders.size(); ++k) {
    const Index rows = std::min(leaders[k] - leaders[k - 1], leaders[k + 1] - leaders[k]);
    if (pauses[k] < 2 * track.step * static_cast<double>(rows)) {
      track.period = std::max(track.period, pauses[k]);
    }
  }
}

}  // namespace ilr::detail
