#pragma once

#include <algorithm>
#include <cmath>
#include <iterator>
#include <vector>

#include "ilr/arm/identify/history.hpp"
#include "ilr/arm/identify/motion.hpp"
#include "ilr/core/runs.hpp"

namespace ilr::detail {

inline constexpr unsigned every_joint = ~0U;  ///< As a mask with a bit for each.

/// What a joint's row counts for. `speed` is in its spread.
inline double rest_weight(double speed) {
  return 1 / (1 + arm_recipe::rest_variance * stillness(speed));
}

/// For each row, a bit for each joint whose torque is not to be learned.
using JointMarks = std::vector<unsigned>;

/// Marks the torques of rows (q, qd, qdd, torque) that differ from neither neighbour, against how
/// much they usually do.
template <class Lazy = void>
inline JointMarks stuck_torques(const RowMatrix& rows) {
  const Index n = rows.cols() / 4;
  JointMarks marks(rows.rows());
  for (Index j = 0; j < n; ++j) {
    const auto torques = rows.col(3 * n + j);
    const Vector<Dynamic> steps =
        (torques.tail(rows.rows() - 1) - torques.head(rows.rows() - 1)).cwiseAbs();
    const double least = arm_recipe::stuck_share * steps.mean();
    for (Index i = 1; i < steps.size(); ++i) {
      marks[i] |= std::max(steps[i - 1], steps[i]) < least ? 1U << j : 0;
    }
  }
  return marks;
}

/// A log, and which of its torques are believed.
struct ArmLog {
  /// `logged` are rows (q, qd, qdd, torque) in time order. Both arguments must outlive it.
  template <class Lazy = void>
  ArmLog(const RowMatrix& logged, const LogHistory& of_logged)
      : rows(logged),
        history(of_logged),
        survey(logged),
        order(motion_order(logged, survey.spread.head(2 * survey.joints))),
        marks(logged.rows()),
        stuck(stuck_torques(logged)) {
    const auto pose = [&](Index row) { return row_of(rows, row).head(survey.joints); };
    const double reach = arm_recipe::standstill * survey.spread.head(survey.joints).norm();
    for (Index i = 0; i < rows.rows(); ++i) {
      const bool stands = !moves(&rows(i, 0));
      stuck[i] = stands ? 0 : stuck[i];
      if (!stands || !history.is_motion()) {
        continue;
      }
      // A crawl goes through many poses.
      if (standstills.empty() || i > standstills.back().end + widest_gap ||
          (pose(i) - pose(standstills.back().begin)).norm() > reach) {
        standstills.push_back({i, i});
      }
      standstills.back().end = i + 1;
    }
    standstills.erase(std::remove_if(standstills.begin(), standstills.end(),
                                     [](Span run) { return run.size() <= widest_gap; }),
                      standstills.end());
  }

  /// A standstill is one pose however long it lasts, so the rows of a long one count for less.
  [[nodiscard]] double weight_of(Index row) const {
    const auto run = std::partition_point(standstills.begin(), standstills.end(),
                                          [&](const Span& one) { return one.end <= row; });
    const double most = std::max<double>(
        arm_recipe::standstill_share * static_cast<double>(rows.rows()), arm_recipe::search_rows);
    return run == standstills.end() || row < run->begin
               ? 1
               : std::min(most / static_cast<double>(run->size()), 1.0);
  }

  /// The same for what cannot weigh its rows.
  [[nodiscard]] bool survives_thinning(Index row) const {
    const double weight = weight_of(row);
    return std::fmod(static_cast<double>(row) * weight, 1) < weight;
  }

  /// The rows for which `wanted(row)` holds, in the order of their motion.
  template <class Wanted>
  [[nodiscard]] std::vector<Index> rows_where(const Wanted& wanted) const {
    std::vector<Index> chosen;
    std::copy_if(order.begin(), order.end(), std::back_inserter(chosen), wanted);
    return chosen;
  }

  /// The squared size of the velocities of a row (`block` 1) or of its accelerations (2), against
  /// the usual.
  [[nodiscard]] double activity(const double* x, int block) const {
    double own = 0;
    double usual = 0;
    for (int k = block * survey.joints; k < (block + 1) * survey.joints; ++k) {
      own += x[k] * x[k];
      usual += survey.spread[k] * survey.spread[k] + survey.mean[k] * survey.mean[k];
    }
    return own / usual;
  }
  [[nodiscard]] bool moves(const double* x) const {
    return activity(x, 1) > arm_recipe::standstill * arm_recipe::standstill;
  }

  const RowMatrix& rows;
  const LogHistory& history;
  LogSurvey survey;
  std::vector<Index> order;  ///< From `motion_order`.
  JointMarks marks;
  JointMarks stuck;               ///< While the arm moves.
  std::vector<Span> standstills;  ///< Of the whole arm.
};

}  // namespace ilr::detail
