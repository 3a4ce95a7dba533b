#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "ilr/arm/identify/possible_fit.hpp"
#include "ilr/regression/learn/glitches.hpp"
#include "ilr/regression/learn/teach.hpp"
#include "ilr/regression/options.hpp"
#include "ilr/regression/validate/watch.hpp"

namespace ilr::detail {

/// All that some rows change besides the mixtures. It is worked out first, since that can fail.
struct Lesson {
  RowMatrix raw;  ///< The rows that are to be learned.
  Verdict verdict;
  Watch watch;
  ArmChange change;
  Payoff payoff;
  std::shared_ptr<const ArmModel> arm;
  Travel travel;         ///< After the last row.
  RowMatrix holdable{};  ///< For each row and joint, the error that static friction could hold.
  RowMatrix taught{};    ///< For the mixtures: x, and what the arm leaves of y.
  RowMatrix held{};      ///< As `Experience::held`.
  /// Rows this familiar are passed over. A model that runs for long must not let a repeated task
  /// outweigh all that it knows of other motion.
  double familiar = 2;
  Index left_out = 0;
  bool changes_arm = false;  ///< Whether these rows show a new change of the arm.
  Agreement agreement = Agreement::confirms;
};

template <class Lazy = void>
inline void leave_out(Lesson& lesson, const std::vector<bool>& marked) {
  const std::vector<Index> kept = unmarked(marked);
  if (kept.size() < marked.size()) {
    Verdict& verdict = lesson.verdict;
    lesson.raw = rows_at(lesson.raw, kept);
    lesson.holdable = rows_at(lesson.holdable, kept);
    verdict = {rows_at(verdict.errors, kept), rows_at(verdict.stddevs, kept),
               verdict.familiarity(kept),
               verdict.states.size() > 0 ? rows_at(verdict.states, kept) : RowMatrix()};
  }
}

/// For `Lesson::holdable`. It is zero unless the joint nearly stands.
template <class Lazy = void>
inline RowMatrix holdable(const Knowledge& knowledge, const RowMatrix& raw) {
  const int joints = knowledge.frame.outputs;
  RowMatrix sizes = RowMatrix::Zero(raw.rows(), joints);
  const Vector<Dynamic> spreads = knowledge.input_spreads();
  for (int j = 0; knowledge.arm && j < joints; ++j) {
    const double friction = std::abs(knowledge.arm->dry_friction(j, spreads[joints + j]));
    for (Index i = 0; i < sizes.rows(); ++i) {
      if (std::abs(raw(i, joints + j)) < recipe::sticking_speed * spreads[joints + j]) {
        sizes(i, j) = friction;
      }
    }
  }
  return sizes;
}

/// For each output, the factor by which its error bars have widened since the fit.
template <class Lazy = void>
inline Vector<Dynamic> widening_of(const Knowledge& knowledge) {
  Vector<Dynamic> factors = Vector<Dynamic>::Ones(knowledge.frame.outputs);
  std::copy(knowledge.widening.begin(), knowledge.widening.end(), factors.begin());
  return factors;
}

template <class Lazy = void>
void leave_out_glitches(Lesson& lesson, const Knowledge& knowledge) {
  const Index given = lesson.raw.rows();
  const RowMatrix sizes = (lesson.verdict.errors.cwiseAbs() - lesson.holdable).cwiseMax(0);
  leave_out(lesson,
            find_glitches(lesson.watch.suspects,
                          suspicion_of(knowledge, lesson.raw, lesson.verdict.stddevs, sizes),
                          recipe::most_glitch_rows, knowledge.arm != nullptr));
  lesson.left_out += given - lesson.raw.rows();
}

/// Withholds the rows of errors that last, unless a change of the arm explains them. An arm that
/// `forgets` takes on that change.
template <class Lazy = void>
void judge_lasting_errors(Lesson& lesson, const Knowledge& knowledge, bool forgets) {
  // Rows that could never be learned are an error, and no failed sensor.
  static_cast<void>(knowledge.frame.standardized(lesson.raw));
  ArmChange& change = lesson.change;
  Verdict& verdict = lesson.verdict;
  const ChangeOutcome outcome =
      change.take(*knowledge.arm, {lesson.raw, verdict.errors,
                                   verdict.stddevs * widening_of(knowledge).asDiagonal(),
                                   verdict.states, verdict.familiarity, lesson.holdable,
                                   lesson.watch.sizes.usual, knowledge.input_spreads(), !forgets});
  if (forgets && change.found != change.shift) {
    lesson.changes_arm = outcome.is_new;
    verdict.errors -= outcome.explained;
    ArmModel arm = *knowledge.arm;
    change.apply(arm);
    // A fit takes milliseconds, so small batches share one. Each piece of rows comes by here.
    if (const auto& reservoir = knowledge.experience.reservoir;
        arm.possible && reservoir &&
        std::llround(reservoir->arrived) % arm_recipe::rows_between_followings + lesson.raw.rows() +
                arm_recipe::drift_piece >=
            arm_recipe::rows_between_followings) {
      arm.possible = followed(arm, reservoir->rows());
    }
    lesson.arm = std::make_shared<const ArmModel>(std::move(arm));
  }
  lesson.left_out += outcome.refused;
  leave_out(lesson, outcome.withheld);
}

/// Finds how the rows agree with the mixtures.
template <class Lazy = void>
void weigh_mixtures(Lesson& lesson, const Knowledge& knowledge) {
  const std::vector<double>& usual = lesson.watch.sizes.usual;
  const Verdict& verdict = lesson.verdict;
  if (lesson.arm) {
    Payoff& payoff = lesson.payoff;
    const Vector<Dynamic> narrowing = widening_of(knowledge).cwiseInverse();
    const auto follow = [&](std::vector<double>& levels, const RowMatrix& errors) {
      follow_squares(levels, errors * narrowing.asDiagonal(), usual, recipe::payoff_rows);
    };
    follow(payoff.with_mixture, verdict.errors);
    follow(payoff.without, lesson.arm->errors_on(lesson.raw, verdict.states));
    lesson.agreement = payoff.left() < recipe::paying_share ? Agreement::confirms : Agreement::idle;
  } else if (follow_squares(lesson.watch.contradiction, verdict.errors, usual,
                            recipe::contradiction_rows) > recipe::contradiction_ratio) {
    // A mixture that holds both the old and the new has wide error bars, so those cannot tell.
    lesson.agreement = Agreement::contradicts;
  }
}

/// Chooses the rows for the mixtures: the unfamiliar ones, or all if they contradict the model. The
/// `latest` so many wait.
template <class Lazy = void>
void choose_taught(Lesson& lesson, const Knowledge& knowledge, Index latest, int threads) {
  const RowMatrix& held = knowledge.experience.held;
  const Index count = lesson.raw.rows();
  const Index columns = lesson.raw.cols();
  RowMatrix left = lesson.raw;
  subtract_arm(lesson.arm.get(), left, threads);
  RowMatrix all(held.rows() + count, columns + 1);
  std::copy_n(held.data(), held.size(), all.data());
  all.bottomLeftCorner(count, columns) = left;
  all.col(columns).tail(count) =
      (lesson.verdict.familiarity.array() >= lesson.familiar).cast<double>();
  lesson.held = all.bottomRows(std::min(latest, all.rows()));
  // A row that cannot be learned must fail in the call that brings it.
  static_cast<void>(knowledge.frame.standardized(left.bottomRows(std::min(count, latest))));
  std::vector<Index> taught;
  for (Index i = 0; i < all.rows() - lesson.held.rows(); ++i) {
    if (lesson.agreement == Agreement::contradicts || all(i, columns) == 0) {
      taught.push_back(i);
    }
  }
  lesson.taught = rows_at(all.leftCols(columns), taught);
}

/// Judges raw rows (x, y): glitches first, then errors that last, then what the mixtures get.
/// Precondition: the model knows the sizes of its errors.
template <class Lazy = void>
Lesson lesson_of(const ModelState& state, Judge& judge, RowMatrix raw, Source source,
                 const RegressorOptions& options) {
  const Experience& experience = state.experience;
  Travel travel = experience.travel;
  Verdict verdict = judge.verdict(state, raw, states_of(state.arm.get(), raw, travel), options);
  Lesson lesson{std::move(raw),
                std::move(verdict),
                experience.watch,
                experience.change,
                experience.payoff,
                state.arm,
                travel};
  lesson.holdable = holdable(state, lesson.raw);
  leave_out_glitches(lesson, state);
  const bool forgets = options.memory > 0;
  if (state.arm && ArmDrift::can_follow(*state.arm) && lesson.raw.rows() > 0) {
    judge_lasting_errors(lesson, state, forgets);
  }
  if (lesson.raw.rows() == 0) {
    lesson.held = experience.held;
    return lesson;
  }
  weigh_mixtures(lesson, state);
  const bool is_live = state.arm && (forgets || source == Source::loop);
  if (is_live || forgets) {
    lesson.familiar = is_live ? arm_recipe::strange_row : recipe::saturated_familiarity;
  }
  choose_taught(lesson, state, is_live ? recipe::held_rows : 0, options.threads);
  return lesson;
}

}  // namespace ilr::detail
