#pragma once

#include <algorithm>
#include <array>

#include "ilr/arm/arm_model.hpp"

namespace ilr::detail {

/// A state (q, qd, qdd) on the stack, and then zeros.
using StateArray = std::array<double, std::size_t{3} * most_joints>;

inline StateArray state_array(const double* state, int joints) {
  StateArray x{};
  std::copy_n(state, 3 * joints, x.begin());
  return x;
}

/// A state in seconds, as the input of an `arm` that may have learned from steps of velocity. With
/// none, it stays as it is.
inline StateArray input_for(const ArmModel* arm, const double* state, int joints) {
  StateArray x = state_array(state, joints);
  for (int j = 0; arm != nullptr && j < joints; ++j) {
    x[2 * joints + j] /= arm->mechanism.acceleration_unit;
  }
  return x;
}

}  // namespace ilr::detail
