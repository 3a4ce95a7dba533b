#pragma once

#include <utility>

#include "ilr/regression/learn/glitches.hpp"
#include "ilr/regression/model/model_state.hpp"
#include "ilr/regression/model/scale_schedule.hpp"

namespace ilr::detail {

/// Raw rows (x, y) that arrive after a frame was fixed, made ready for its scales. Updates, streams
/// and statistics all take their rows in through this. The knowledge must outlive it.
class Batch {
 public:
  /// With `suspects`, absurd rows are left out.
  template <class Lazy = void>
  Batch(const Knowledge& knowledge, RowMatrix raw, int threads, Suspects* suspects = nullptr)
      : Batch(LessArm{}, knowledge, screened(knowledge, std::move(raw), threads, suspects),
              threads) {}

  /// Selects the constructor for rows from which the arm has been subtracted.
  struct LessArm {};
  template <class Lazy = void>
  Batch(LessArm /*tag*/, const Knowledge& knowledge, RowMatrix rows, int threads)
      : frame_(knowledge.frame),
        ranges_(InputRanges::of(rows, frame_.inputs)),
        rows_(frame_, knowledge.arm.get(), std::move(rows), threads),
        totals_(rows_.totals()) {}

  [[nodiscard]] Index rows() const { return rows_.count(); }
  [[nodiscard]] const Totals& totals() const { return totals_; }
  [[nodiscard]] const InputRanges& ranges() const { return ranges_; }

  /// Hands each of `count` scales its rows, unless there are none.
  template <class Lazy = void>
  void teach(int count, int threads, const ScaleTask& task) {
    if (rows() > 0) {
      for_each_scale(rows_, frame_.baseline, frame_.coarse_scales, count, threads, Sharing::evenly,
                     task);
    }
  }

 private:
  template <class Lazy = void>
  static RowMatrix screened(const Knowledge& knowledge, RowMatrix raw, int threads,
                            Suspects* suspects) {
    subtract_arm(knowledge.arm.get(), raw, threads);
    if (suspects != nullptr) {
      remove_absurd_rows(raw, knowledge, *suspects);
    }
    return raw;
  }

  const Frame& frame_;
  InputRanges ranges_;
  LearningRows rows_;
  Totals totals_;
};

}  // namespace ilr::detail
