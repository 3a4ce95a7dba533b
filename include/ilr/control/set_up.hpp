#pragma once

#include "ilr/predict/access.hpp"

/// What the classes for a control loop share.
namespace ilr::detail {

constexpr int arm_inputs(int joints) noexcept { return joints == Dynamic ? Dynamic : 3 * joints; }

/// The predictor of an arm with so many joints.
template <int Joints>
using ArmPredictor = Predictor<arm_inputs(Joints), Joints>;

/// Throws `Error` if there is a `fault`. Without exceptions it returns false instead.
inline bool accepts(const char* fault) {
#ifdef ILR_HAS_EXCEPTIONS
  require(fault == nullptr, fault);
#endif
  return fault == nullptr;
}

inline bool is_positive_size(double value) noexcept {
  return is_finite(value) && value > 0 && value <= largest_value;
}

/// Why a model of these sizes is none for `Joints` joints, or null.
template <int Joints>
const char* fault_in_sizes(Index inputs, Index outputs) noexcept {
  if (outputs == 0 || inputs != 3 * outputs) {
    return "the model must have three inputs (q, qd, qdd) for each torque";
  }
  return Joints == Dynamic || outputs == Joints ? nullptr
                                                : "the model has another number of joints";
}

}  // namespace ilr::detail
