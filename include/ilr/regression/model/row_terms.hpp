#pragma once

#include <algorithm>
#include <memory>
#include <optional>

#include "ilr/core/parallel.hpp"
#include "ilr/predict/arm_tables.hpp"
#include "ilr/predict/shared_tables.hpp"
#include "ilr/predict/workspace.hpp"
#include "ilr/regression/model/baseline.hpp"

namespace ilr::detail {

/// Fewer rows do not repay laying numbers out for the kernels.
inline constexpr Index fewest_rows_for_tables = 1024;

/// Turns raw rows (x, y) into rows (x, what `arm` leaves of y without history). `arm` may be null.
template <class Lazy = void>
inline void subtract_arm(const ArmModel* arm, RowMatrix& raw, int threads) {
  if (arm == nullptr || raw.rows() == 0) {
    return;
  }
  const Index joints = size_of(arm->joints);
  if (raw.rows() < fewest_rows_for_tables) {
    raw.rightCols(joints) = arm->errors_on(raw, {});
    return;
  }
  const ArmTables tables(std::shared_ptr<const ArmModel>(std::shared_ptr<void>(), arm));
  parallel_pieces(raw.rows(), 1024, threads, [&](Index begin, Index end) {
    ArmAnswer answer{};
    for (Index i = begin; i < end; ++i) {
      tables.write(fastest_kernel(), {&raw(i, 0)}, answer);
      add_scaled(&raw(i, 3 * joints), answer.torques.data(), -1, joints);
    }
  });
}

/// Evaluates a baseline at many standardised rows. The baseline must outlive it.
class BaselineAtRows {
 public:
  BaselineAtRows(const Baseline& baseline, int inputs, int outputs, Index rows)
      : baseline_(baseline), inputs_(inputs), outputs_(outputs) {
    if (rows >= fewest_rows_for_tables) {
      SharedParts parts;
      parts.inputs = inputs;
      parts.outputs = outputs;
      parts.trend = baseline.trend;
      tables_.emplace(parts);
    }
  }

  /// Adds multiples of its two terms to the last columns of some rows.
  template <class Lazy = void>
  void add_to(RowMatrix& rows, Index begin, Index end, double linear, double trend) const {
    QueryMemory query(Shape{inputs_, outputs_, 0, 0});
    for (Index i = begin; i < end; ++i) {
      double* target = &rows(i, rows.cols() - outputs_);
      if (linear != 0) {
        add_affine(baseline_.linear, &rows(i, 0), linear, target, outputs_);
      }
      if (trend != 0 && tables_) {
        std::copy_n(&rows(i, 0), inputs_, query.z.data());
        dispatch(fastest_kernel(), query.baseline_job(tables_->layout()));
        add_scaled(target, query.trend(), trend, outputs_);
      } else if (trend != 0) {
        baseline_.trend.add_to(&rows(i, 0), trend, target);
      }
    }
  }

 private:
  const Baseline& baseline_;
  int inputs_;
  int outputs_;
  std::optional<SharedTables> tables_;
};

}  // namespace ilr::detail
