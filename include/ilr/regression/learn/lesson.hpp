#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "ilr/arm/identify/possible_fit.hpp"
#include "ilr/regression/learn/glitches.hpp"
#include "ilr/regression/validate/watch.hpp"

namespace ilr::detail {

/// All that some rows change besides the mixtures. It is worked out first, since that can fail.
struct Lesson {
  RowMatrix raw;  ///< The rows that are no glitches.
  Verdict verdict;
  Watch watch;
  std::optional<ArmDrift> drift;
  std::shared_ptr<const ArmModel> arm;
  RowMatrix taught;  ///< For the mixtures: x, and what the arm leaves of y.
  RowMatrix held;    ///< As `Experience::held`.
  Travel travel;     ///< After the last row.
  bool contradicts = false;
};

template <class Lazy = void>
inline void leave_out(Lesson& lesson, const std::vector<bool>& marked) {
  const std::vector<Index> kept = unmarked(marked);
  if (kept.size() < marked.size()) {
    Verdict& verdict = lesson.verdict;
    lesson.raw = rows_at(lesson.raw, kept);
    verdict = {rows_at(verdict.errors, kept), rows_at(verdict.stddevs, kept),
               verdict.familiarity(kept),
               verdict.states.size() > 0 ? rows_at(verdict.states, kept) : RowMatrix()};
  }
}

/// The sizes of the errors, beyond what static friction could hold in a joint that nearly stands.
template <class Lazy = void>
inline RowMatrix unexplained(const Knowledge& knowledge, const Lesson& lesson) {
  RowMatrix sizes = lesson.verdict.errors.cwiseAbs();
  if (!knowledge.arm) {
    return sizes;
  }
  const Vector<Dynamic> spreads = knowledge.input_spreads();
  const int joints = knowledge.frame.outputs;
  for (int j = 0; j < joints; ++j) {
    const double friction = std::abs(knowledge.arm->dry_friction(j, spreads[joints + j]));
    for (Index i = 0; i < sizes.rows(); ++i) {
      if (std::abs(lesson.raw(i, joints + j)) < recipe::sticking_speed * spreads[joints + j]) {
        sizes(i, j) = std::max(sizes(i, j) - friction, 0.0);
      }
    }
  }
  return sizes;
}

/// Lets the arm take what it can of a change, and leaves the rest to the mixtures.
template <class Lazy = void>
void follow_arm(Lesson& lesson, const Knowledge& knowledge, const Judge& judge, int threads) {
  Verdict& verdict = lesson.verdict;
  const RowMatrix earlier = judge.earlier_errors(*knowledge.arm, lesson.raw, verdict, threads);
  ArmModel arm = *knowledge.arm;
  ArmDrift& drift = lesson.drift.emplace(knowledge.experience.drift);
  const RowMatrix gained = drift.follow(arm, {lesson.raw, verdict.errors, earlier, verdict.stddevs,
                                              lesson.watch.sizes.usual, knowledge.input_spreads()});
  // A fit takes milliseconds, so small batches share one.
  if (const auto& reservoir = knowledge.experience.reservoir;
      arm.possible && drift.changed() && reservoir &&
      std::llround(reservoir->arrived) % arm_recipe::rows_between_followings + lesson.raw.rows() >=
          arm_recipe::rows_between_followings) {
    arm.possible = followed(arm, reservoir->rows());
  }
  if (arm.links != knowledge.arm->links || arm.possible != knowledge.arm->possible) {
    lesson.arm = std::make_shared<const ArmModel>(std::move(arm));
  }
  verdict.errors -= gained;
  lesson.taught.rightCols(gained.cols()) -= gained;
}

/// Keeps from the mixtures the rows that are well known, and beside an arm the latest ones.
template <class Lazy = void>
inline void hold_back(Lesson& lesson, const Knowledge& knowledge, bool forgets) {
  const RowMatrix& held = knowledge.experience.held;
  const Index count = lesson.taught.rows();
  const Index columns = lesson.taught.cols();
  if (count == 0) {
    lesson.held = held;
    return;
  }
  RowMatrix all(held.rows() + count, columns + 1);
  std::copy_n(held.data(), held.size(), all.data());
  all.bottomLeftCorner(count, columns) = lesson.taught;
  all.col(columns).tail(count) =
      (lesson.verdict.familiarity.array() >= recipe::saturated_familiarity).cast<double>();
  lesson.held = all.bottomRows(knowledge.arm && count <= recipe::largest_held_batch
                                   ? std::min(recipe::held_rows, all.rows())
                                   : 0);
  // A row that cannot be learned must fail in the call that brings it.
  static_cast<void>(knowledge.frame.standardized(
      lesson.held.bottomLeftCorner(std::min(count, lesson.held.rows()), columns)));
  std::vector<Index> taught;
  for (Index i = 0; i < all.rows() - lesson.held.rows(); ++i) {
    // Rows that only confirm the model would in the end outweigh all that it knows of other motion.
    if (!forgets || lesson.contradicts || all(i, columns) == 0) {
      taught.push_back(i);
    }
  }
  lesson.taught = rows_at(all.leftCols(columns), taught);
}

/// Judges raw rows (x, y). Precondition: the model knows the sizes of its errors.
template <class Lazy = void>
Lesson lesson_of(const ModelState& state, Judge& judge, RowMatrix raw,
                 const RegressorOptions& options) {
  Travel travel = state.experience.travel;
  Verdict verdict = judge.verdict(state, raw, states_of(state.arm.get(), raw, travel), options);
  Lesson lesson{std::move(raw), std::move(verdict), state.experience.watch, {}, state.arm, {}, {},
                travel};
  leave_out(lesson, find_glitches(lesson.watch.suspects,
                                  suspicion_of(state, lesson.raw, lesson.verdict.stddevs,
                                               unexplained(state, lesson)),
                                  recipe::most_glitch_rows, state.arm != nullptr));
  lesson.taught = lesson.raw;
  subtract_arm(state.arm.get(), lesson.taught, options.threads);
  const bool forgets = options.memory > 0;
  if (forgets && state.arm && ArmDrift::can_follow(*state.arm) && lesson.raw.rows() > 0) {
    follow_arm(lesson, state, judge, options.threads);
  }
  lesson.contradicts = follow_contradiction(lesson.watch, unexplained(state, lesson));
  hold_back(lesson, state, forgets);
  return lesson;
}

}  // namespace ilr::detail
