#pragma once

#include <algorithm>
#include <vector>

#include "ilr/core/error.hpp"
#include "ilr/signal/track.hpp"

/// Times as a user counts them: in seconds from a log's first row.
namespace ilr::detail {

struct Period {
  double from;
  double to;
};

/// Where the clock starts again, it goes on counting.
class Stopwatch {
 public:
  /// `lead` has been repaired.
  explicit Stopwatch(const Track& lead) : zeros_(lead.recording.back() + 1, lead.time[0]) {
    for (Index i = 1; i < lead.size(); ++i) {
      if (lead.recording[i] != lead.recording[i - 1]) {
        zeros_[lead.recording[i]] = lead.time[i] - seconds_at(lead, i - 1) - lead.step;
      }
    }
  }

  [[nodiscard]] double seconds_at(const Track& track, Index row) const {
    return track.time[row] - zeros_[track.recording[row]];
  }

  /// Takes the rows of some periods out, and leaves gaps that no filter crosses.
  void leave_out(Track& track, const std::vector<Period>& periods) const {
    Marks marks(track.size(), false);
    for (Index i = 0; i < track.size(); ++i) {
      const double seconds = seconds_at(track, i);
      marks[i] = std::any_of(periods.begin(), periods.end(), [&](const Period& period) {
        return seconds > period.from && seconds < period.to;
      });
      track.starts[i] = track.starts[i] || marks[i];
    }
    require(track.size() - count_marks(marks) > 1, "the chosen times leave nothing of it");
    track.remove(marks);
  }

 private:
  Samples zeros_;  ///< For each recording.
};

}  // namespace ilr::detail
