#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "ilr/arm/identify/conventions.hpp"
#include "ilr/arm/identify/search.hpp"

/// The possible arm that is nearest to an identified one.
///
/// A body can exist exactly if its pseudo-inertia is positive definite, which `Barrier` keeps so.
/// Rigid bodies, rotors and simple friction are fitted under it. Unless the geometry is a
/// description's, it is improved under it too. That is done for each likely choice of the gains and
/// their signs.
namespace ilr::detail {

/// Fits possible arms to the torques that an identified one gives at some inputs. Those hold no
/// noise, no bad stretch and no earlier payload.
class PossibleFit {
 public:
  /// `inputs` are rows (q, qd, qdd, …). `noise` is the variance that `arm` leaves of each torque.
  template <class Lazy = void>
  PossibleFit(const ArmModel& arm, const RowsView& inputs, Vector<Dynamic> noise)
      : rows_(taught_by(arm, inputs)), log_(rows_), noise_(std::move(noise)) {}

  [[nodiscard]] const RowMatrix& rows() const { return rows_; }
  [[nodiscard]] const LogSurvey& log() const { return log_; }

  /// An estimate that keeps to possible weights, with the geometry and the gains of `mechanism`
  /// held. `links` are where the links stay as far as the rows allow. They may lack mass.
  template <class Lazy = void>
  [[nodiscard]] ArmEstimate start(const Mechanism& mechanism, Vector<Dynamic> links) const {
    const int n = log_.joints;
    ArmEstimate arm = blank_estimate(log_, mechanism.acceleration_unit, Gains::alike, 1);
    const double first_mass = arm.gain_units[0];
    arm.mechanism = mechanism;
    arm.design = {log_, ArmDesign::Kind::plain};
    arm.belief = ArmEstimate::Belief::known;
    arm.gain_means = Eigen::Map<const Vector<Dynamic>>(mechanism.gains.data(), n);
    arm.gain_units = arm.gain_means.cwiseAbs();
    arm.gain_spreads = 1e-20 * arm.gain_units;
    arm.evidence.setConstant(arm_recipe::possible_evidence);
    arm.noise = arm.least_noise = noise_;
    // The barrier takes the place of the Gaussian priors.
    for (WeightGroup& group : arm.design.groups) {
      group.scale *= 1e3 * (group.size == link_parameters ? first_mass : 1);
    }
    Barrier& barrier = arm.barrier.emplace(
        Barrier{Vector<Dynamic>::Zero(arm.design.weights()), arm.design.links_start(), {}});
    for (int j = 0; j < n; ++j) {
      for (Index k = arm.design.terms_start(j) + 1; k < arm.design.terms_start(j + 1); ++k) {
        barrier.signed_weights.push_back(k);
        barrier.centre[k] = std::copysign(arm_recipe::rotor_scale * log_.spread[log_.torque(j)],
                                          mechanism.gains[j]);
      }
      // A link without mass starts as a ball of the usual size.
      const BodyInertia body = BodyInertia::from(&links[j * link_parameters]);
      const double usual = first_mass * usual_mass(j, n);
      (body.mass > 1e-6 * usual ? thickened(body, arm_recipe::thinnest_link)
                                : thickened({usual}, arm_recipe::link_length))
          .write(&links[j * link_parameters]);
    }
    barrier.centre.tail(links.size()) = links;
    return arm;
  }

  /// The best that starts `from` a mechanism for `arm`. Its gains have the sizes `equal`, unless
  /// others are far better. Unless the geometry `is_known`, it may change. `links` are as for
  /// `start`, at gains of 1.
  template <class Lazy = void>
  [[nodiscard]] ArmEstimate best(const ArmModel& arm, const Mechanism& from,
                                 const std::vector<double>& equal, bool is_known,
                                 const Vector<Dynamic>& links, int threads) const {
    // Each choice of signs comes with the equal gains, and then with its own.
    std::vector<ArmEstimate> trials;
    for (const Vector<Dynamic>& signs : likely_signs(arm, from)) {
      for (const bool own : {false, true}) {
        Mechanism mechanism = from;
        for (int j = 0; j < log_.joints; ++j) {
          double& gain = mechanism.gains[j];
          gain = std::copysign(
              own && gain != 0 ? gain / usual_size(from.gains) : equal[j] / usual_size(equal),
              signs[j]);
        }
        ArmEstimate& trial = trials.emplace_back(start(mechanism, links));
        trial.belief = is_known ? trial.belief : ArmEstimate::Belief::right_angles;
        trial.gain_spreads = (own ? arm_recipe::possible_gain_spread : 1e-20) * trial.gain_units;
      }
    }
    parallel_for(size_of(trials), threads,
                 [&](Index i) { descend(trials[i], rows_, arm_recipe::possible_iterations); });
    const auto loss = [&](Index i) {
      return trials[i].log_noise() - (i % 2 == 1 ? std::log(arm_recipe::free_gain) : 0);
    };
    Index chosen = 0;
    for (Index i = 1; i < size_of(trials); ++i) {
      chosen = loss(i) < loss(chosen) && arm_of(trials[i]) ? i : chosen;
    }
    return std::move(trials[chosen]);
  }

  /// Null if rounding has made the estimate impossible.
  template <class Lazy = void>
  [[nodiscard]] std::shared_ptr<const PossibleArm> arm_of(const ArmEstimate& fitted) const {
    const Mechanism& mechanism = fitted.mechanism;
    PossibleArm arm{
        mechanism, {fitted.links(), fitted.links() + log_.joints * link_parameters}, {}};
    for (int j = 0; j < log_.joints; ++j) {
      double& gain = arm.mechanism.gains[j];
      gain = fitted.gain_spreads[j] < 1e-10 * fitted.gain_units[j] ? fitted.gain_means[j] : gain;
      const double* weights = &fitted.weights[fitted.design.terms_start(j)];
      const double speed = mechanism.units[j] * log_.spread[log_.velocity(j)];
      const double acceleration =
          mechanism.units[j] * mechanism.acceleration_unit * log_.spread[log_.acceleration(j)];
      arm.joints.push_back({weights[0] / gain,
                            weights[3] / gain / acceleration,
                            weights[1] / gain / speed,
                            {weights[2] / gain, weights[4] / gain, weights[5] / gain},
                            speed,
                            noise_[j],
                            std::max(fitted.noise[j] - noise_[j], 0.0)});
    }
    return arm.is_sound() ? std::make_shared<const PossibleArm>(std::move(arm)) : nullptr;
  }

 private:
  template <class Lazy = void>
  static RowMatrix taught_by(const ArmModel& arm, const RowsView& inputs) {
    const Index n = size_of(arm.joints);
    RowMatrix rows(inputs.rows(), 4 * n);
    rows.leftCols(3 * n) = inputs.leftCols(3 * n);
    for (Index i = 0; i < rows.rows(); ++i) {
      arm.write_torques({&rows(i, 0)}, &rows(i, 3 * n));
    }
    return rows;
  }

  /// Of the gains. Free links can take the opposite sign, so those of `from` need not be right. The
  /// first choice keeps or reverses them all, and any second lets each joint show its own.
  template <class Lazy = void>
  [[nodiscard]] std::vector<Vector<Dynamic>> likely_signs(const ArmModel& arm,
                                                          const Mechanism& from) const {
    const auto sign_of = [](double value) { return value < 0 ? -1.0 : 1.0; };
    const Vector<Dynamic> rises =
        torque_rises(arm, rows_at(rows_, even_sample(rows_.rows(), arm_recipe::search_rows)), log_)
            .cwiseQuotient(log_.spread.tail(log_.joints));
    Vector<Dynamic> together =
        Eigen::Map<const Vector<Dynamic>>(from.gains.data(), log_.joints).unaryExpr(sign_of);
    together *= sign_of(together.dot(rises));
    const Vector<Dynamic> apart = rises.unaryExpr(sign_of);
    return apart == together ? std::vector{together} : std::vector{together, apart};
  }

  RowMatrix rows_;
  LogSurvey log_;
  Vector<Dynamic> noise_;
};

template <class Lazy = void>
inline Vector<Dynamic> noise_of(const PossibleArm& arm) {
  return Vector<Dynamic>::NullaryExpr(size_of(arm.joints),
                                      [&](Index j) { return arm.joints[j].noise; });
}

/// The possible arm of `arm`, fitted again after its weights have changed. Precondition: it has
/// one.
template <class Lazy = void>
inline std::shared_ptr<const PossibleArm> followed(const ArmModel& arm, const RowsView& inputs) {
  const PossibleArm& old = *arm.possible;
  const PossibleFit fit(arm, rows_at(inputs, even_sample(inputs.rows(), arm_recipe::possible_rows)),
                        noise_of(old));
  ArmEstimate estimate = fit.start(
      old.mechanism, Eigen::Map<const Vector<Dynamic>>(old.links.data(), size_of(old.links)));
  for (int j = 0; j < size_of(old.joints); ++j) {
    estimate.noise[j] += old.joints[j].misfit;
  }
  estimate.fit_weights(ColumnSums(fit.rows(), estimate.design).of(old.mechanism, nullptr));
  const auto moved = fit.arm_of(estimate);
  return moved ? moved : arm.possible;
}

}  // namespace ilr::detail
