#pragma once

#include <vector>

#include "ilr/core/types.hpp"

namespace ilr {

/// For `prepare_log`. The defaults let the log decide.
struct PrepareOptions {
  /// Where the low-pass filter is 3 dB down, in Hz. At most a quarter of the sampling rate. 0 lets
  /// the log's own signal and noise decide. Without a `time_unit`, a cutoff that fits the stamps as
  /// they stand is in cycles for each of their units, and so are the velocities.
  double cutoff = 0;
  /// A longer step in time is a gap. 0 is five steps.
  double gap = 0;
  /// Keep one row in this many. Filtering sees them all. 0 keeps about eight in each period of the
  /// cutoff, if that leaves 5,000, and 200,000 at most.
  int keep_every = 1;
  /// The seconds in one unit of the stamps, such as 1e-3. 0 is seconds, unless the stamps plainly
  /// count milli-, micro- or nanoseconds since 1970.
  double time_unit = 0;
  /// Rows a second, for a log without a usable clock. The stamps are then ignored, and may be none.
  double rate = 0;
  /// Whether to find and mend the faults in `Repair::Kind`. A log of under 100 rows is left as it
  /// is.
  bool repair = true;
};

/// One kind of fault that was found in a log (docs/data.md, "Repairs").
struct Repair {
  /// `to_string` describes each.
  enum class Kind {
    garbage_row,
    garbage_stamp,
    dropout,
    wrap,
    jump,
    held_value,
    stale_value,
    jitter,
    bunched_stamps,
    disorder,
    spike,
    lost_sign
  };
  Kind kind = Kind::garbage_row;  ///< What was found.
  Index count = 0;                ///< How often.
  Index first_row = 0;            ///< From 0.
};

/// What was found, and what was done about it.
inline const char* to_string(Repair::Kind kind) {
  switch (kind) {
    case Repair::Kind::garbage_row:
      return "garbage rows left out";
    case Repair::Kind::garbage_stamp:
      return "rows with a garbage stamp left out";
    case Repair::Kind::dropout:
      return "rows with a dropout to zero left out";
    case Repair::Kind::wrap:
      return "wraps of an angle undone for filtering";
    case Repair::Kind::jump:
      return "jumps in position, treated as gaps";
    case Repair::Kind::held_value:
      return "held values (repeats of an older sample) left out";
    case Repair::Kind::stale_value:
      return "stale positions replaced from their neighbours";
    case Repair::Kind::jitter:
      return "stamps with jitter moved to the true, even sampling";
    case Repair::Kind::bunched_stamps:
      return "repeated stamps or stamps in bursts moved to the true, even sampling";
    case Repair::Kind::disorder:
      return "rows put back in the order of their stamps";
    case Repair::Kind::spike:
      return "spikes replaced from their neighbours";
    case Repair::Kind::lost_sign:
      return "rows whose unsigned torques were given their sign";
  }
  return "unknown repairs";
}

/// Rows to learn from, and how they were made.
struct PreparedLog {
  RowMatrix inputs;                  ///< Positions, velocities, accelerations.
  RowMatrix targets;                 ///< Torques.
  Vector<Dynamic> time;              ///< On the clock of the stamps, in their unit.
  int segments = 0;                  ///< Stretches between gaps that were long enough to use.
  double cutoff = 0;                 ///< The one that was used.
  double rate = 0;                   ///< Of the positions' true sampling, in the unit of `cutoff`.
  std::vector<Repair> repairs = {};  ///< One entry for each kind that was found.
  /// For each joint, whether its measured velocity was used. Empty if none were given.
  std::vector<bool> measured_velocity = {};
};

}  // namespace ilr
