#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "ilr/arm/identify/barrier.hpp"
#include "ilr/arm/identify/sums.hpp"

namespace ilr::detail {

/// The function ½ wᵀ · curvature · w − pull · w of the unknowns: less the log of a Gaussian. Only
/// the lower triangle is kept.
struct NormalEquations {
  AnyMatrix curvature;
  Vector<Dynamic> pull;

  void add_prior(Index at, double mean, double spread) {
    curvature(at, at) += 1 / (spread * spread);
    pull[at] += mean / (spread * spread);
  }
  /// `sums` hold the columns of the unknowns `at`, which ascend, and then the target. `precision`
  /// is that of all their rows together.
  void add_likelihood(const std::vector<Index>& at, const Moments<Dynamic>& sums,
                      double precision) {
    const double share = precision / sums.weight();
    const Index target = sums.dim() - 1;
    const double* mean = sums.mean().data();
    for (Index b = 0; b < size_of(at); ++b) {
      const double* scatter = &sums.scatter()(0, b);
      const double level = precision * mean[b];
      double* column = &curvature(0, at[b]);
      for (Index a = b; a < size_of(at); ++a) {
        column[at[a]] += share * scatter[a] + level * mean[a];
      }
      pull[at[b]] += share * scatter[target] + level * mean[target];
    }
  }

  template <class Lazy = void>
  [[nodiscard]] Ridge factorised() const {
    return {curvature, Vector<Dynamic>::Zero(pull.size())};
  }
};

/// The sine of the angle by which a joint's axis misses being parallel or perpendicular to the one
/// before it, or to gravity.
template <class Lazy = void>
inline double twist_miss(const JointFrame& frame) {
  const Vector3 before = frame.rotation.row(2);
  return std::min(std::abs(before.z()), before.head<2>().norm());
}

/// The mean squared error on the rows behind `sums`, which hold the columns of the weights `at`.
template <class Lazy = void>
inline double squared_error(const std::vector<Index>& at, const Moments<Dynamic>& sums,
                            const Vector<Dynamic>& weights) {
  Vector<Dynamic> mix = -Vector<Dynamic>::Unit(sums.dim(), sums.dim() - 1);
  for (Index k = 0; k < size_of(at); ++k) {
    mix[k] = weights[at[k]];
  }
  double squares =
      mix[sums.dim() - 1] * dot(&sums.scatter()(0, sums.dim() - 1), mix.data(), sums.dim());
  for (Index k = 0; k < size_of(at); ++k) {
    squares += mix[k] * (dot(&sums.scatter()(0, k), mix.data(), size_of(at)) -
                         sums.scatter()(sums.dim() - 1, k));
  }
  return std::max(squares / sums.weight(), 0.0) + std::pow(mix.dot(sums.mean()), 2);
}

/// The same for each joint.
template <class Lazy = void>
inline Vector<Dynamic> squared_errors(const ArmDesign& design, const ArmSums& sums,
                                      const Vector<Dynamic>& unknowns, bool with_corrections) {
  Vector<Dynamic> errors(design.joints());
  for (int j = 0; j < design.joints(); ++j) {
    errors[j] = squared_error(design.columns(j, with_corrections), sums[j], unknowns);
  }
  return errors;
}

/// An arm on its way to the peak of its posterior.
///
/// For a given geometry, torque is linear in the links' parameters and the weights of the joints'
/// terms. Each link and each group of terms has a Gaussian prior, whose width MacKay's updates
/// learn. The geometry's prior favours short links, short slides, and parallel or perpendicular
/// axes. Errors that last from row to row tell less than independent ones, so each joint's rows are
/// weighted down by the autocorrelation of its errors.
struct ArmEstimate {
  /// What is believed of the geometry beforehand.
  enum class Belief { any, right_angles, known };

  static constexpr double first_damping = 0.1;

  Mechanism mechanism;
  ArmDesign design;
  Belief belief = Belief::any;
  Vector<Dynamic> gain_means{};  ///< These two are the gains' prior.
  Vector<Dynamic> gain_spreads{};
  Vector<Dynamic> gain_units{};  ///< The size of a gain that suits each joint's torque.
  Vector<Dynamic> travels{};     ///< The range of each logged position.
  Vector<Dynamic> evidence{};    ///< For each joint, how many independent rows the log is worth.
  Vector<Dynamic> noise{};       ///< Each joint's variance.
  Vector<Dynamic> least_noise{};
  Vector<Dynamic> weights{};         ///< Empty until they have been fitted to this mechanism.
  double cost = 1e300;               ///< Less the log of the posterior, up to a constant.
  double damping = first_damping;    ///< Of the next step.
  std::optional<Barrier> barrier{};  ///< With one, the weights stay possible.

  /// Starts from a mechanism that was found before.
  void adopt(const Mechanism& start, bool with_gains) {
    mechanism = {start.geometry, start.zeros, start.units,
                 with_gains ? start.gains : mechanism.gains, mechanism.acceleration_unit};
  }

  /// After a change of the mechanism that is no small step.
  void start_again() {
    weights.resize(0);
    damping = first_damping;
  }

  [[nodiscard]] const double* links() const { return weights.data() + design.links_start(); }
  template <class Lazy = void>
  [[nodiscard]] double log_noise() const {
    return noise.array().log().mean();
  }

  /// The posterior of the weights, and with corrections that of all unknowns about this estimate.
  template <class Lazy = void>
  [[nodiscard]] NormalEquations posterior(const ArmSums& sums, bool with_corrections) const {
    const Index size = with_corrections ? design.unknowns() : design.weights();
    NormalEquations equations{AnyMatrix::Zero(size, size), Vector<Dynamic>::Zero(size)};
    for (int j = 0; j < design.joints(); ++j) {
      equations.add_likelihood(design.columns(j, with_corrections), sums[j],
                               evidence[j] / noise[j]);
    }
    const Vector<Dynamic> spreads = design.prior_spreads();
    for (Index k = 0; k < design.weights(); ++k) {
      equations.add_prior(k, design.mean[k], spreads[k]);
    }
    for (int j = 0; with_corrections && j < design.joints(); ++j) {
      add_frame_prior(equations, j);
      equations.add_prior(design.gain_at(j), gain_means[j] - mechanism.gains[j], gain_spreads[j]);
      if (design.free_units) {
        equations.add_prior(design.encoder_at(j), -unit_miss(j), 1);
      } else if (design.has_encoders()) {
        equations.add_prior(design.encoder_at(j), 0,
                            (design.free_zeros >> j & 1U) != 0 ? 1 : 1e-20);
      }
    }
    return equations;
  }

  /// The unknowns at the peak of a `posterior`.
  template <class Lazy = void>
  [[nodiscard]] Vector<Dynamic> peak_of(const NormalEquations& equations) const {
    if (barrier) {
      return barrier->minimum(equations.curvature, equations.pull, weights);
    }
    return equations.factorised().weights(equations.pull);
  }

  /// Finds the weights for this mechanism, and then the noise and the cost.
  template <class Lazy = void>
  void fit_weights(const ArmSums& sums) {
    weights = peak_of(posterior(sums, false));
    noise = squared_errors(design, sums, weights, false) + least_noise;
    double twice = (weights - design.mean).cwiseQuotient(design.prior_spreads()).squaredNorm();
    twice += barrier ? 2 * arm_recipe::barrier_strength * barrier->value(weights) : 0;
    for (int j = 0; j < design.joints(); ++j) {
      const JointFrame& frame = mechanism.geometry.joints[j];
      twice += evidence[j] * std::log(noise[j]) +
               (frame.origin / arm_recipe::frame_distance).squaredNorm() +
               std::pow((mechanism.gains[j] - gain_means[j]) / gain_spreads[j], 2);
      twice += design.free_units ? std::pow(unit_miss(j), 2) : 0;
      if (frame.prismatic) {
        twice += std::pow(travels[j] * mechanism.units[j] / arm_recipe::slide_travel, 2);
      }
      if (belief == Belief::right_angles) {
        twice += 2 * arm_recipe::right_angle_strength *
                 std::log1p(std::pow(twist_miss(frame) / arm_recipe::right_angle_width, 2));
      }
    }
    cost = is_finite(twice) ? twice / 2 : 1e300;
  }

 private:
  /// The log of a free unit, against that with which the widest joint sweeps a usual angle.
  [[nodiscard]] double unit_miss(int j) const {
    return std::log(mechanism.units[j] * travels.maxCoeff() / arm_recipe::usual_sweep);
  }

  template <class Lazy = void>
  void add_frame_prior(NormalEquations& equations, int j) const {
    const JointFrame& frame = mechanism.geometry.joints[j];
    const Index at = design.frame_start(j);
    const Vector3 to_origin = -frame.rotation.transpose() * frame.origin;
    const bool known = belief == Belief::known;
    const bool tilts = j == 0 && (design.free_zeros & 1U) != 0;
    for (int axis = 0; axis < 2; ++axis) {
      equations.add_prior(at + axis, 0, known && !tilts ? 1e-20 : 1);
      equations.add_prior(at + 2 + axis, known ? 0 : to_origin[axis],
                          known ? 1e-20 : arm_recipe::frame_distance);
    }
    if (belief != Belief::right_angles) {
      return;
    }
    // The Gaussian that touches the heavy-tailed prior here.
    const double spread = std::hypot(arm_recipe::right_angle_width, twist_miss(frame)) /
                          std::sqrt(2 * arm_recipe::right_angle_strength);
    const Vector3 before = frame.rotation.row(2);
    if (std::abs(before.z()) > before.head<2>().norm()) {
      equations.add_prior(at, -before.y() / before.z(), spread);
      equations.add_prior(at + 1, before.x() / before.z(), spread);
    } else {
      const Vector<2> slopes = Vector<2>(-before.y(), before.x()) / spread;
      equations.curvature.block<2, 2>(at, at) += slopes * slopes.transpose();
      equations.pull.segment<2>(at) -= before.z() / spread * slopes;
    }
  }
};

}  // namespace ilr::detail
