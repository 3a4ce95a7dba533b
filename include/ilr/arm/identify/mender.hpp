#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "ilr/arm/identify/causes.hpp"
#include "ilr/arm/identify/conventions.hpp"
#include "ilr/arm/identify/delay.hpp"
#include "ilr/arm/identify/screen.hpp"

namespace ilr::detail {

/// Marks a log's bad stretches and undoes its delay, in the light of each arm that a search finds.
class LogMender {
 public:
  /// `rows` are those of `log`. Both must outlive it.
  LogMender(RowMatrix& rows, ArmLog& log, bool undoes_delay, std::uint64_t seed)
      : rows_(rows), log_(log), undoes_delay_(undoes_delay), random_(seed) {}

  /// Finds both anew. Returns whether they have misled the search for `arm`, which was fitted to
  /// `sample`.
  template <class Lazy = void>
  bool mend(ArmEstimate arm, LogSample sample) {
    const double searched_noise = arm.log_noise();
    mark(arm);
    if (const double further = undoes_delay_ ? find_delay(arm, log_, delay_ != 0, random_) : 0;
        further != 0) {
      set_delay(delay_ + further);
      mark(arm);
    }
    if (stretches_.empty() && delay_ == 0) {
      return false;
    }
    JointMarks marks;
    for (Index i = 0; i < sample.rows.rows(); ++i) {
      sample.rows.row(i).head(rows_.cols()) = rows_.row(sample.times[i]);
      marks.push_back(log_.marks[sample.times[i]]);
    }
    sample.weigh(marks, log_);
    polish(arm, sample, log_, 1, arm_recipe::screen_iterations);
    return arm.log_noise() < searched_noise + std::log(arm_recipe::free_gain);
  }

  /// Puts the torques back as they were logged.
  template <class Lazy = void>
  void restore() {
    set_delay(0);
  }

  /// `arm` was fitted to `sample` of the mended log, and `noise` is each joint's standard
  /// deviation.
  template <class Lazy = void>
  [[nodiscard]] LogFindings findings(const ArmModel& arm, bool has_free_units,
                                     const LogSample& sample, const Vector<Dynamic>& noise) const {
    const RowMatrix few =
        rows_at(sample.rows, even_sample(sample.rows.rows(), arm_recipe::search_rows));
    LogFindings found{stretches_,
                      delay_,
                      has_free_units ? arm.mechanism.units : std::vector<double>(),
                      lacks_gravity(arm, few, noise),
                      reversed_joints(arm, few, log_.survey, noise),
                      log_.history.is_motion() ? friction_drift(arm, sample, noise) : 0};
    for (BadStretch& stretch : found.left_out) {
      stretch.cause = StretchEvidence(stretch, log_, arm, noise).cause();
    }
    return found;
  }

 private:
  /// It leaves `arm` fitted to the sound rows.
  template <class Lazy = void>
  void mark(ArmEstimate& arm) {
    log_.marks.assign(log_.marks.size(), 0);
    stretches_ = screen(arm, log_, lacking_, random_);
    log_.marks = marks_of(stretches_, rows_.rows());
    for (const Index row : lacking_) {
      log_.marks[row] = every_joint;
    }
  }

  template <class Lazy = void>
  void set_delay(double delay) {
    auto torques = rows_.rightCols(log_.survey.joints);
    if (delay_ != 0) {
      torques = logged_torques_;
    }
    delay_ = delay;
    lacking_.clear();
    if (delay != 0) {
      logged_torques_ = torques;
      lacking_ = undo_delay(torques, delay, log_.history.starts());
    }
  }

  RowMatrix& rows_;
  ArmLog& log_;
  bool undoes_delay_;
  Random random_;  ///< Each use starts from a copy, so that all see the same sample.
  std::vector<BadStretch> stretches_;
  double delay_ = 0;
  RowMatrix logged_torques_;    ///< Before the delay was undone,
  std::vector<Index> lacking_;  ///< and the rows that this left without any.
};

}  // namespace ilr::detail
