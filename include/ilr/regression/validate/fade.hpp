#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/core/quantile.hpp"
#include "ilr/regression/model/recipe.hpp"
#include "ilr/regression/validate/trial.hpp"

/// How much of the mixture to add to an arm's torque (docs/arm.md, "The mixture's share").
namespace ilr::detail {

/// The supports at which a fade may start or end, ascending.
template <class Lazy = void>
inline std::vector<double> fade_points(std::vector<double> supports) {
  std::vector<double> points;
  points.reserve(recipe::fade_quantiles.size() + recipe::fade_below.size() + 1);
  for (const double share : recipe::fade_quantiles) {
    points.push_back(quantile(supports, share));
  }
  const double range = std::max(points.back() - points.front(), 1.0);
  points.push_back(points.back() + recipe::fade_above * range);
  for (const double share : recipe::fade_below) {
    points.insert(points.begin(), points.front() - share * range);
  }
  return points;
}

/// For each output, the fade with the least squared error on the held-out rows. New motion and
/// known motion each count against their own error, since that of known motion can be far smaller.
template <class Lazy = void>
inline std::vector<Fade> fit_fades(const Answers& answers, const HeldOut& held_out) {
  const Index rows = size_of(answers.supports);
  const Index outputs = size_of(answers.means) / rows;
  const std::vector<double> points = fade_points(answers.supports);
  std::vector<Fade> fades(outputs, {points.front(), points.back()});
  std::vector<double> least(outputs, 1e300);
  for (const double start : points) {
    for (const double end : points) {
      if (end < start + least_fade_bits) {
        continue;
      }
      const Fade fade{start, end};
      Vector<Dynamic> novel = Vector<Dynamic>::Constant(outputs, 1e-300);
      Vector<Dynamic> known = novel;
      for (Index row = 0, at = 0; row < rows; ++row) {
        const double share = fade.at(answers.supports[row]);
        Vector<Dynamic>& sums = held_out.stretches[row] >= 0 ? novel : known;
        for (Index i = 0; i < outputs; ++i, ++at) {
          const double error = held_out.targets[at] - share * answers.means[at];
          sums[i] += error * error;
        }
      }
      for (Index i = 0; i < outputs; ++i) {
        if (const double loss = recipe::novel_weight * std::log(novel[i]) + std::log(known[i]);
            loss < least[i]) {
          least[i] = loss;
          fades[i] = fade;
        }
      }
    }
  }
  return fades;
}

}  // namespace ilr::detail
