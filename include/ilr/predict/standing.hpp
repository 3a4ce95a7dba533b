#pragma once

#include <algorithm>
#include <cmath>

#include "ilr/predict/tables.hpp"
#include "ilr/predict/workspace.hpp"

namespace ilr::detail {

/// Where a query stands to the log, by the gates' weights alone.
struct Standing {
  Standing(const Tables& model, const QueryMemory& query, const GateQuery& gate,
           const Blend& blend) noexcept
      : support(gate.top + std::log2(static_cast<double>(blend.total))),
        // The first block is never ruled out, and component 1 is the broadest.
        broadest(gate.log_weights[1]) {
    const Calibration::Value calibrated = model.calibration.at(support, broadest);
    familiarity = query.excess > 1 ? 0 : calibrated.familiarity;
    width = calibrated.width;
    const double within_edge = model.edge.at(broadest);
    for (Index i = 0; model.adds_arm() && i < model.outputs; ++i) {
      shares[i] = within_edge * model.calibration.fades[i].at(support);
      has_share = has_share || shares[i] > 0;
    }
  }

  /// Whether the mean depends on the experts, or else the standard deviation that is asked for.
  [[nodiscard]] bool heeds_experts(const Tables& model, bool with_variance) const noexcept {
    return !model.adds_arm() || has_share ||
           (with_variance && model.calibration.arm_errors.noise.empty());
  }

  double support;
  double broadest;  ///< The log weight of that gate.
  double familiarity;
  double width;            ///< As in `Calibration`.
  JointValues shares{};    ///< Of the whole arm's mixture, for each joint.
  bool has_share = false;  ///< Whether any is positive.
};

}  // namespace ilr::detail
