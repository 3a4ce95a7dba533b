#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "ilr/arm/findings.hpp"
#include "ilr/arm/identify/faint_faults.hpp"
#include "ilr/arm/identify/polish.hpp"

/// Which torques of a log no arm could have needed.
///
/// 1. Fit the arm to the better part of the motion.
/// 2. Measure each torque's error in standard deviations, which allow for brisk motion, for the
///    doubt and for static friction.
/// 3. Join unlikely rows into runs. A run is bad if one error is impossible, or if together they
///    would outweigh much of the log.
/// 4. Fit all other rows, and repeat from step 2 until nothing changes.
namespace ilr::detail {

/// The stretches in which rows were `found` improbable, without their causes. A run of unlikely
/// rows is one if an error in it is impossible, or if together they would outweigh much of the log.
template <class Lazy = void>
inline std::vector<BadStretch> bad_stretches(const Deviations& found, Index gap) {
  const RowMatrix& deviations = found.errors;
  std::vector<BadStretch> stretches;
  for (const Span& run : runs_of(found.unlikely, gap)) {
    BadStretch stretch{run.begin, run.size(), {}};
    bool is_bad = false;
    for (int j = 0; j < deviations.cols(); ++j) {
      const auto own = deviations.col(j).segment(run.begin, run.size());
      const bool spoils =
          own.cwiseAbs().maxCoeff() > impossible_deviations ||
          own.squaredNorm() > arm_recipe::most_weight * static_cast<double>(deviations.rows());
      if (spoils || own.norm() > unlikely_deviations * std::sqrt(run.size())) {
        stretch.joints.push_back(j);
      }
      is_bad = is_bad || spoils;
    }
    if (is_bad) {
      stretches.push_back(std::move(stretch));
    }
  }
  return stretches;
}

/// What acts on several joints acts on the whole arm, however little the others show of it.
inline JointMarks marks_of(const std::vector<BadStretch>& stretches, Index rows) {
  JointMarks marks(rows);
  for (const BadStretch& stretch : stretches) {
    std::fill_n(marks.begin() + stretch.first_row, stretch.rows,
                stretch.joints.size() > 1 ? every_joint : 1U << stretch.joints[0]);
  }
  return marks;
}

/// Marks all rows but those in the pieces of time that have the least errors.
template <class Lazy = void>
inline JointMarks worst_pieces(const RowMatrix& errors) {
  constexpr int pieces = arm_recipe::screen_pieces;
  AnyMatrix squares = AnyMatrix::Constant(pieces, errors.cols(), 1e-300);
  AnyMatrix sums = AnyMatrix::Zero(pieces, errors.cols());
  for (Index i = 0; i < errors.rows(); ++i) {
    squares.row(stretch_of(i, errors.rows(), pieces)) += errors.row(i).cwiseAbs2();
    sums.row(stretch_of(i, errors.rows(), pieces)) += errors.row(i);
  }
  // Noise adds as much to this as to the squares, and an error that lasts adds far more.
  squares += sums.cwiseAbs2();
  std::vector<double> losses(pieces);
  for (Index j = 0; j < errors.cols(); ++j) {
    std::vector<double> own(&squares(0, j), &squares(0, j) + pieces);
    add_scaled(losses.data(), &squares(0, j), 1 / quantile(own, 0.5), pieces);
  }
  std::vector<double> sorted = losses;
  const double limit = quantile(sorted, arm_recipe::sound_share);
  JointMarks marks(errors.rows());
  for (Index i = 0; i < errors.rows(); ++i) {
    marks[i] = losses[stretch_of(i, errors.rows(), pieces)] > limit ? every_joint : 0;
  }
  return marks;
}

/// A fit of all rows bends towards the bad ones, and so hides them. This therefore fits `arm` to
/// the better part of the motion, and then takes back all that this arm finds probable. A
/// standstill or a stuck torque is too easy to fit, so those are only judged. The rows
/// `unjudged` start no stretch.
template <class Lazy = void>
inline std::vector<BadStretch> screen(ArmEstimate& arm, const ArmLog& log,
                                      const std::vector<Index>& unjudged, Random random) {
  const std::vector<Index> moving =
      log.rows_where([&](Index row) { return log.moves(&log.rows(row, 0)); });
  if (size_of(moving) < arm_recipe::search_rows) {
    return {};
  }
  LogSample sample(log, moving, arm_recipe::screen_rows, 1, random);
  JointMarks marks(sample.times.size());
  // Returns whether that is another choice of rows.
  const auto refit = [&](JointMarks wanted) {
    for (std::size_t i = 0; i < wanted.size(); ++i) {
      wanted[i] |= log.stuck[sample.times[i]];
    }
    if (wanted == marks) {
      return false;
    }
    marks = std::move(wanted);
    sample.weigh(marks, log);
    polish(arm, sample, log, 1, arm_recipe::screen_iterations);
    return true;
  };
  for (int round = 0; round < arm_recipe::trimming_rounds; ++round) {
    refit(worst_pieces(model_of(arm, log).errors_on(sample.rows, sample.states)));
  }
  const Index gap = log.history.is_motion() ? widest_gap : 0;
  RowMatrix lasting;
  for (int round = 0; round < arm_recipe::most_screen_rounds; ++round) {
    Deviations found = RowJudge(arm, sample, log).deviations(sample.rows, sample.states);
    magnify_jams(found, [&](Index i) { return log.stuck[sample.times[i]]; });
    // The sample's rows lie far apart, so a gap of one is already wide.
    const auto bad = [&] {
      return marks_of(bad_stretches(found, std::min<Index>(gap, 1)), size_of(marks));
    };
    if (gap > 0) {
      lasting = lasting_errors(found.errors, bad(), marks);
    }
    for (Index i = 0; i < lasting.rows(); ++i) {
      add_lasting(found, {i, i + 1}, row_of(lasting, i));
    }
    if (!refit(bad())) {
      break;
    }
  }
  RowJudge judge(arm, sample, log);
  judge.learn_stiction();
  Deviations found = judge.deviations();
  magnify_jams(found, [&](Index row) { return log.stuck[row]; });
  for (Index i = 1; i < lasting.rows(); ++i) {
    add_lasting(found, {sample.times[i - 1], sample.times[i] + 1},
                row_of(lasting, i - 1).cwiseAbs().cwiseMin(row_of(lasting, i).cwiseAbs()));
  }
  for (const Index row : unjudged) {
    found.errors.row(row).setZero();
  }
  std::vector<BadStretch> stretches = bad_stretches(found, gap);
  const JointMarks all = marks_of(stretches, log.rows.rows());
  // With hardly any sound motion, it is the arm that is wrong.
  const auto sound =
      std::count_if(moving.begin(), moving.end(), [&](Index row) { return all[row] == 0; });
  return 3 * sound < size_of(moving) ? std::vector<BadStretch>() : stretches;
}

}  // namespace ilr::detail
