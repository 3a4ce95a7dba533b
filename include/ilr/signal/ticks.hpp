#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>
#include <numeric>
#include <utility>
#include <vector>

#include "ilr/signal/pace.hpp"
#include "ilr/signal/roughness.hpp"

/// Which samples the rows of a log are, when some were lost and the stamps are unsure.
namespace ilr::detail {

/// For each row of a recording, the number of samples that its stamps show to be missing before it.
/// A late stamp is made up for by the following ones, and a lost sample never is. So this looks for
/// steps in the least delay of the rows ahead.
inline Samples lost_by_stamps(const Track& track, Span span, double step) {
  const auto ahead = static_cast<Index>(std::clamp(4 * track.period / step, 128.0, 1e6));
  const auto delay = [&](Index i) {
    return (track.time[i] - track.time[span.begin]) / step - static_cast<double>(i - span.begin);
  };
  Samples lost(span.size(), 0);
  std::deque<Index> least;
  double next = 0;
  for (Index i = span.end - 1; i >= span.begin; --i) {
    while (!least.empty() && delay(least.back()) >= delay(i)) {
      least.pop_back();
    }
    least.push_back(i);
    if (least.front() > i + ahead) {
      least.pop_front();
    }
    // The last burst has no later row to make up for it.
    if (i + 1 < span.end && static_cast<double>(span.end - i) > track.period / step) {
      lost[i + 1 - span.begin] = std::max(std::floor(next - delay(least.front()) + 0.4), 0.0);
    }
    next = delay(least.front());
  }
  return lost;
}

/// The number of samples from each row of a span to the next, and the kinks that those leave in
/// the signals. Precondition: the span has at least five rows.
class SampleCounts {
 public:
  /// `counts` has one for each row: that since the row before. `track` must outlive this.
  SampleCounts(const Track& track, Span span, Samples counts)
      : track_(&track),
        first_row_(span.begin),
        counts_(std::move(counts)),
        kinks_(span.size() - reach) {
    for (Index first = 0; first < size_of(kinks_); ++first) {
      kinks_[first] = kink_from(first);
    }
    plain_ = 40 * rough_quantile(kinks_, 0.6);
  }

  /// Changes each count for which another leaves at most this `share` of a plain kink.
  void smooth_out(double share) {
    for (Index i = 1; i < size_of(counts_); ++i) {
      double least = share * kinks_at(i);
      if (kinks_at(i) <= plain_) {
        continue;
      }
      double best = counts_[i];
      for (const double count : {1, 2, 3, 4}) {
        set(i, count);
        best = kinks_at(i) < least ? count : best;
        least = std::min(least, kinks_at(i));
      }
      set(i, best);
    }
  }

  /// Takes a count for which there is other evidence, unless it makes a plain kink.
  void offer(Index i, double count) {
    const double before = counts_[i];
    const double allowed = std::max(plain_, 2 * kinks_at(i));
    set(i, count);
    set(i, kinks_at(i) <= allowed ? count : before);
  }

  [[nodiscard]] Samples ticks() const {
    Samples sums(counts_.size());
    std::partial_sum(counts_.begin(), counts_.end(), sums.begin());
    return sums;
  }

 private:
  static constexpr Index reach = Remainder::points - 1;

  [[nodiscard]] double kink_from(Index first) const {
    std::array<double, Remainder::points> ticks{};
    std::partial_sum(&counts_[first], &counts_[first + reach] + 1, ticks.begin());
    return Remainder(ticks.data(), 1).squared(*track_, first_row_ + first);
  }

  /// The kinks that the count of the row `i` has a part in.
  [[nodiscard]] Span around(Index i) const {
    return {std::max<Index>(i - reach, 0), std::min<Index>(i, size_of(kinks_))};
  }

  [[nodiscard]] double kinks_at(Index i) const {
    return std::accumulate(kinks_.begin() + around(i).begin, kinks_.begin() + around(i).end, 0.0);
  }

  void set(Index i, double count) {
    counts_[i] = count;
    for (Index first = around(i).begin; first < around(i).end; ++first) {
      kinks_[first] = kink_from(first);
    }
  }

  const Track* track_;
  Index first_row_;
  Samples counts_;
  Samples kinks_;
  double plain_ = 0;
};

/// Numbers the rows of a span by their samples. The positions decide where they can, and elsewhere
/// `lost` does, which starts at its first row.
inline Samples ticks_of(const Track& track, Span span, const std::vector<float>& advances,
                        const double* lost) {
  Samples first_guess(span.size(), 0);
  for (Index i = 1; i < span.size(); ++i) {
    first_guess[i] = std::max<double>(std::round(advances[span.begin + i]), 1);
  }
  SampleCounts counts(track, span, std::move(first_guess));
  if (track.has(Role::position)) {
    // The second pass finds what a neighbouring fault hid.
    counts.smooth_out(0.1);
    counts.smooth_out(0.4);
  }
  for (Index i = 1; i < span.size(); ++i) {
    if (lost[i] > 0 && advances[span.begin + i] <= 0) {
      counts.offer(i, 1 + lost[i]);
    }
  }
  return counts.ticks();
}

/// The mean of the steps that span one sample, if the stamps are good enough to tell those. Else 0.
inline double single_step(const Track& track) {
  const Samples steps = steps_of(track.time);
  const double usual = rough_quantile(steps, 0.5);
  double sum = 0;
  Index singles = 0;
  Index short_ones = 0;
  for (const double step : steps) {
    const bool single = std::abs(step - usual) < 0.45 * usual;
    sum += single ? step : 0;
    singles += single ? 1 : 0;
    short_ones += !single && step <= usual ? 1 : 0;
  }
  return singles > 50 * short_ones && usual > track.step / 2 ? sum / static_cast<double>(singles)
                                                             : 0;
}

/// The time between samples. That between rows is longer if some were lost.
inline double sampling_step(const Track& track, const std::vector<float>& advances) {
  if (const double step = single_step(track); step > 0) {
    return step;
  }
  const auto reach = static_cast<Index>(std::clamp(8 * track.period / track.step, 32.0, 1e9));
  Index lost = 0;
  Index known = 0;
  for (const float advance : advances) {
    lost += advance > 0 && advance < 5 ? std::lround(advance) - 1 : 0;
    known += advance > 0 ? 1 : 0;
  }
  if (lost == 0 || track.size() < 4 * reach) {
    return track.step;
  }
  // Spans across a gap are left out.
  double time = 0;
  double rows = 0;
  for (Index i = reach; i < track.size(); ++i) {
    const double span = track.time[i] - track.time[i - reach];
    if (std::abs(span / (track.step * static_cast<double>(reach)) - 1) < 0.4) {
      time += span;
      rows += static_cast<double>(reach);
    }
  }
  return rows > 0 ? time / rows / (1 + static_cast<double>(lost) / static_cast<double>(known))
                  : track.step;
}

}  // namespace ilr::detail
