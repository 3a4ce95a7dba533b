#pragma once

#include <algorithm>
#include <functional>

#include "ilr/regression/model/learning_rows.hpp"

namespace ilr::detail {

/// Work on one scale, given the rows that it learns and its share of the threads.
using ScaleTask = std::function<void(int scale, const RowMatrix& rows, int threads)>;

/// How scales share threads.
enum class Sharing {
  /// For work that is mostly serial within a scale.
  evenly,
  /// The finest scale, which may hold half of all components, first gets every thread.
  finest_alone,
};

/// Runs `task` for each of `count` scales, finest first. The first `coarse_scales` stand on the
/// trend.
template <class Lazy = void>
inline void for_each_scale(LearningRows& rows, const Baseline& baseline, int coarse_scales,
                           int count, int threads, Sharing sharing, const ScaleTask& task) {
  const auto run = [&](int begin, int end, const RowMatrix& learned) {
    if (sharing == Sharing::finest_alone && begin < end && end == count) {
      task(--end, learned, threads);
    }
    const int each =
        threads == 1 ? 1 : std::max(1, thread_count(threads) / std::max(end - begin, 1));
    parallel_for(end - begin, threads,
                 [&](Index i) { task(end - 1 - static_cast<int>(i), learned, each); });
  };
  const int coarse = std::min(coarse_scales, count);
  run(coarse, count, rows.residuals(baseline));
  run(0, coarse, rows.detrended(baseline));
}

}  // namespace ilr::detail
