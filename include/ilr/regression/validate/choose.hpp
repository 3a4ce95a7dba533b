#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/regression/model/recipe.hpp"
#include "ilr/regression/validate/trial.hpp"

/// Which model the held-out rows justify.
namespace ilr::detail {

/// The mean of `values` over the rows whose flag is `kind`.
inline double mean_where(const std::vector<double>& values, const std::vector<bool>& flags,
                         bool kind) {
  double sum = 0;
  double count = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    sum += flags[i] == kind ? values[i] : 0;
    count += flags[i] == kind ? 1 : 0;
  }
  return sum / std::max(count, 1.0);
}

/// Whether `a` loses to `b` on the rows whose flag is `kind`, by more than chance.
inline bool clearly_worse(const Trial& a, const Trial& b, const std::vector<bool>& flags,
                          bool kind) {
  std::vector<double> squares(a.losses.size());
  const double base = mean_where(b.losses, flags, kind);
  const double gap = mean_where(a.losses, flags, kind) - base;
  for (std::size_t i = 0; i < squares.size(); ++i) {
    squares[i] = std::pow(a.losses[i] - b.losses[i] - gap, 2);
  }
  const auto count = static_cast<double>(std::count(flags.begin(), flags.end(), kind));
  const double standard_error = std::sqrt(mean_where(squares, flags, kind) / std::max(count, 1.0));
  return gap >
         std::max(recipe::clear_standard_errors * standard_error, recipe::clear_share * base) +
             1e-9;
}

/// The first trial that is not clearly worse than the best, on new motion or on known motion.
/// `novel` flags the rows of the first kind.
inline int simplest_adequate(const std::vector<Trial>& trials, const std::vector<bool>& novel) {
  const auto loss = [&](const Trial& trial) {
    return std::pow(mean_where(trial.losses, novel, true), recipe::novel_weight) *
           (mean_where(trial.losses, novel, false) + 1e-12);
  };
  const auto best =
      std::min_element(trials.begin(), trials.end(),
                       [&](const Trial& a, const Trial& b) { return loss(a) < loss(b); });
  const auto chosen = std::find_if(trials.begin(), best, [&](const Trial& trial) {
    return !clearly_worse(trial, *best, novel, true) && !clearly_worse(trial, *best, novel, false);
  });
  return static_cast<int>(chosen - trials.begin());
}

}  // namespace ilr::detail
