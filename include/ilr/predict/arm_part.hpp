#pragma once

#include <algorithm>
#include <cmath>

#include "ilr/predict/tables.hpp"

namespace ilr::detail {

/// 1 from a familiarity of 1e-3, and 0 below 1e-4.
inline double trust_from_familiarity(double familiarity) noexcept {
  return familiarity >= 1e-3 ? 1 : std::max(4 + std::log10(std::max(familiarity, 1e-9)), 0.0);
}

/// 1 while no torque's standard deviation is over a quarter of its spread in the log, and 0 once
/// one is over half.
inline double trust_from_doubt(double relative_doubt) noexcept {
  return std::clamp(2 - 4 * relative_doubt, 0.0, 1.0);
}

/// What a model's arm says at one query. Without one, it changes nothing.
class ArmPart {
 public:
  ArmPart(const Tables& model, Kernel kernel, const double* x, double support, double familiarity,
          bool with_variance) noexcept
      : model_(model),
        x_(x),
        support_(support),
        familiarity_(familiarity),
        trust_(trust_from_familiarity(familiarity)) {
    if (!adds_arm()) {
      return;
    }
    const bool with_doubt = with_variance || trust_ < 1;
    model.arm_tables().write(kernel, x, torques_.data(), with_doubt ? variances_.data() : nullptr);
    if (!model.far_mean.empty()) {
      near_ = model.near_share.at(support);
      add_affine(model.far_mean, x, 1, far_.data(), model.outputs);
    }
    if (with_doubt) {
      relative_doubt_ = model.arm->relative_doubt(variances_.data());
      trust_ = std::max(trust_, near_ * trust_from_doubt(relative_doubt_));
    }
    for (Index i = 0; with_variance && familiarity < 1e-2 && i < model.outputs; ++i) {
      heaviest_load_ = std::max(heaviest_load_, gain(i) > 1e-200 ? load(i) / gain(i) : 0);
    }
  }

  /// Cross-validation takes the fades away, to see the mixture alone.
  [[nodiscard]] bool adds_arm() const noexcept { return !model_.calibration.fades.empty(); }
  [[nodiscard]] double trust() const noexcept { return trust_; }
  [[nodiscard]] double variance(Index i) const noexcept { return adds_arm() ? variances_[i] : 0; }

  /// The variance of output `i`, from the one that was calibrated on held-out rows.
  [[nodiscard]] double whole_variance(Index i, double calibrated) const noexcept {
    const ArmErrors& errors = model_.calibration.arm_errors;
    if (!adds_arm() || !errors.known()) {
      return calibrated + unproven_variance(i);
    }
    // Held-out stretches share their geometry and their terms, so they hide much of the doubt.
    const double doubt = 1.5 * variances_[i];
    const double sticking = errors.of_sticking(i, x_[model_.outputs + i]);
    const double familiar =
        std::max(errors.tempered(i, calibrated), sticking) + errors.caution * doubt;
    if (familiarity_ >= 1e-2) {
      return familiar + unproven_variance(i);
    }
    const double strange =
        std::max(std::max(errors.alone[i] * errors.alone[i], sticking) + doubt,
                 errors.load_share * errors.load_share * load(i) * gain(i) * heaviest_load_);
    const double share = familiarity_ > 1e-3 ? 3 + std::log10(familiarity_) : 0;
    return (share > 0 ? share * familiar : 0) + (1 - share) * strange + unproven_variance(i);
  }

  /// Output `i` of the whole model, from that of the mixture.
  [[nodiscard]] double added_to(Index i, double mixture) const noexcept {
    if (!adds_arm()) {
      return mixture;
    }
    return near_ > 0 ? near_ * near_mean(i, mixture) + (1 - near_) * far_[i] : far_[i];
  }

  /// The same without any fallback that the user chose. Precondition: `adds_arm()`.
  [[nodiscard]] double near_mean(Index i, double mixture) const noexcept {
    return torques_[i] + model_.calibration.fades[i].at(support_) * mixture;
  }
  [[nodiscard]] double far_mean(Index i) const noexcept { return far_[i]; }

 private:
  [[nodiscard]] double gain(Index i) const noexcept {
    return std::abs(model_.arm->mechanism.gains[i]);
  }
  /// How much torque a joint carries, here or in the log.
  [[nodiscard]] double load(Index i) const noexcept {
    return std::hypot(torques_[i], model_.arm->joints[i].spread);
  }

  /// A further variance, which no calibration may shrink. Where the doubt is as large as all the
  /// torque that the log showed, neither the prior nor the Gaussian posterior holds: on simulated
  /// arms that had hardly moved, errors were up to this many times the doubt. A chosen fallback
  /// adds how far it lies from the physics.
  [[nodiscard]] double unproven_variance(Index i) const noexcept {
    constexpr double most = 6;
    const double factor = std::min(relative_doubt_, most);
    const double shift = near_ < 1 ? far_[i] - torques_[i] : 0;
    return factor * factor * variance(i) + (1 - near_) * shift * shift;
  }

  const SharedParts& model_;
  const double* x_;
  double support_;
  double familiarity_;
  double heaviest_load_ = 0;
  double trust_;
  double relative_doubt_ = 0;
  double near_ = 1;
  JointValues far_{};
  JointValues torques_{};
  JointValues variances_{};
};

}  // namespace ilr::detail
