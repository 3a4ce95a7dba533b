#pragma once

#include <vector>

#include "ilr/arm/chain.hpp"
#include "ilr/plan/options.hpp"
#include "ilr/predict/access.hpp"

#ifdef ILR_DEFINITIONS
#include "ilr/plan/planner.hpp"
#endif

namespace ilr {
namespace detail {

/// A class, so that `ilr::compiled` can hold it, and no other file compiles it unasked.
template <class Lazy = void>
struct ILR_EXPORT Planner {
  static PlannedMotion run(const Predictor<>& model, const Chain* chain, const ArmLimits& limits,
                           double seconds, const PlanOptions& options);
};

#ifdef ILR_DEFINITIONS
template <class Lazy>
PlannedMotion Planner<Lazy>::run(const Predictor<>& model, const Chain* chain,
                                 const ArmLimits& limits, double seconds,
                                 const PlanOptions& options) {
  return plan<Lazy>(model, chain, limits, seconds, options);
}
#endif

#ifdef ILR_COMPILED
extern template struct Planner<>;
#endif

}  // namespace detail

/// Plans a motion to record, of 2 to 600 `seconds` (docs/planning.md). This form knows only each
/// joint's `limits`, from the base to the tip, and gives a motion that suits any arm.
///
/// The motion begins and ends at rest at the start pose, and keeps within the limits, also between
/// its rows. Its jerk is at most 8 times the limit of acceleration a second. Bad limits, or a
/// motion that fails its final check, throw `Error`.
///
/// **It knows nothing of collisions.** Check the motion for them, and run it slowly first.
template <class Lazy = void>
[[nodiscard]] PlannedMotion plan_motion(const std::vector<JointLimits>& limits, double seconds,
                                        const PlanOptions& options = {}) {
  return detail::Planner<Lazy>::run({}, nullptr, limits, seconds, options);
}

/// The same for what `model` does not know yet. Its torque, plus three standard deviations, keeps
/// within any torque limits. A model without physics serves only for those.
template <int In, int Out, class Lazy = void>
[[nodiscard]] PlannedMotion plan_motion(const Predictor<In, Out>& model,
                                        const std::vector<JointLimits>& limits, double seconds,
                                        const PlanOptions& options = {}) {
  detail::require(model.components() > 0 && model.inputs() == 3 * model.outputs(),
                  "planning needs a model with three inputs (q, qd, qdd) for each torque");
  detail::require_size("number of joints with limits", detail::size_of(limits), model.outputs());
  return detail::Planner<Lazy>::run(detail::Access::resized<Dynamic, Dynamic>(model), nullptr,
                                    limits, seconds, options);
}

/// The same for a described arm, in SI units. The torque of its rigid bodies keeps within four
/// fifths of any torque limits, since a description knows no friction.
template <class Lazy = void>
[[nodiscard]] PlannedMotion plan_motion(const Chain& chain, const std::vector<JointLimits>& limits,
                                        double seconds, const PlanOptions& options = {}) {
  detail::require_size("number of joints with limits", detail::size_of(limits), chain.joints());
  return detail::Planner<Lazy>::run({}, &chain, limits, seconds, options);
}

}  // namespace ilr
