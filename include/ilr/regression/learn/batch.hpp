#pragma once

#include <utility>

#include "ilr/regression/model/scale_schedule.hpp"

namespace ilr::detail {

/// Raw rows (x, y) that arrive after a frame was fixed, made ready for its scales. Updates, streams
/// and statistics all take their rows in through this. The frame must outlive it.
class Batch {
 public:
  Batch(const Frame& frame, RowMatrix raw, int threads)
      : frame_(frame), rows_(frame, std::move(raw), threads), totals_(rows_.totals()) {}

  [[nodiscard]] Index rows() const { return rows_.count(); }
  [[nodiscard]] const Totals& totals() const { return totals_; }

  /// Hands each of `count` scales its rows, unless there are none.
  void teach(int count, int threads, const ScaleTask& task) {
    if (rows() > 0) {
      for_each_scale(rows_, frame_.baseline, frame_.coarse_scales, count, threads, Sharing::evenly,
                     task);
    }
  }

 private:
  const Frame& frame_;
  LearningRows rows_;
  Totals totals_;
};

}  // namespace ilr::detail
