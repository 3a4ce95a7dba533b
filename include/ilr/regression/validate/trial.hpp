#pragma once

#include <cmath>
#include <vector>

#include "ilr/predict/calibration.hpp"

namespace ilr::detail {

/// The held-out rows of all folds. Lists of two indices are [row][output], in the user's units.
struct HeldOut {
  std::vector<int> stretches;  ///< Each row's, or −1 for a scattered one.
  /// Less the torque of the fold's arm, if there is one. That has history if the rows are a motion.
  std::vector<double> targets;
  // Only with an arm.
  std::vector<double> recalled;  ///< What history adds to its torque.
  std::vector<double> doubts;    ///< Its variances.
  std::vector<NoiseTerms> conditions;

  /// As `ArmPart::offer`.
  [[nodiscard]] double offer(Index at, double mixture) const {
    return recalled.empty() ? mixture : mixture - recalled[at];
  }
};

/// What one candidate's mixture said about them.
struct Answers {
  std::vector<double> supports;
  std::vector<double> means;
  std::vector<double> stddevs;
};

/// How one candidate model did on the held-out rows.
struct Trial {
  std::vector<double> supports;
  /// The root of the length of each row's error, with each output in units of its global residual.
  /// The root keeps a few wild rows from drowning the comparison.
  std::vector<double> losses;
  std::vector<double> z_scores;  ///< [row][output]: |error| / predicted standard deviation.
  std::vector<double> stddevs;   ///< Likewise, in the predictor's standard units.
};

/// The error of output `i` on a held-out row. `fades` are empty without an arm.
inline double error_at(const Answers& answers, const HeldOut& held_out,
                       const std::vector<Fade>& fades, Index row, Index i) {
  const Index at = row * (size_of(held_out.targets) / size_of(held_out.stretches)) + i;
  const double share = fades.empty() ? 1 : fades[i].at(answers.supports[row]);
  return held_out.targets[at] - share * held_out.offer(at, answers.means[at]);
}

/// `residuals` are the outputs' residual spreads, and `units`
/// their standard units.
inline Trial judged(const Answers& answers, const HeldOut& held_out, const std::vector<Fade>& fades,
                    const VectorView& residuals, const VectorView& units) {
  Trial trial{answers.supports, {}, {}, {}};
  for (Index row = 0, at = 0; row < size_of(answers.supports); ++row) {
    double squared = 0;
    for (Index i = 0; i < units.size(); ++i, ++at) {
      const double error = std::abs(error_at(answers, held_out, fades, row, i));
      const double stddev = answers.stddevs[at];
      squared += std::pow(error / residuals[i], 2);
      trial.stddevs.push_back(stddev / units[i]);
      trial.z_scores.push_back(error / stddev);
    }
    trial.losses.push_back(std::pow(squared, 0.25));
  }
  return trial;
}

}  // namespace ilr::detail
