#pragma once

#include "ilr/arm/identify/descent.hpp"
#include "ilr/arm/identify/to_model.hpp"

namespace ilr::detail {

/// Learns the priors' scales and the geometry in turn. After the first round, it drops terms.
template <class Lazy = void>
inline void polish(ArmEstimate& arm, LogSample& sample, const ArmLog& log, int rounds,
                   int iterations = arm_recipe::polish_iterations) {
  const RowMatrix& rows = sample.rows;
  for (int round = 0; round < rounds; ++round) {
    const ArmModel model = model_of(arm, log);
    sample.write_friction_columns(model, log.survey);
    arm.evidence = independent_rows(
        model.errors_on(rows, sample.states).cwiseProduct(rows.rightCols(log.survey.joints)));
    const ArmSums sums = settle(arm, rows);
    for (int pass = 0; pass < 3; ++pass) {
      learn_scales(arm, sums);
    }
    for (int pass = 0; round > 0 && pass < 3; ++pass) {
      drop_weakest_groups(arm, sums);
    }
    arm.damping = 0.01;
    descend(arm, rows, iterations);
  }
}

}  // namespace ilr::detail
