#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <locale>
#include <sstream>
#include <string>
#include <vector>

#include "ilr/core/error.hpp"
#include "ilr/signal/track.hpp"

/// The unit of a clock (docs/data.md, "Clocks").
namespace ilr::detail {

struct TimeUnit {
  double seconds;
  const char* symbol;
  const char* name;
};
inline constexpr std::array<TimeUnit, 4> time_units{{{1, "s", "seconds"},
                                                     {1e-3, "ms", "milliseconds"},
                                                     {1e-6, "us", "microseconds"},
                                                     {1e-9, "ns", "nanoseconds"}}};

/// A number for a message.
inline std::string rounded(double value, int digits = 4) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text.precision(digits);
  text << value;
  return text.str();
}

/// The slowest public log has 10 Hz, and the fastest drives report at 20 kHz.
inline bool is_robot_rate(double hertz) { return hertz >= 1.9 && hertz <= 25000; }

/// The unit in which a track's stamps are a date from 1995 to 2100 at a robot's rate, or else 1.
inline double unit_by_size(const Track& track) {
  const double level = static_cast<double>(track.origin) + rough_quantile(track.time, 0.5);
  for (const TimeUnit& unit : time_units) {
    if (level * unit.seconds > 7.9e8 && level * unit.seconds < 4.1e9 &&
        is_robot_rate(1 / (track.step * unit.seconds))) {
      return unit.seconds;
    }
  }
  return 1;
}

inline void require_robot_rate(const Track& track) {
  if (is_robot_rate(1 / (track.step * track.unit))) {
    return;
  }
  std::string others;
  for (const TimeUnit& unit : time_units) {
    if (const double rate = 1 / (track.step * unit.seconds); is_robot_rate(rate)) {
      others += std::string("; in ") + unit.symbol + " it would be " + rounded(rate) + " Hz";
    }
  }
  throw Error("the time stamps give a rate of " + rounded(1 / (track.step * track.unit)) +
              " Hz, which no robot has" + others +
              ". Set their unit (--time-unit s|ms|us|ns), or the rate of the rows (--rate)");
}

/// Whether the cutoff is meant in the stamps' own unit, so that nothing is converted.
inline bool keeps_own_unit(const std::vector<Track>& tracks, const PrepareOptions& options) {
  return options.cutoff > 0 && options.time_unit == 0 &&
         std::all_of(tracks.begin(), tracks.end(), [&](const Track& track) {
           return options.cutoff * track.step <= 0.2501 && track.unit == tracks[0].unit;
         });
}

/// Sets each track's `unit`, and puts all on one clock: seconds since the origin of the first.
inline void convert_to_seconds(std::vector<Track>& tracks, const PrepareOptions& options) {
  const bool own = options.rate > 0 || keeps_own_unit(tracks, options);
  for (Track& track : tracks) {
    track.unit = own                     ? 1
                 : options.time_unit > 0 ? options.time_unit
                 : track.unit > 0        ? track.unit
                                         : unit_by_size(track);
    if (!own) {
      require_robot_rate(track);
    }
    const auto offset =
        static_cast<double>(track.unit == tracks[0].unit
                                ? (track.origin - tracks[0].origin) * track.unit
                                : track.origin * track.unit - tracks[0].origin * tracks[0].unit);
    for (double& time : track.time) {
      time = time * track.unit + offset;
    }
    track.step *= track.unit;
    track.period *= track.unit;
  }
}

}  // namespace ilr::detail
