#pragma once

#include <array>
#include <utility>

#include "ilr/arm/arm_model.hpp"
#include "ilr/core/parallel.hpp"
#include "ilr/regression/model/row_terms.hpp"
#include "ilr/regression/model/totals.hpp"

namespace ilr::detail {

/// Rows in a frame's standard units. Each accessor says what the last columns then hold. A log can
/// be large, so they convert one table in place, and a result holds until the next call.
///
/// The frame, the arm and the baseline of the last call, must stay as they are while this lives.
class LearningRows {
 public:
  /// From raw rows (x, y), from which `arm`, unless it is null, has been subtracted.
  template <class Lazy = void>
  LearningRows(const Frame& frame, const ArmModel* arm, RowMatrix raw, int threads)
      : frame_(frame), arm_(arm), rows_(frame.standardized(std::move(raw))), threads_(threads) {}

  [[nodiscard]] Index count() const { return rows_.rows(); }
  [[nodiscard]] Index columns() const { return rows_.cols(); }

  /// Rows (f, t).
  template <class Lazy = void>
  const RowMatrix& targets() {
    if (subtracted_ != nullptr) {
      add(*subtracted_, 1, detrended_ ? 1 : 0);
    }
    subtracted_ = nullptr;
    detrended_ = false;
    return rows_;
  }

  /// Rows (f, r), which the fine scales learn. An old arm's false steps are left in them.
  template <class Lazy = void>
  const RowMatrix& residuals(const Baseline& baseline) {
    if (subtracted_ != &baseline || detrended_) {
      targets();
      add(baseline, -1, 0);
      subtracted_ = &baseline;
    }
    return rows_;
  }

  /// Rows (f, r − trend), which the coarse scales learn.
  template <class Lazy = void>
  const RowMatrix& detrended(const Baseline& baseline) {
    if (subtracted_ != &baseline || !detrended_) {
      residuals(baseline);
      add(baseline, 0, -1);
      detrended_ = true;
    }
    return rows_;
  }

  /// Under the frame's own baseline. Beside an arm that is slight, and the targets stand in for the
  /// residuals, which would hold an old arm's false steps.
  template <class Lazy = void>
  Totals totals() {
    Totals result;
    result.targets =
        input_target_moments(moments_of(Data{targets()}), frame_.inputs, frame_.outputs);
    result.residuals = moments_of(Data{arm_ != nullptr ? rows_ : residuals(frame_.baseline)});
    return result;
  }

  /// Frees the table.
  void clear() { rows_ = {}; }

 private:
  /// Adds multiples of the baseline's two terms to the last columns.
  template <class Lazy = void>
  void add(const Baseline& baseline, double linear, double trend) {
    const BaselineAtRows evaluator(baseline, frame_.inputs, frame_.outputs,
                                   trend != 0 ? count() : 0);
    parallel_pieces(count(), 4096, threads_, [&](Index begin, Index end) {
      evaluator.add_to(rows_, begin, end, linear, trend);
    });
    if (linear != trend && arm_ != nullptr && arm_->legacy) {
      add_false_steps(trend - linear);
    }
  }

  template <class Lazy = void>
  void add_false_steps(double multiple) {
    std::array<double, std::size_t{3} * most_joints> x{};
    for (Index i = 0; i < count(); ++i) {
      for (int j = 0; j < frame_.inputs; ++j) {
        x[j] = frame_.origin[j] + frame_.unit[j] * rows_(i, j);
      }
      for (int j = 0; j < frame_.outputs; ++j) {
        rows_(i, columns() - frame_.outputs + j) +=
            multiple * arm_->legacy->false_steps(arm_->joints, x.data(), j) /
            frame_.unit[frame_.inputs + j];
      }
    }
  }

  const Frame& frame_;
  const ArmModel* arm_;
  RowMatrix rows_;
  int threads_;
  const Baseline* subtracted_ = nullptr;
  bool detrended_ = false;
};

}  // namespace ilr::detail
