#pragma once

#include <algorithm>
#include <iterator>
#include <numeric>
#include <utility>
#include <vector>

#include "ilr/signal/clock.hpp"
#include "ilr/signal/garbage.hpp"
#include "ilr/signal/held.hpp"
#include "ilr/signal/jumps.hpp"
#include "ilr/signal/signs.hpp"
#include "ilr/signal/spikes.hpp"
#include "ilr/signal/time_unit.hpp"

/// The order of the repairs.
namespace ilr::detail {

/// In fewer rows, a fault cannot be told from the signal.
inline constexpr Index fewest_rows_to_judge = 100;

inline bool is_repaired(const Track& track, const PrepareOptions& options) {
  return options.repair && track.size() >= fewest_rows_to_judge;
}

/// Leaves only rows with finite values, and finds their pace.
inline void admit(Track& track, const PrepareOptions& options, Findings& findings) {
  const Index given = track.size();
  track.rows.resize(given);
  std::iota(track.rows.begin(), track.rows.end(), 0);
  track.starts.assign(given, false);
  if (options.rate > 0) {
    track.origin = 0;
    track.time.resize(given);
    std::transform(track.rows.begin(), track.rows.end(), track.time.begin(),
                   [&](Index row) { return static_cast<double>(row) / options.rate; });
  }
  if (options.repair) {
    findings.note(Repair::Kind::lost_sign, track, restore_signs(track));
    blank_absurd_velocities(track);
    findings.remove(Repair::Kind::garbage_row, track, absurd_rows(track));
    findings.remove(Repair::Kind::garbage_stamp, track, absurd_stamps(track));
    require(2 * track.size() > given, "most rows hold a value that is missing, NaN or absurd");
  }
  find_pace(track);
}

/// The repairs that take out whole rows, or cut between them.
inline void screen(Track& track, Findings& findings) {
  findings.remove(Repair::Kind::garbage_stamp, track, stray_stamps(track));
  number_recordings(track, stamp_tolerance * track.period);
  findings.remove(Repair::Kind::dropout, track, dropouts(track));
  findings.note(Repair::Kind::wrap, track, unwrap(track));
  Marks jumps = jumps_of(track);
  if (count_marks(jumps) > 0) {
    const Marks mended = mend_lone_positions(track, jumps);
    findings.note(Repair::Kind::spike, track, mended);
    jumps = count_marks(mended) > 0 ? jumps_of(track) : jumps;
    // The shortest go first, so that sound rows between two of them stay.
    for (const Index longest : {2, 16}) {
      const Marks strays = excursions(track, jumps, longest);
      findings.remove(Repair::Kind::garbage_row, track, strays);
      jumps = count_marks(strays) > 0 ? jumps_of(track) : jumps;
    }
  }
  for (Index i = 1; i < track.size(); ++i) {
    // A gap or a new recording explains a jump.
    jumps[i] = jumps[i] && track.recording[i] == track.recording[i - 1] &&
               track.time[i] - track.time[i - 1] <= 5 * track.period;
  }
  findings.note(Repair::Kind::jump, track, jumps);
  track.starts = jumps;
}

/// One track for each role that `whole` has, positions first.
inline std::vector<Track> split_by_role(Track whole) {
  std::vector<Signal> channels = std::exchange(whole.channels, {});
  std::vector<Track> parts;
  for (const Role role : {Role::position, Role::velocity, Role::torque}) {
    Track part = whole;
    for (Signal& signal : channels) {
      if (signal.role == role) {
        part.channels.push_back(std::move(signal));
      }
    }
    if (!part.channels.empty()) {
      parts.push_back(std::move(part));
    }
  }
  return parts;
}

/// Gives a track of its own to each torque that is refreshed less often than the others. They are
/// in the last of `parts`, if in any.
inline void split_slow_torques(std::vector<Track>& parts) {
  if (!parts.back().has(Role::torque) || parts.back().channels.size() < 2) {
    return;
  }
  const Index samples = count_samples(parts.back());
  const std::size_t place = parts.size() - 1;
  std::vector<Signal> channels = std::exchange(parts[place].channels, {});
  Track single = parts[place];
  single.is_straggler = true;
  for (Signal& signal : channels) {
    single.channels.clear();
    single.channels.push_back(std::move(signal));
    if (4 * count_samples(single) < 3 * samples && is_mostly_held(single)) {
      parts.push_back(single);
    } else {
      parts[place].channels.push_back(std::move(single.channels[0]));
    }
  }
  if (parts[place].channels.empty()) {
    parts.erase(parts.begin() + static_cast<std::ptrdiff_t>(place));
  }
}

/// Whether a track repeats itself in the rows `others`, and hardly anywhere else. A few such rows
/// are not worth a clock of its own.
inline bool is_held_alike(const Track& track, const Held& own, const Marks& others) {
  Index changes = 0;
  for (Index i = 1; i < track.size(); ++i) {
    changes += others[i] && !repeats(track, i) ? 1 : 0;
  }
  const Index few = track.size() / 50;
  return changes <= few && count_marks(own.surplus) <= count_marks(others) + few;
}

/// Takes held values out of the parts of one track, and gives each its true times. The first part
/// is the smoothest, so the others follow it unless they were held in other rows.
inline void retime(std::vector<Track>& parts, bool stamped, Findings& findings) {
  Marks first_surplus;
  for (Track& part : parts) {
    const Held held = find_held(part);
    if (&part == parts.data()) {
      first_surplus = held.surplus;
    } else if (is_held_alike(part, held, first_surplus)) {
      part.remove(first_surplus);
      part.time = parts[0].time;
      part.step = parts[0].step;
      continue;
    }
    findings.note(Repair::Kind::stale_value, part, held.mended);
    findings.remove(Repair::Kind::held_value, part, held.surplus);
    if (held.slow) {
      find_pace(part);
    }
    if (part.has(Role::position)) {
      // A spike would pass for a fault of the clock. So the first search for them needs none.
      Samples stamps = std::exchange(part.time, Samples(part.size()));
      std::iota(part.time.begin(), part.time.end(), 0);
      findings.note(Repair::Kind::spike, part, mend_spikes(part, part));
      part.time = std::move(stamps);
    }
    if (stamped || held.slow) {
      part.time = true_times(part, held.slow, findings);
    }
  }
  Findings again;
  for (Track& part : parts) {
    sort_by_time(part, &part == parts.data() ? findings : again);
  }
}

/// Repairs the tracks of one log. Each of the result has one role and is in order within each
/// recording, all are on one clock, and the first holds positions.
inline std::vector<Track> repaired(std::vector<Track> given, const PrepareOptions& options,
                                   Findings& findings) {
  for (Track& track : given) {
    track.source = static_cast<int>(&track - given.data());
    admit(track, options, findings);
  }
  convert_to_seconds(given, options);
  std::vector<Track> tracks;
  Marks judged;
  for (Track& track : given) {
    track.logged_step = track.step;
    judged.push_back(is_repaired(track, options));
    if (judged.back()) {
      screen(track, findings);
    } else {
      number_recordings(track, 0);
    }
    require(track.size() > 1, "no stretch of the log is long enough to use");
    std::vector<Track> parts = split_by_role(std::move(track));
    if (judged.back()) {
      split_slow_torques(parts);
      retime(parts, options.rate == 0, findings);
    }
    std::move(parts.begin(), parts.end(), std::back_inserter(tracks));
  }
  std::stable_partition(tracks.begin(), tracks.end(),
                        [](const Track& track) { return track.has(Role::position); });
  for (Track& track : tracks) {
    require(track.recording.back() == tracks[0].recording.back(),
            "one clock starts again more often than the other, so they cannot be aligned");
    if (judged[track.source]) {
      findings.note(Repair::Kind::spike, track, mend_spikes(track, tracks[0]));
    }
  }
  return tracks;
}

}  // namespace ilr::detail
