#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>
#include <vector>

#include "ilr/signal/ticks.hpp"

/// When the rows of a log were really sampled (docs/data.md, "Clocks").
///
/// Most arms sample at an even rate, but stamp each sample a varying time later, which would spoil
/// the derivatives. So an even clock is fitted to the stamps, allowing for lost samples, and used
/// if the positions are smoother on it.
namespace ilr::detail {

inline bool is_bunched(const Track& track) { return track.period > 1.9 * track.step; }

/// The stamps of a span, with each burst spread out about its middle. A line through the steps of a
/// staircase would be too flat. The bursts at the ends may be parts, and follow their neighbours.
inline Samples spread_bursts(const Track& track, Span span, const Samples& ticks) {
  Samples stamps(track.time.begin() + span.begin, track.time.begin() + span.end);
  const std::vector<Span> bursts = spans_of(
      {0, span.size()}, [&](Index i) { return stamps[i] - stamps[i - 1] > 0.5 * track.step; });
  if (!is_bunched(track) || bursts.size() < 3) {
    return stamps;
  }
  for (std::size_t k = 1; k + 1 < bursts.size(); ++k) {
    const Span& burst = bursts[k];
    const double time = (stamps[burst.begin] + stamps[burst.end - 1]) / 2;
    const double tick = (ticks[burst.begin] + ticks[burst.end - 1]) / 2;
    for (Index i = k == 1 ? 0 : burst.begin; i < (k + 2 == bursts.size() ? span.size() : burst.end);
         ++i) {
      stamps[i] = time + (ticks[i] - tick) * track.step;
    }
  }
  return stamps;
}

/// A clock that is linear in `ticks` between knots `spacing` rows apart. Each knot lies on the line
/// through the stamps within that spacing.
inline Samples clock_through(const Samples& stamps, const Samples& ticks, Index spacing) {
  const Index count = size_of(ticks);
  const Index pieces = std::max<Index>(count / spacing, 1);
  const auto knot = [&](Index k) { return std::clamp<Index>(k, 0, pieces) * (count - 1) / pieces; };
  const auto time_at = [&](Index k) {
    const Index centre = knot(k);
    double n = 0;
    double x = 0;
    double y = 0;
    double xx = 0;
    double xy = 0;
    for (Index i = knot(k - 1); i <= knot(k + 1); ++i) {
      const double tick = ticks[i] - ticks[centre];
      const double stamp = stamps[i] - stamps[centre];
      n += 1;
      x += tick;
      y += stamp;
      xx += tick * tick;
      xy += tick * stamp;
    }
    return stamps[centre] + (xx * y - x * xy) / (n * xx - x * x);
  };
  Samples time(count);
  double end = time_at(0);
  for (Index k = 0; k < pieces; ++k) {
    const double begin = std::exchange(end, time_at(k + 1));
    const double slope = (end - begin) / (ticks[knot(k + 1)] - ticks[knot(k)]);
    for (Index i = knot(k); i <= knot(k + 1); ++i) {
      time[i] = begin + slope * (ticks[i] - ticks[knot(k)]);
    }
  }
  return time;
}

/// The steadiest clock that follows the stamps about as well as any.
inline Samples steady_clock_for(Samples stamps, const Samples& ticks, Index least_spacing) {
  // A few very late stamps must not bend it.
  const Samples first = clock_through(stamps, ticks, least_spacing);
  Samples delays(stamps.size());
  std::transform(stamps.begin(), stamps.end(), first.begin(), delays.begin(), std::minus<>());
  const double low = rough_quantile(delays, 0.2);
  const double high = rough_quantile(delays, 0.8);
  for (std::size_t i = 0; i < stamps.size(); ++i) {
    stamps[i] = first[i] + std::clamp(delays[i], 2 * low - high, 2 * high - low);
  }
  const auto misfit = [&](const Samples& time) {
    return std::inner_product(time.begin(), time.end(), stamps.begin(), 0.0, std::plus<>(),
                              [](double a, double b) { return std::abs(a - b); });
  };
  const double closest = misfit(clock_through(stamps, ticks, least_spacing));
  for (Index spacing = size_of(ticks);; spacing /= 4) {
    Samples time = clock_through(stamps, ticks, std::max(spacing, least_spacing));
    if (spacing <= least_spacing || misfit(time) <= 1.5 * closest) {
      return time;
    }
  }
}

/// Whether the signals say that a span was sampled at `even`, and not at its stamps.
inline bool was_even(const Track& track, Span span, const Samples& even) {
  bool bunched = false;
  double furthest = 0;
  for (Index i = span.begin; i < span.end; ++i) {
    bunched = bunched || (i > span.begin && track.time[i] - track.time[i - 1] < 0.05 * track.step);
    furthest = std::max(furthest, std::abs(even[i - span.begin] - track.time[i]));
  }
  const auto total = [&](const double* time) {
    const Samples each = roughness(track, span, time);
    return std::accumulate(each.begin(), each.end(), 0.0);
  };
  // Where the signals cannot tell, stamps stand unless they are impossible or as good as even.
  const double benefit = bunched || furthest < 0.01 * track.step ? 1.2 : 0.9;
  return furthest < 1e-9 * track.step ||
         total(even.data()) <= benefit * total(&track.time[span.begin]);
}

/// Sorts each recording by time.
inline void sort_by_time(Track& track, Findings& findings) {
  Marks early(track.size(), false);
  for (Index i = 1; i < track.size(); ++i) {
    early[i] = track.recording[i] == track.recording[i - 1] && track.time[i] < track.time[i - 1];
  }
  if (count_marks(early) == 0) {
    return;
  }
  findings.note(Repair::Kind::disorder, track, early);
  std::vector<Index> order(track.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) {
    return std::pair(track.recording[a], track.time[a]) <
           std::pair(track.recording[b], track.time[b]);
  });
  track.take(order);
}

/// The times at which a track was sampled: evenly, but for lost samples, or else at its stamps.
/// With `all_late`, no stamp is taken to be early, as when a logger polls a slower sensor.
inline Samples true_times(const Track& track, bool all_late, Findings& findings) {
  constexpr double longest_loss = 4;
  const std::vector<float> advances = advances_of(track);
  const auto least_spacing =
      static_cast<Index>(std::clamp(16 * track.period / track.step, 64.0, 1e9));
  const double step = sampling_step(track, advances);
  Samples time = track.time;
  Marks moved(track.size(), false);
  for (const Span& recording : spans_of({0, track.size()}, [&](Index i) {
         return track.starts[i] || track.recording[i] != track.recording[i - 1];
       })) {
    const Samples lost = lost_by_stamps(track, recording, step);
    for (const Span& span :
         spans_of(recording, [&](Index i) { return lost[i - recording.begin] > longest_loss; })) {
      if (span.size() < 10) {
        continue;
      }
      const Samples ticks = ticks_of(track, span, advances, &lost[span.begin - recording.begin]);
      const Samples even =
          steady_clock_for(spread_bursts(track, span, ticks), ticks, least_spacing);
      if (!std::is_sorted(even.begin(), even.end()) || !was_even(track, span, even)) {
        continue;
      }
      Samples delays(span.size());
      std::transform(even.begin(), even.end(), &track.time[span.begin], delays.begin(),
                     [](double sampled, double stamped) { return stamped - sampled; });
      const double shift = all_late ? rough_quantile(delays, 0.02) : 0;
      for (Index i = span.begin; i < span.end; ++i) {
        time[i] = even[i - span.begin] + shift;
        moved[i] = !all_late && std::abs(delays[i - span.begin]) > 0.01 * track.step;
      }
    }
  }
  findings.note(is_bunched(track) ? Repair::Kind::bunched_stamps : Repair::Kind::jitter, track,
                moved);
  return time;
}

}  // namespace ilr::detail
