#pragma once

#include <vector>

#include "ilr/arm/rigid_body.hpp"

namespace ilr::detail {

/// All about an arm's rigid bodies that its torque is not linear in: its geometry, and the units of
/// its log. Invariant: each list has one entry for each joint.
struct Mechanism {
  Geometry geometry;
  std::vector<double> zeros;     ///< The logged position at which the geometry's is 0.
  std::vector<double> units;     ///< Radians or metres for each logged unit.
  std::vector<double> gains;     ///< Logged torque for each unit of the rigid bodies' torque.
  double acceleration_unit = 1;  ///< A further factor, for a log of velocity steps.

  [[nodiscard]] int joints() const noexcept { return size_of(geometry.joints); }

  /// From logged (q, qd, qdd).
  [[nodiscard]] JointState state_at(const double* x) const noexcept {
    const int n = joints();
    JointState state;
    for (int j = 0; j < n; ++j) {
      state.position[j] = units[j] * (x[j] - zeros[j]);
      state.velocity[j] = units[j] * x[n + j];
      state.acceleration[j] = units[j] * acceleration_unit * x[2 * n + j];
    }
    return state;
  }
};

}  // namespace ilr::detail
