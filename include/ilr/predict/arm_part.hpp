#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "ilr/predict/standing.hpp"

namespace ilr::detail {

/// 1 from a familiarity of 1e-3, and 0 below 1e-4.
inline double trust_from_familiarity(double familiarity) noexcept {
  if (familiarity <= 1e-4) {
    return 0;
  }
  return familiarity >= 1e-3 ? 1 : 4 + std::log10(familiarity);
}

/// 1 while no torque's standard deviation is over a quarter of its spread in the log, and 0 once
/// one is over half.
inline double trust_from_doubt(double relative_doubt) noexcept {
  return std::clamp(2 - 4 * relative_doubt, 0.0, 1.0);
}
inline constexpr DoubtRange doubts_of_trust{0.25F * 0.25F, 0.5F * 0.5F};

// The constants of an arm's error bars:
//
//     σ² = noise + (doubt_factor + r²) · doubt² + strangeness · (load_share · load)²
//
// r is the largest ratio of a joint's doubt to its spread. The log density and the covariance are
// an even blend of the mixture's distribution, stretched to σ, and the Student-t of `ArmErrors`.

/// Held-out stretches share their geometry and their terms, so they hide some of the doubt.
inline constexpr double doubt_factor = 1.5;
/// Where the doubt is as large as all the torque that the log showed, neither the prior nor the
/// Gaussian posterior holds: on simulated arms that had hardly moved, errors were up to this many
/// times the doubt.
inline constexpr double most_doubt_factor = 6;
/// One log cannot show how much sensors and friction differ on another day or another unit. So far
/// from it, no arm is taken to be better than the median of nine real ones is on its own held-out
/// motion: errors of this share of the geometric mean of a joint's load and the heaviest joint's.
inline constexpr double load_share = 0.033;
inline constexpr double strange_familiarity = 0.003;  ///< At which half of that variance counts.

/// What a model's arm says at one query. Without one, it changes nothing.
class ArmPart {
 public:
  template <class Lazy = void>
  ArmPart(const Tables& model, Kernel kernel, const QueryMemory& query, const Standing& standing,
          bool with_variance) noexcept
      : model_(model),
        query_{query.x.data(), query.states},
        standing_(standing),
        trust_(trust_from_familiarity(standing.familiarity)) {
    if (!model_.adds_arm()) {
      return;
    }
    if (!model.far_mean.empty()) {
      near_ = model.near_share.at(standing.support);
      far_ = {};
      add_affine(model.far_mean, query_.x, 1, far_.data(), model.outputs);
    }
    std::optional<DoubtRange> range;
    if (with_variance || trust_ < near_) {
      range = with_variance ? DoubtRange() : doubts_of_trust;
    }
    recalls_ = standing.has_share && model.arm->has_history(query_);
    model.arm_tables()->write(kernel, query_, answer_, recalls_, range);
    if (range) {
      double largest = 0;
      for (Index i = 0; i < model.outputs; ++i) {
        largest = std::max(largest, is_finite(answer_.doubts[i]) ? answer_.doubts[i] : 1e60);
      }
      relative_doubt_ = std::sqrt(largest);
      trust_ = std::max(trust_, near_ * trust_from_doubt(relative_doubt_));
    }
    for (Index i = 0; with_variance && i < model.outputs; ++i) {
      heaviest_load_ = std::max(heaviest_load_, gain(i) > 1e-200 ? load(i) / gain(i) : 0);
    }
  }

  [[nodiscard]] double trust() const noexcept { return trust_; }
  [[nodiscard]] const ArmQuery& query() const noexcept { return query_; }

  /// The variance of output `i`, from the mixture's and from the factor that calibrates it.
  [[nodiscard]] double variance(Index i, double mixture, double width) const noexcept {
    if (!model_.adds_arm()) {
      return width * width * mixture;
    }
    const ArmModel& arm = *model_.arm;
    const double doubt = answer_.doubts[i] * arm.joints[i].spread * arm.joints[i].spread;
    const double excess = std::min(relative_doubt_, most_doubt_factor);
    // A chosen fallback adds how far it lies from the physics.
    const double shift = near_ < 1 ? far_[i] - answer_.torques[i] : 0;
    const double unproven = excess * excess * doubt + (1 - near_) * shift * shift;
    const ArmErrors& errors = model_.calibration.arm_errors;
    const Index n = model_.outputs;
    const double squared_load = load(i) * gain(i) * heaviest_load_;
    if (errors.noise.empty()) {
      const double calibrated = width * width * (mixture + doubt);
      return unproven +
             (arm.legacy && errors.known()
                  ? arm.legacy->error_bars.variance(i, {calibrated, doubt, query_.x[n + i],
                                                        standing_.familiarity, squared_load})
                  : calibrated);
    }
    NoiseTerms terms = NoiseTerms::of(arm, query_, i, answer_.torques[i]);
    terms.share = standing_.shares[i];
    terms.mixture = mixture;
    const double strangeness = strange_familiarity / (strange_familiarity + standing_.familiarity);
    return errors.noise_of(i, terms) + doubt_factor * doubt + unproven +
           strangeness * load_share * load_share * squared_load;
  }

  /// Output `i` of the whole model, from that of the mixture.
  [[nodiscard]] double added_to(Index i, double mixture) const noexcept {
    if (!model_.adds_arm()) {
      return mixture;
    }
    if (near_ == 1) {
      return near_mean(i, mixture);
    }
    return near_ > 0 ? near_ * near_mean(i, mixture) + (1 - near_) * far_[i] : far_[i];
  }

  /// What the torque gains for each share that the mixture has. The mixture has learned what the
  /// arm leaves without history, since a path that it knows implies the history too.
  [[nodiscard]] double offer(Index i, double mixture) const noexcept {
    return recalls_ ? mixture - (answer_.torques[i] - answer_.guessed[i]) : mixture;
  }

  /// As `added_to`, without any fallback that the user chose. Precondition: the model adds its arm.
  [[nodiscard]] double near_mean(Index i, double mixture) const noexcept {
    return answer_.torques[i] + standing_.shares[i] * offer(i, mixture);
  }
  [[nodiscard]] double far_mean(Index i) const noexcept { return far_[i]; }

 private:
  [[nodiscard]] double gain(Index i) const noexcept {
    return std::abs(model_.arm->mechanism.gains[i]);
  }
  /// How much torque a joint carries, here or in the log.
  [[nodiscard]] double load(Index i) const noexcept {
    const double spread = model_.arm->joints[i].spread;
    return std::sqrt(answer_.torques[i] * answer_.torques[i] + spread * spread);
  }

  const SharedParts& model_;
  ArmQuery query_;
  const Standing& standing_;
  ArmAnswer answer_;
  bool recalls_ = false;  ///< Whether the mixture's share displaces the query's history.
  double heaviest_load_ = 0;
  double trust_;
  double relative_doubt_ = 0;
  double near_ = 1;
  JointValues far_;  ///< Only with a fallback that the user chose.
};

}  // namespace ilr::detail
