#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "ilr/core/compiled.hpp"
#include "ilr/signal/periods.hpp"

#ifdef ILR_DEFINITIONS
#include "ilr/signal/cutoff.hpp"
#include "ilr/signal/repair.hpp"
#include "ilr/signal/velocities.hpp"
#endif

/// From the tracks of a raw log to its rows.
namespace ilr::detail {

/// A prepared log, and what only a program that names files and lines needs.
struct Preparation {
  PreparedLog log;
  std::vector<Finding> findings;
  /// For each given track, the seconds that a unit of its clock was taken as.
  Samples time_units;
  double velocity_ratio = 0;
  int keep_every = 1;
  Samples seconds = {};  ///< Of each of the log's rows, as `Stopwatch` counts them.
};

/// Repairs, filters and differentiates the tracks of one log, but for the periods `left_out`.
/// Precondition: the first track has a position, and each joint up to the highest has one.
ILR_READY Preparation prepare_tracks(std::vector<Track> given, const PrepareOptions& options,
                                     const std::vector<Period>& left_out = {});

#ifdef ILR_DEFINITIONS
inline void validate(const PrepareOptions& options) {
  require(is_non_negative(options.cutoff) && is_non_negative(options.gap),
          "cutoff and gap must not be negative");
  require(is_non_negative(options.time_unit) && is_non_negative(options.rate),
          "time_unit and rate must not be negative");
  require(options.keep_every >= 0, "keep_every must not be negative");
}

/// Fills the log's rows from each stretch of the first track.
inline void sample_rows(RowSampler& sampler, const Stopwatch& watch, Preparation& result) {
  PreparedLog& log = result.log;
  const int keep_every = result.keep_every;
  const Track& lead = sampler.lead();
  const Index most = lead.size() / keep_every + size_of(sampler.smoother(0).stretches());
  log.inputs.resize(most, Index{3} * sampler.joints());
  log.targets.resize(most, sampler.torques());
  log.time.resize(most);
  sampler.set_cutoff(log.cutoff);
  Index count = 0;
  for (const Span& stretch : sampler.smoother(0).stretches()) {
    const Index before = count;
    for (Index i = stretch.begin, usable = 0; i < stretch.end; ++i) {
      if (sampler.reaches(i) && usable++ % keep_every == 0 &&
          sampler.read(i, log.inputs.row(count).data(), log.targets.row(count).data())) {
        result.seconds.push_back(watch.seconds_at(lead, i));
        log.time[count++] = static_cast<double>(lead.origin + lead.time[i] / lead.unit);
      }
    }
    log.segments += count > before ? 1 : 0;
  }
  require(count > 0, "no stretch of the log is long enough for this cutoff");
  log.inputs.conservativeResize(count, Eigen::NoChange);
  log.targets.conservativeResize(count, Eigen::NoChange);
  log.time.conservativeResize(count);
}

/// Rows that lie closer than an eighth of the cutoff's period say the same. The limit of
/// 200,000 rows keeps a fit to about a minute.
inline int thinning_for(const PreparedLog& log, Index rows) {
  const auto count = static_cast<double>(rows);
  return static_cast<int>(
      std::max(std::min(log.rate / (8 * log.cutoff), count / 5000), std::ceil(count / 200000)));
}

inline void require_overlap(const std::vector<Track>& tracks) {
  const auto ends = [](const Track& track) {
    return std::minmax_element(track.time.begin(), track.time.end());
  };
  const auto [first, last] = ends(tracks[0]);
  for (const Track& track : tracks) {
    if (const auto [begin, end] = ends(track); *begin > *last || *end < *first) {
      throw Error("the clocks of the positions and the torques do not overlap: they start " +
                  rounded(std::abs(*begin - *first)) + " s apart");
    }
  }
}

Preparation prepare_tracks(std::vector<Track> given, const PrepareOptions& options,
                           const std::vector<Period>& left_out) {
  validate(options);
  Findings findings;
  const std::size_t sources = given.size();
  std::vector<Track> tracks = repaired(std::move(given), options, findings);
  const Track& lead = tracks[0];
  require_overlap(tracks);
  const Stopwatch watch(lead);
  for (Track& track : tracks) {
    watch.leave_out(track, left_out);
  }
  if (options.cutoff * lead.logged_step > 0.2501) {
    throw Error("the cutoff must be at most a quarter of the sampling rate of " +
                rounded(1 / lead.logged_step));
  }
  // A gap is in the stamps' own unit, unless that would make a gap of every step.
  const bool own_gap = options.gap * lead.unit >= lead.logged_step;
  RowSampler sampler(tracks, options.gap * (own_gap ? lead.unit : 1));
  const auto cutoff = [&] {
    // Held values or a second clock can make the true sampling too slow for a given cutoff.
    if (options.cutoff > 0 && options.cutoff * sampler.slowest_step() <= 0.2501) {
      return options.cutoff;
    }
    return lead.size() < fewest_rows_to_judge ? plain_cutoff(sampler.slowest_step())
                                              : choose_cutoff(sampler);
  };
  Preparation result{{}, std::move(findings.all), Samples(sources)};
  for (const Track& track : tracks) {
    result.time_units[track.source] = track.unit;
  }
  PreparedLog& log = result.log;
  log.cutoff = cutoff();
  const VelocityVerdict verdict = judge_velocities(sampler, log.cutoff);
  sampler.use_velocities(verdict.better);
  if (count_marks(verdict.better) > 0) {
    log.cutoff = cutoff();
  }
  if (std::any_of(tracks.begin(), tracks.end(),
                  [](const Track& t) { return t.has(Role::velocity); })) {
    log.measured_velocity = verdict.better;
  }
  const double step = rough_quantile(steps_of(lead.time), 0.5);
  log.rate = 1 / (step > 0.5 * lead.step ? step : lead.step);
  result.velocity_ratio = verdict.ratio;
  result.keep_every = options.keep_every > 0 ? options.keep_every : thinning_for(log, lead.size());
  sample_rows(sampler, watch, result);
  for (const Finding& finding : result.findings) {
    log.repairs.push_back(finding.repair);
  }
  return result;
}
#endif

}  // namespace ilr::detail
