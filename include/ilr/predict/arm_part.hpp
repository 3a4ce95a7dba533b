#pragma once

#include <algorithm>
#include <cmath>

#include "ilr/predict/tables.hpp"
#include "ilr/predict/workspace.hpp"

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

/// What a model's arm says at one query. Without one, it changes nothing.
class ArmPart {
 public:
  template <class Lazy = void>
  ArmPart(const Tables& model, Kernel kernel, const QueryMemory& query, double support,
          double broadest, double familiarity, bool with_variance) noexcept
      : model_(model),
        x_(query.x.data()),
        torques_(query.arm.torques),
        variances_(query.arm_variances.data()),
        support_(support),
        within_edge_(model.edge.at(broadest)),
        familiarity_(familiarity),
        trust_(trust_from_familiarity(familiarity)) {
    if (!model_.adds_arm()) {
      return;
    }
    if (!model.far_mean.empty()) {
      near_ = model.near_share.at(support);
      add_affine(model.far_mean, x_, 1, far_.data(), model.outputs);
    }
    if (with_variance) {
      relative_doubt_ = model.arm->relative_doubt(variances_);
    }
    if (trust_ < near_) {
      const double doubt = model.arm->is_sure_of(x_)
                               ? 0
                               : (with_variance ? relative_doubt_ : find_doubt(model, kernel));
      trust_ = std::max(trust_, near_ * trust_from_doubt(doubt));
    }
    for (Index i = 0; with_variance && familiarity < 1e-2 && i < model.outputs; ++i) {
      heaviest_load_ = std::max(heaviest_load_, gain(i) > 1e-200 ? load(i) / gain(i) : 0);
    }
  }

  [[nodiscard]] double trust() const noexcept { return trust_; }
  [[nodiscard]] double variance(Index i) const noexcept {
    return model_.adds_arm() ? variances_[i] : 0;
  }

  /// The variance of output `i`, from the one that was calibrated on held-out rows.
  [[nodiscard]] double whole_variance(Index i, double calibrated) const noexcept {
    const ArmErrors& errors = model_.calibration.arm_errors;
    if (!model_.adds_arm() || !errors.known()) {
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
    if (!model_.adds_arm()) {
      return mixture;
    }
    return near_ > 0 ? near_ * near_mean(i, mixture) + (1 - near_) * far_[i] : far_[i];
  }

  /// The same without any fallback that the user chose. Precondition: the model adds its arm.
  [[nodiscard]] double near_mean(Index i, double mixture) const noexcept {
    return torques_[i] + within_edge_ * model_.calibration.fades[i].at(support_) * mixture;
  }
  [[nodiscard]] double far_mean(Index i) const noexcept { return far_[i]; }

 private:
  template <class Lazy = void>
  [[nodiscard]] double find_doubt(const Tables& model, Kernel kernel) const noexcept {
    JointValues variances{};
    model.arm_tables()->write(kernel, x_, nullptr, variances.data());
    return model.arm->relative_doubt(variances.data());
  }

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
  const double* torques_;
  const double* variances_;  ///< Only if a variance is asked for.
  double support_;
  double within_edge_;
  double familiarity_;
  double heaviest_load_ = 0;
  double trust_;
  double relative_doubt_ = 0;
  double near_ = 1;
  JointValues far_{};
};

}  // namespace ilr::detail
