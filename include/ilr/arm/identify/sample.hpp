#pragma once

#include <algorithm>
#include <vector>

#include "ilr/arm/arm_model.hpp"
#include "ilr/arm/identify/arm_log.hpp"

namespace ilr::detail {

/// Some rows of a log.
struct LogSample {
  /// At most `most` of the rows `among`, which are in the order of their motion.
  template <class Lazy = void>
  LogSample(const ArmLog& log, const std::vector<Index>& among, Index most, int folds,
            Random& random)
      : stretches(folds) {
    times = scattered_among(among, most, random);
    JointMarks marks;
    for (const Index time : times) {
      marks.push_back(log.marks[time]);
    }
    rows.setZero(size_of(times), log.survey.joints * (5 + friction_columns));
    rows.leftCols(log.rows.cols()) = rows_at(log.rows, times);
    states = log.history.at(log.rows, times);
    weigh(marks, log);
    for (Index place = 0; place < size_of(among); ++place) {
      if (const auto found = std::lower_bound(times.begin(), times.end(), among[place]);
          found != times.end() && *found == among[place]) {
        stretches[stretch_of(place, size_of(among), folds)].push_back(found - times.begin());
      }
    }
  }

  /// Of at most `most` of the rows in which some torque is believed.
  template <class Lazy = void>
  static LogSample of(const ArmLog& log, Index most, int folds, Random& random) {
    return {log, log.rows_where([&](Index row) { return log.marks[row] != every_joint; }), most,
            folds, random};
  }

  /// `marks` are of the sample's own rows.
  template <class Lazy = void>
  void weigh(const JointMarks& marks, const ArmLog& log) {
    const int n = log.survey.joints;
    for (int j = 0; j < n; ++j) {
      auto weights = rows.col(rows.cols() - n + j);
      for (Index i = 0; i < rows.rows(); ++i) {
        const double speed = rows(i, n + j) / log.history.memory().speeds[j];
        weights[i] = (marks[i] >> j & 1U) == 0 ? log.weight_of(times[i]) * rest_weight(speed) : 0;
      }
      weights = (weights / std::max(weights.mean(), 1e-300)).cwiseSqrt();
    }
  }

  [[nodiscard]] double root_weight(Index row, Index joint) const {
    return rows(row, rows.cols() - rows.cols() / (5 + friction_columns) + joint);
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

  std::vector<Index> times;  ///< Its rows' places in the log, ascending.
  /// (q, qd, qdd, torque), the friction columns as [column][joint], and the root of each joint's
  /// weight.
  RowMatrix rows;
  RowMatrix states;
  std::vector<std::vector<Index>> stretches;  ///< The rows in each stretch of the motion order.
};

}  // namespace ilr::detail
