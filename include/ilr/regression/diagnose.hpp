#pragma once

#include <algorithm>
#include <vector>

#include "ilr/predict/access.hpp"
#include "ilr/regression/options.hpp"

#ifdef ILR_DEFINITIONS
#include "ilr/arm/identify/delay.hpp"
#include "ilr/arm/identify/joint_order.hpp"
#include "ilr/regression/learn/spikes.hpp"
#endif

/// What the ilr program needs to see a log (x, y) as a fit saw it.
namespace ilr::detail {

/// Undoes the delay in `findings`. Returns the rows that the fit then learned, in time order.
ILR_READY std::vector<Index> mend_as_fitted(RowMatrix& rows, const LogFindings& findings);

/// The joints from the base to the tip, if another order than the log's fits far better than the
/// arm of `predictor`. Otherwise none. It takes a quarter as long as a fit.
ILR_READY std::vector<int> likelier_joint_order(const Predictor<>& predictor, const RowMatrix& rows,
                                                const std::vector<Index>& sound,
                                                const LogFindings& findings,
                                                const RegressorOptions& options);

#ifdef ILR_DEFINITIONS
std::vector<Index> mend_as_fitted(RowMatrix& rows, const LogFindings& findings) {
  std::vector<bool> is_out = spikes_in(rows);
  if (findings.torque_delay != 0) {
    std::vector<Index> kept = unmarked(is_out);
    RowMatrix others = rows_at(rows, kept);
    for (const Index row : undo_delay(others.rightCols(rows.cols() / 4), findings.torque_delay,
                                      LogHistory(others).starts())) {
      is_out[kept[row]] = true;
    }
    rows(kept, Eigen::all) = others;
  }
  for (const BadStretch& stretch : findings.left_out) {
    std::fill_n(is_out.begin() + stretch.first_row, stretch.rows, true);
  }
  return unmarked(is_out);
}

std::vector<int> likelier_joint_order(const Predictor<>& predictor, const RowMatrix& rows,
                                      const std::vector<Index>& sound, const LogFindings& findings,
                                      const RegressorOptions& options) {
  Random random(options.seed);
  const RowMatrix few = rows_at(rows, scattered_among(sound, arm_recipe::search_rows, random));
  return OrderSearch(few, Access::tables(predictor).arm->mechanism,
                     !findings.position_units.empty(), random.bits(), options.threads)
      .run();
}
#endif

}  // namespace ilr::detail
