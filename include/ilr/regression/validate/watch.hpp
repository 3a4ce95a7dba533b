#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/regression/validate/judge.hpp"

/// What a model concludes from rows that it has judged.
namespace ilr::detail {

/// Widens each output's error bars while they miss too many rows, and lets them narrow again to
/// what held-out motion gave. They never go below that: a row that follows the last one learned
/// says little of motion elsewhere.
inline void follow_misses(std::vector<double>& widening, const Verdict& verdict) {
  widening.resize(verdict.errors.cols(), 1);
  const double up = std::exp(recipe::widening_rate * (1 - recipe::allowed_misses));
  const double down = std::exp(-recipe::widening_rate * recipe::allowed_misses);
  for (Index row = 0; row < verdict.errors.rows(); ++row) {
    for (Index i = 0; i < size_of(widening); ++i) {
      const bool missed =
          std::abs(verdict.errors(row, i)) > 1.96 * widening[i] * verdict.stddevs(row, i);
      widening[i] = std::clamp(widening[i] * (missed ? up : down), 1.0, recipe::most_widening);
    }
  }
}

/// Lets the mixture count on familiar motion for each joint whose errors have lasted, however
/// little it helped in the fit.
inline void open_fades(Calibration& calibration, const std::vector<double>& widening) {
  const auto support_at = [&](double familiarity) {
    const std::vector<double>& knots = calibration.familiarities;
    return calibration
        .supports[std::lower_bound(knots.begin(), knots.end() - 1, familiarity) - knots.begin()];
  };
  for (std::size_t i = 0; i < calibration.fades.size(); ++i) {
    if (Fade& fade = calibration.fades[i]; widening[i] > recipe::opening_widening) {
      fade.end = std::min(fade.end, support_at(recipe::saturated_familiarity));
      fade.start = std::min({fade.start, support_at(0.5), fade.end - least_fade_bits});
    }
  }
}

/// Takes more `errors` into each output's running mean of their squares, in `usual` sizes, over
/// about so many `rows`. Returns the highest that any has been meanwhile.
inline double follow_squares(std::vector<double>& levels, const RowMatrix& errors,
                             const std::vector<double>& usual, double rows) {
  levels.resize(errors.cols());
  double highest = 0;
  for (Index row = 0; row < errors.rows(); ++row) {
    for (Index i = 0; i < errors.cols(); ++i) {
      const double square = std::pow(errors(row, i) / usual[i], 2);
      levels[i] += (std::min(square, recipe::largest_square) - levels[i]) / rows;
      highest = std::max(highest, levels[i]);
    }
  }
  return highest;
}

}  // namespace ilr::detail
