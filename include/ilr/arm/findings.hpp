#pragma once

#include <optional>
#include <vector>

#include "ilr/core/types.hpp"

namespace ilr {

/// Rows whose torques no arm could have needed, and which a fit left out (docs/faults.md).
struct BadStretch {
  /// A guess, from how the torques went wrong. `to_string` describes each.
  enum class Cause { glitch, brakes, frozen, clipped, end_stop, contact, payload, friction };

  Index first_row = 0;  ///< From 0.
  Index rows = 0;       ///< How many.
  /// Those whose torque was wrong, from 0. If there are several, all torques were left out.
  std::vector<int> joints;
  Cause cause = Cause::glitch;  ///< The likeliest.
};

/// In a few words, in static storage.
inline const char* to_string(BadStretch::Cause cause) {
  switch (cause) {
    case BadStretch::Cause::glitch:
      return "a glitch";
    case BadStretch::Cause::brakes:
      return "the brakes were on";
    case BadStretch::Cause::frozen:
      return "a frozen signal";
    case BadStretch::Cause::clipped:
      return "a clipped signal";
    case BadStretch::Cause::end_stop:
      return "an end stop";
    case BadStretch::Cause::contact:
      return "a contact or push";
    case BadStretch::Cause::payload:
      return "another payload";
    case BadStretch::Cause::friction:
      return "friction that drifts, as when an arm warms up";
  }
  return "an unknown cause";
}

/// Where a log disagrees with `RegressorOptions::chain` (docs/urdf.md). The model follows the log.
struct DescriptionFindings {
  /// In the base's frame, in m/s², if it is not as described. A wrong zero of the first joint shows
  /// here too.
  std::optional<Eigen::Vector3d> gravity;
  /// The logged position at each joint's described zero. It is empty if all are 0.
  std::vector<double> zeros;
  std::vector<int> reversed_joints;  ///< Those that count the other way.
  bool wrong_inertias = false;       ///< Or else the torques are not in N m.
  /// The axes or the lengths are wrong in some other way, so nothing of it was used.
  bool wrong_geometry = false;
};

/// What fitting an arm showed of its log (docs/faults.md). A sound log leaves all as it is here.
struct LogFindings {
  std::vector<BadStretch> left_out;  ///< In time order.
  /// By how many rows the torques came after their motion. The fit has undone it.
  double torque_delay = 0;
  /// The radians in a unit of each position, if they are neither radians nor degrees. The model
  /// still takes the log's units.
  std::vector<double> position_units;
  /// Whether the torques do not depend on the pose, as when the driver has subtracted gravity.
  bool lacks_gravity = false;
  /// The joints whose torque opposes their motion. If it is a reaction torque, commanding it would
  /// double gravity.
  std::vector<int> reversed_joints;
  /// By what share friction was higher at the start of the log than at its end, if that is clear.
  double friction_drift = 0;
  DescriptionFindings description = {};  ///< If a chain was given.
};

}  // namespace ilr
