#pragma once

#include <algorithm>
#include <vector>

#include "ilr/arm/arm_model.hpp"
#include "ilr/arm/identify/history.hpp"

namespace ilr::detail {

/// Some rows of a log.
struct LogSample {
  /// `order` is from `motion_order`.
  template <class Lazy = void>
  LogSample(const RowsView& log, const LogHistory& history, const std::vector<Index>& order,
            Index most, int folds, Random& random)
      : stretches(folds) {
    const std::vector<Index> times = scattered_sample(log.rows(), most, random);
    rows.setZero(size_of(times), log.cols() / 4 * (5 + friction_columns));
    rows.leftCols(log.cols()) = rows_at(log, times);
    states = history.at(log, times);
    const Index n = log.cols() / 4;
    for (Index j = 0; j < n; ++j) {
      auto weights = rows.col(rows.cols() - n + j);
      for (Index i = 0; i < rows.rows(); ++i) {
        weights[i] = 1 / (1 + arm_recipe::rest_variance *
                                  stillness(rows(i, n + j) / history.memory().speeds[j]));
      }
      weights = (weights / weights.mean()).cwiseSqrt();
    }
    for (Index place = 0; place < log.rows(); ++place) {
      if (const auto found = std::lower_bound(times.begin(), times.end(), order[place]);
          found != times.end() && *found == order[place]) {
        stretches[stretch_of(place, log.rows(), folds)].push_back(found - times.begin());
      }
    }
  }

  /// The load is not linear in the unknowns, so it is taken from the arm so far.
  template <class Lazy = void>
  void write_friction_columns(const ArmModel& arm, const LogSurvey& log) {
    for (Index i = 0; i < rows.rows(); ++i) {
      const auto at = arm.conditions({&rows(i, 0), states_at(states, i)});
      for (int j = 0; j < log.joints; ++j) {
        const JointFriction::Columns columns = arm.joints[j].guessing.columns(at[j]);
        for (int k = 0; k < friction_columns; ++k) {
          rows(i, log.friction(k, j)) = columns[k];
        }
      }
    }
  }

  /// In time order: (q, qd, qdd, torque), the friction columns as [column][joint], and the root of
  /// each joint's weight.
  RowMatrix rows;
  RowMatrix states;
  std::vector<std::vector<Index>> stretches;  ///< The rows in each stretch of the motion order.
};

}  // namespace ilr::detail
