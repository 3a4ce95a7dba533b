#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "ilr/arm/identify/arm_log.hpp"
#include "ilr/core/quantile.hpp"
#include "ilr/regression/model/recipe.hpp"
#include "ilr/regression/validate/trial.hpp"

/// How much of the mixture to add to an arm's torque.
///
///     torque = (1 − share) · arm + share · (arm without history + mixture)
///
/// A joint's share rises in a straight line with the support. One loss, `recipe::known_weight` and
/// `size_price` included, chooses both where it rises and the size of the mixture.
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

/// For each joint, a squared error that nobody would notice. A light wrist is measured against the
/// geometric mean of its own torque and the heaviest joint's.
inline std::vector<double> negligible_squares(const ArmModel& arm) {
  const auto gain = [&](std::size_t j) {
    return std::max(std::abs(arm.mechanism.gains[j]), 1e-100);
  };
  double heaviest = 0;
  for (std::size_t j = 0; j < arm.joints.size(); ++j) {
    heaviest = std::max(heaviest, arm.mechanism.gains[j] != 0 ? arm.joints[j].spread / gain(j) : 0);
  }
  std::vector<double> squares(arm.joints.size());
  for (std::size_t j = 0; j < squares.size(); ++j) {
    squares[j] = std::pow(recipe::negligible_error, 2) * arm.joints[j].spread * heaviest * gain(j);
  }
  return squares;
}

struct FadeFit {
  std::vector<Fade> fades;  ///< For each output.
  double loss = 0;          ///< The mean of theirs.
};

/// Each output's loss on the held-out rows under one fade: the log of the squared error on new
/// motion, and for less that on known motion. Only a known path tells what static friction holds,
/// so on new motion rows at rest count as in the arm's own fit. `floors` are from
/// `negligible_squares`.
inline std::vector<double> fade_losses(const Fade& fade, const Answers& answers,
                                       const HeldOut& held_out, const std::vector<double>& floors) {
  const Index rows = size_of(answers.supports);
  std::vector<double> novel(floors.size());
  std::vector<double> known(floors.size());
  double novel_rows = 0;
  for (Index row = 0, at = 0; row < rows; ++row) {
    const double share = fade.at(answers.supports[row]);
    const bool is_novel = held_out.stretches[row] >= 0;
    novel_rows += is_novel ? 1 : 0;
    for (double& sum : is_novel ? novel : known) {
      sum += (is_novel ? rest_weight(held_out.conditions[at].speed) : 1) *
             std::pow(held_out.targets[at] - share * held_out.offer(at, answers.means[at]), 2);
      ++at;
    }
  }
  const double known_rows = std::max(static_cast<double>(rows) - novel_rows, 1.0);
  std::vector<double> losses(floors.size());
  for (std::size_t i = 0; i < losses.size(); ++i) {
    losses[i] = std::log(novel[i] / novel_rows + floors[i] + 1e-300) +
                recipe::known_weight * std::log(known[i] / known_rows + floors[i] + 1e-300);
  }
  return losses;
}

/// For each output, the fade with the least loss. Any share at all costs as much as a doubling of
/// the mixture, since it displaces the friction's memory.
template <class Lazy = void>
inline FadeFit fit_fades(const Answers& answers, const HeldOut& held_out, const ArmModel& arm,
                         bool may_share) {
  const std::vector<double> points = fade_points(answers.supports);
  const std::vector<double> floors = negligible_squares(arm);
  const Fade never{points.back() + 1000, points.back() + 1001};
  std::vector<Fade> fades(floors.size(), never);
  std::vector<double> least = fade_losses(never, answers, held_out, floors);
  for (const double start : may_share ? points : std::vector<double>()) {
    for (const double end : points) {
      if (end < start + least_fade_bits) {
        continue;
      }
      const std::vector<double> losses = fade_losses({start, end}, answers, held_out, floors);
      for (std::size_t i = 0; i < losses.size(); ++i) {
        if (losses[i] + recipe::size_price < least[i]) {
          least[i] = losses[i] + recipe::size_price;
          fades[i] = {start, end};
        }
      }
    }
  }
  return {fades, std::accumulate(least.begin(), least.end(), 0.0) / size_of(least)};
}

}  // namespace ilr::detail
