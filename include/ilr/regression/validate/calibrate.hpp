#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <vector>

#include "ilr/core/quantile.hpp"
#include "ilr/predict/calibration.hpp"
#include "ilr/regression/model/recipe.hpp"
#include "ilr/regression/validate/trial.hpp"

/// Error bars and familiarity from held-out rows.
///
/// An output's standard deviation σ becomes a · b(support) · √(σ² + f²). For each floor f that is
/// tried, the stretches are made equally hard, and a and b are fitted. The floor with the least
/// interval score is kept.
namespace ilr::detail {

/// Familiarity: the share of new motion with less support. The widths are left at 1.
template <class Lazy = void>
inline Calibration familiarity_from(const Trial& trial, const std::vector<bool>& novel,
                                    int outputs) {
  std::vector<double> supports;
  for (std::size_t i = 0; i < novel.size(); ++i) {
    if (novel[i]) {
      supports.push_back(trial.supports[i]);
    }
  }
  Calibration calibration{
      {}, {}, {}, std::vector<double>(outputs, 1), std::vector<double>(outputs, 0)};
  const auto add_knot = [&](double support, double familiarity) {
    const double least =
        calibration.supports.empty() ? support : calibration.supports.back() + 1e-3;
    calibration.supports.push_back(std::max(support, least));
    calibration.familiarities.push_back(familiarity);
    calibration.widths.push_back(1);
  };
  for (const double share : recipe::familiarity_knots) {
    add_knot(quantile(supports, share), share);
  }
  supports = trial.supports;
  add_knot(quantile(supports, recipe::familiarity_knots.back()), 1);
  return calibration;
}

/// Sets the widths so that 95% of held-out errors lie within 1.96 standard deviations, for each
/// output and at each level of support.
template <class Lazy = void>
inline void fit_widths(const Trial& trial, Calibration& calibration) {
  const int rows = size_of(trial.supports);
  const int outputs = size_of(calibration.output_widths);
  const auto width_of = [](std::vector<double>& z_scores) {
    return std::clamp(quantile(z_scores, 0.95) / 1.96, 0.01, 100.0);
  };
  std::vector<int> order(rows);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](int a, int b) { return trial.supports[a] < trial.supports[b]; });
  const int window =
      std::min(rows, std::max(rows / recipe::width_windows, recipe::least_window_rows));
  std::vector<double> z_scores;
  for (int round = 0; round < 2; ++round) {
    for (int k = 0; k < size_of(calibration.supports); ++k) {
      const auto below = std::partition_point(order.begin(), order.end(), [&](int row) {
        return trial.supports[row] < calibration.supports[k];
      });
      const Index first = std::clamp<Index>(below - order.begin() - window / 2, 0, rows - window);
      z_scores.clear();
      for (Index at = first * outputs; at < (first + window) * outputs; ++at) {
        z_scores.push_back(trial.z_scores[Index{order[at / outputs]} * outputs + at % outputs] /
                           calibration.output_widths[at % outputs]);
      }
      calibration.widths[k] = width_of(z_scores);
    }
    for (Index i = 0; i < outputs; ++i) {
      z_scores.clear();
      for (Index row = 0; row < rows; ++row) {
        z_scores.push_back(trial.z_scores[row * outputs + i] /
                           calibration.between_knots(trial.supports[row]).width);
      }
      calibration.output_widths[i] = width_of(z_scores);
    }
  }
}

/// For each stretch, by what factor the standard deviations would have to grow to cover 95% of it.
/// `stretches` has each row's, or −1.
template <class Lazy = void>
inline Vector<Dynamic> stretch_factors(const Trial& trial, const std::vector<int>& stretches) {
  const Index outputs = size_of(trial.z_scores) / size_of(stretches);
  Vector<Dynamic> factors(1 + *std::max_element(stretches.begin(), stretches.end()));
  std::vector<std::vector<double>> z_scores(factors.size());
  for (Index at = 0; at < size_of(trial.z_scores); ++at) {
    if (const int stretch = stretches[at / outputs]; stretch >= 0) {
      z_scores[stretch].push_back(trial.z_scores[at]);
    }
  }
  for (Index s = 0; s < factors.size(); ++s) {
    factors[s] = std::max(quantile(z_scores[s], 0.95) / 1.96, 1e-6);
  }
  return factors;
}

/// Makes every stretch as hard as the second worst. The future is one more stretch, not the mean of
/// all; but one that is unlike all others, as when a payload changed, must not set the widths.
template <class Lazy = void>
inline void level_stretches(Trial& trial, const std::vector<int>& stretches) {
  const Vector<Dynamic> factors = stretch_factors(trial, stretches);
  Vector<Dynamic> sorted = factors;
  std::sort(sorted.data(), sorted.data() + sorted.size(), std::greater<>());
  const double aim = sorted[1];
  const Index outputs = size_of(trial.z_scores) / size_of(stretches);
  for (Index at = 0; at < size_of(trial.z_scores); ++at) {
    const int stretch = stretches[at / outputs];
    trial.z_scores[at] *= stretch >= 0 ? aim / factors[stretch] : 1;
  }
}

/// Adds each output's floor to the standard deviations, as a variance.
inline void add_floors(Trial& trial, const std::vector<double>& floors) {
  for (std::size_t at = 0; at < trial.stddevs.size(); ++at) {
    const double growth =
        std::sqrt(1 + std::pow(floors[at % floors.size()] / trial.stddevs[at], 2));
    trial.stddevs[at] *= growth;
    trial.z_scores[at] /= growth;
  }
}

/// The interval score of the 95% intervals: their width, and 40 times the distance by which they
/// miss. It is least for the true intervals. The mean of each output's log, where new motion counts
/// for more than known motion.
template <class Lazy = void>
inline double interval_score(const Trial& trial, const std::vector<int>& stretches,
                             const Calibration& calibration) {
  const Index outputs = size_of(calibration.output_widths);
  Vector<Dynamic> novel = Vector<Dynamic>::Constant(outputs, 1e-300);
  Vector<Dynamic> known = novel;
  for (Index row = 0; row < size_of(stretches); ++row) {
    const double width = calibration.between_knots(trial.supports[row]).width;
    Vector<Dynamic>& sums = stretches[row] >= 0 ? novel : known;
    for (Index i = 0, at = row * outputs; i < outputs; ++i, ++at) {
      const double half = 1.96 * width * calibration.output_widths[i];
      sums[i] += trial.stddevs[at] * (2 * half + 40 * std::max(trial.z_scores[at] - half, 0.0));
    }
  }
  return (recipe::novel_weight * novel.array().log().mean() + known.array().log().mean()) /
         (recipe::novel_weight + 1);
}

/// Sets floors and widths: of several floors, the one with the best interval score.
template <class Lazy = void>
inline void calibrate_widths(const Trial& trial, const std::vector<int>& stretches,
                             Calibration& calibration) {
  const Index outputs = size_of(calibration.output_widths);
  std::vector<double> usual(outputs);
  std::vector<double> column(stretches.size());
  for (Index i = 0; i < outputs; ++i) {
    for (Index row = 0; row < size_of(column); ++row) {
      column[row] = trial.stddevs[row * outputs + i];
    }
    usual[i] = quantile(column, 0.5);
  }
  const Calibration start = calibration;
  double best = 1e300;
  for (const double multiple : recipe::floor_multiples) {
    Calibration tried = start;
    std::transform(usual.begin(), usual.end(), tried.output_floors.begin(),
                   [&](double stddev) { return multiple * stddev; });
    Trial adjusted = trial;
    add_floors(adjusted, tried.output_floors);
    level_stretches(adjusted, stretches);
    fit_widths(adjusted, tried);
    if (const double score = interval_score(adjusted, stretches, tried);
        score < best - recipe::floor_gain) {
      best = score;
      calibration = std::move(tried);
    }
  }
}

}  // namespace ilr::detail
