#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <vector>

#include "ilr/core/linear_algebra.hpp"
#include "ilr/distributions/special_functions.hpp"
#include "ilr/predict/arm_tables.hpp"
#include "ilr/regression/model/recipe.hpp"
#include "ilr/regression/validate/error_sizes.hpp"

/// An arm on held-out rows, and its error bars from them.
namespace ilr::detail {

/// The arm that has not seen a fold's stretch.
struct FoldArm {
  std::shared_ptr<const ArmModel> arm;
  RowMatrix states;  ///< Of the fold's scored rows, or empty if the log is no motion.
};

/// Completes the last rows of `held_out`, whose inputs are `x`, and whose targets are what `whole`
/// leaves without history.
template <class Lazy = void>
inline void add_arm(const std::shared_ptr<const ArmModel>& whole, const FoldArm& fold,
                    const RowMatrix& x, HeldOut& held_out) {
  const ArmTables of_all(whole);
  const ArmTables without(fold.arm);
  const Index n = size_of(whole->joints);
  for (Index i = 0, row = size_of(held_out.stretches) - x.rows(); i < x.rows(); ++i, ++row) {
    // Known motion is known to the arm too.
    const ArmTables& tables = held_out.stretches[row] >= 0 ? without : of_all;
    const double* states = states_at(fold.states, i);
    ArmAnswer subtracted{};
    ArmAnswer own{};
    of_all.write(fastest_kernel(), {&x(i, 0)}, subtracted);
    tables.write(fastest_kernel(), {&x(i, 0), states}, own, true, DoubtRange());
    for (Index j = 0; j < n; ++j) {
      const double torque = own.torques[j];
      held_out.targets[row * n + j] += subtracted.torques[j] - torque;
      held_out.recalled.push_back(torque - own.guessed[j]);
      held_out.doubts.push_back(own.doubts[j] * std::pow(whole->joints[j].spread, 2));
      held_out.conditions.push_back(NoiseTerms::of(*whole, {&x(i, 0), states}, j, torque));
    }
  }
}

/// A held-out error, and what its variance is made of.
struct NoiseSample {
  double squared_error;
  double doubt;
  std::array<double, NoiseTerms::count> terms;
};

/// The weights of the terms under which the errors are most likely, as Student-t's. Each step
/// multiplies a weight by how much larger the errors are than foreseen where its term counts.
inline std::array<double, NoiseTerms::count> fit_noise(const std::vector<NoiseSample>& samples,
                                                       double usual) {
  constexpr int count = NoiseTerms::count;
  constexpr double freedom = ArmErrors::freedom;
  std::array<double, count> weights{};
  for (int k = 0; k < count; ++k) {
    double mean = 0;
    for (const NoiseSample& sample : samples) {
      mean += sample.terms[k] / size_of(samples);
    }
    weights[k] = mean > 1e-60 ? usual * usual / count / mean : 0;
  }
  for (int step = 0; step < recipe::noise_steps; ++step) {
    std::array<double, count> found{};
    std::array<double, count> foreseen{};
    for (const NoiseSample& sample : samples) {
      const double variance =
          dot(weights.data(), sample.terms.data(), count) + sample.doubt + 1e-200;
      const double ratio = sample.squared_error / variance;
      add_scaled(found.data(), sample.terms.data(),
                 (freedom + 1) * ratio / (freedom - 2 + ratio) / variance, count);
      add_scaled(foreseen.data(), sample.terms.data(), 1 / variance, count);
    }
    for (int k = 0; k < count; ++k) {
      weights[k] *= foreseen[k] > 0 ? found[k] / foreseen[k] : 0;
    }
  }
  weights.back() = std::max(weights.back(), recipe::least_mixture_weight);
  return weights;
}

/// Those of joint `j` on new motion: each row with its history, and without.
inline std::vector<NoiseSample> noise_samples(const Answers& answers, const HeldOut& held_out,
                                              const std::vector<Fade>& fades, Index j) {
  std::vector<NoiseSample> samples;
  for (Index row = 0, at = j; row < size_of(held_out.stretches); ++row, at += size_of(fades)) {
    if (held_out.stretches[row] >= 0) {
      NoiseTerms terms = held_out.conditions[at];
      terms.share = fades[j].at(answers.supports[row]);
      terms.mixture = answers.stddevs[at] * answers.stddevs[at];
      const double error = error_at(answers, held_out, fades, row, j);
      const double doubt = held_out.doubts[at];
      samples.push_back({error * error, doubt, terms.values()});
      terms.history = 0;
      samples.push_back(
          {std::pow(error + (1 - terms.share) * held_out.recalled[at], 2), doubt, terms.values()});
    }
  }
  return samples;
}

template <class Lazy = void>
inline ArmErrors fit_arm_errors(const Answers& answers, const HeldOut& held_out,
                                const std::vector<Fade>& fades) {
  RowMatrix errors = novel_errors(answers, held_out, fades);
  const Index joints = errors.cols();
  ArmErrors result;
  const std::vector<double> usual = usual_sizes(errors);
  for (Index i = 0; i < joints; ++i) {
    const auto weights = fit_noise(noise_samples(answers, held_out, fades, i), usual[i]);
    result.noise.insert(result.noise.end(), weights.begin(), weights.end());
    // A few wild rows must not set the correlations.
    errors.col(i) = (errors.col(i) / usual[i]).cwiseMin(3).cwiseMax(-3);
    errors.col(i).normalize();
  }
  AnyMatrix factor = recipe::kept_correlation * outer_product(AnyMatrix(errors.transpose()));
  factor.diagonal().setOnes();
  cholesky_in_place(factor);
  for (Index i = 0; i < joints; ++i) {
    for (Index j = 0; j <= i; ++j) {
      result.factor.push_back(factor(i, j));
    }
  }
  constexpr double freedom = ArmErrors::freedom;
  result.joint_peak = student_log_peak(freedom, joints) - log_determinant_from(factor) / 2 +
                      static_cast<double>(joints) / 2 * std::log(freedom / (freedom - 2));
  return result;
}

}  // namespace ilr::detail
