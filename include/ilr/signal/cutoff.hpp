#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/signal/sampler.hpp"

/// The cutoff that a log's own signal and noise ask for (docs/data.md, "The filter").
namespace ilr::detail {

/// For a log that is too short or too rough to choose its own.
inline double plain_cutoff(double step) { return std::min(20.0, 0.2 / step); }

/// What lowering the cutoff by one rung does to a log.
struct Rung {
  double cutoff = 0;
  /// The change in the accelerations, against their size. It is large where noise gets through, and
  /// again where the filter cuts into the motion.
  double change = 0;
};

/// Rungs from a fifth of the sampling rate downwards, while most rows survive.
inline std::vector<Rung> cutoff_ladder(RowSampler& sampler) {
  constexpr double lowest = 1;
  const double ratio = std::sqrt(2.0);
  const std::vector<Index> rows = sampler.trial_rows();
  const Index n = sampler.joints();
  RowMatrix above(size_of(rows), 3 * n + sampler.torques());
  RowMatrix below = above.setZero();
  Marks usable(rows.size(), true);
  std::vector<Rung> ladder;
  const double highest = 0.2 / sampler.slowest_step();
  Index at_first = 0;
  for (double cutoff = highest; cutoff > lowest / ratio; cutoff /= ratio) {
    sampler.set_cutoff(cutoff);
    double change = 0;
    double size = 0;
    for (Index k = 0; k < size_of(rows); ++k) {
      usable[k] = usable[k] && sampler.read(rows[k], &below(k, 0), &below(k, 3 * n));
      for (Index j = 2 * n; usable[k] && j < 3 * n; ++j) {
        change += (above(k, j) - below(k, j)) * (above(k, j) - below(k, j));
        size += below(k, j) * below(k, j);
      }
    }
    if (at_first == 0) {
      at_first = count_marks(usable);
    } else if (4 * count_marks(usable) > 3 * at_first && size > 0) {
      ladder.push_back({cutoff * ratio, std::sqrt(change / size)});
    }
    if (4 * count_marks(usable) <= 3 * at_first) {
      break;
    }
    above.swap(below);
  }
  return ladder;
}

/// The highest cutoff at which the accelerations are about as settled as they get.
inline double choose_cutoff(RowSampler& sampler) {
  const std::vector<Rung> ladder = cutoff_ladder(sampler);
  double least = largest_value;
  for (const Rung& rung : ladder) {
    least = std::min(least, rung.change);
  }
  for (const Rung& rung : ladder) {
    if (least < 0.5 && rung.change <= std::max(1.5 * least, 0.03)) {
      return rung.cutoff;
    }
  }
  return plain_cutoff(sampler.slowest_step());
}

}  // namespace ilr::detail
