#pragma once

#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "ilr/mixture/options.hpp"

namespace ilr {

/// What one joint may do in a planned motion, in the units of your logs and in seconds. No limit is
/// ever guessed, so all but `torque` must be set.
struct JointLimits {
  /// The value of a limit that has not been given.
  static constexpr double unset = std::numeric_limits<double>::quiet_NaN();

  double low = unset;           ///< The lowest position,
  double high = unset;          ///< and the highest.
  double speed = unset;         ///< In either direction.
  double acceleration = unset;  ///< Likewise.
  double start = unset;         ///< The position at which the motion begins and ends.
  /// In either direction. It needs a model, or a description with masses.
  std::optional<double> torque = std::nullopt;
  std::string name = {};  ///< For error messages. It may be empty.
};

/// For `plan_motion`.
struct PlanOptions {
  double rate = 500;       ///< Rows a second, from 20 to 10,000.
  std::uint64_t seed = 1;  ///< The same arguments and seed give the same motion.
  int threads = 0;         ///< 0 is one for each core. The motion does not depend on it.
  /// It gets only the `fraction`, and may be empty.
  ProgressCallback progress = {};
};

/// What `plan_motion` gives.
struct PlannedMotion {
  Vector<Dynamic> time;  ///< Of each row, in seconds from 0.
  RowMatrix states;      ///< A row of positions, velocities and accelerations for each time.
  /// For each joint, the root mean square doubt over typical motion within the limits, as a share
  /// of the standard deviation of its torque there. Without a model, it is that of no log at all.
  Vector<Dynamic> doubt_before;
  Vector<Dynamic> doubt_after;  ///< An estimate of the same, once the motion has been learned.
  /// For each joint, the largest share of its torque limit that the motion may take, with the
  /// allowance for error. It is 0 for a joint without that limit.
  Vector<Dynamic> torque_share;
};

namespace detail {

using ArmLimits = std::vector<JointLimits>;

inline std::string joint_label(const ArmLimits& limits, int j) {
  return limits[j].name.empty() ? "joint " + std::to_string(j) + " (counting from 0)"
                                : "joint '" + limits[j].name + "'";
}

}  // namespace detail
}  // namespace ilr
