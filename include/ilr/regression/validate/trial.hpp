#pragma once

#include <vector>

namespace ilr::detail {

/// How one candidate model did on the held-out rows.
struct Trial {
  std::vector<double> supports;
  /// The root of the length of each row's error, with each output in units of its global residual.
  /// The root keeps a few wild rows from drowning the comparison.
  std::vector<double> losses;
  std::vector<double> z_scores;  ///< [row][output]: |error| / predicted standard deviation.
  std::vector<double> stddevs;   ///< Likewise, in the predictor's standard units.
};

}  // namespace ilr::detail
