#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/predict/access.hpp"
#include "ilr/regression/options.hpp"

#ifdef ILR_DEFINITIONS
#include "ilr/arm/identify/description.hpp"
#include "ilr/arm/identify/possible_fit.hpp"
#endif

/// A learned arm in the terms of a robot description (docs/urdf.md, "Writing").
namespace ilr::detail {

/// In SI units.
struct DescribedJoint {
  BodyInertia body;  ///< Its link, in the link's own frame.
  double damping = 0;
  double friction = 0;
  double rotor = 0;
  double rotor_torque = 0;  ///< Its root mean square over the log.
  double offset = 0;
};

struct DescribedArm {
  DescriptionFindings findings;
  /// None if the geometry is wrong, or else if the torques are not in N m.
  std::vector<DescribedJoint> joints;
};

/// The possible arm with the geometry of `chain` that is nearest to the predictor's physics at some
/// `inputs` of its log, and otherwise to the chain's inertias. Without any, it takes some from the
/// log's ranges. Precondition: the predictor has dynamics, and the chain has its joints.
ILR_READY DescribedArm in_terms_of(const Chain& chain, const Predictor<>& predictor,
                                   const RowMatrix& inputs);

#ifdef ILR_DEFINITIONS
template <class Lazy = void>
inline RowMatrix rows_to_describe(const RowMatrix& inputs, const InputRanges& ranges) {
  Random random(1);
  if (inputs.rows() > 0) {
    return rows_at(inputs, scattered_sample(inputs.rows(), arm_recipe::possible_rows, random));
  }
  require(ranges.known(), "the model has no rows and no ranges");
  return RowMatrix::NullaryExpr(
      arm_recipe::possible_rows, size_of(ranges.low),
      [&](Index /*row*/, Index k) { return random.uniform(ranges.low[k], ranges.high[k]); });
}

/// A URDF has one step of friction, so that and the damping are fitted to the joint's curve.
template <class Lazy = void>
inline DescribedJoint described_joint(const PossibleArm& arm, int j, const RowMatrix& rows) {
  const PossibleArm::Joint& joint = arm.joints[j];
  AnyMatrix table(4, rows.rows());
  for (Index i = 0; i < rows.rows(); ++i) {
    const JointState state = arm.mechanism.state_at(&rows(i, 0));
    const double speed = std::abs(state.velocity[j]);
    table.col(i) << speed, speed > dry_widths[0] * joint.speed ? 1 : 0, joint.friction(speed),
        joint.rotor * state.acceleration[j];
  }
  const AnyMatrix sums = outer_product(table);
  const Vector<Dynamic> weights =
      Ridge(sums.topLeftCorner(2, 2), Vector<Dynamic>::Constant(2, 1e-9))
          .weights(sums.block(0, 2, 2, 1))
          .cwiseMax(0);
  return {BodyInertia::from(&arm.links[j * link_parameters]),
          weights[0],
          weights[1],
          joint.rotor,
          std::sqrt(sums(3, 3) / static_cast<double>(rows.rows())),
          joint.offset};
}

DescribedArm in_terms_of(const Chain& chain, const Predictor<>& predictor,
                         const RowMatrix& inputs) {
  const ArmModel& arm = *Access::tables(predictor).arm;
  const Vector<Dynamic> noise = noise_of(*arm.possible);
  const PossibleFit fit(arm, rows_to_describe(inputs, Access::tables(predictor).ranges), noise);
  const RowMatrix few =
      rows_at(fit.rows(), even_sample(fit.rows().rows(), arm_recipe::search_rows));
  const DescriptionSearch search(few, fit.log(), chain, arm.mechanism, noise, 0);
  const auto is_wrong = [&](const Reading& one) {
    return search.loss_of(one) > arm_recipe::wrong_geometry_gain;
  };
  // The file keeps its joints, so a slight fault in them does less harm than a link that is turned.
  Reading reading = search.as_written();
  reading = is_wrong(reading) ? search.likeliest() : reading;
  DescribedArm described{search.findings(reading), {}};
  if (is_wrong(reading)) {
    described.findings = {std::nullopt, {}, {}, false, true};
    return described;
  }
  // Masses in grams are no place to stay near.
  const double unit = std::abs(reading.scale) * usual_size(reading.arm.mechanism.gains);
  const bool is_scaled = unit > 0 && std::max(unit, 1 / unit) > arm_recipe::current_factors[1];
  const auto possible =
      fit.arm_of(fit.best(arm, reading.arm.mechanism, std::vector<double>(chain.joints(), 1), true,
                          (is_scaled ? unit : 1) * reading.described, 0));
  require(possible != nullptr, "no possible arm was found");
  const std::vector<double>& gains = possible->mechanism.gains;
  if (!reading.in_newton_metres ||
      std::any_of(gains.begin(), gains.end(), [](double gain) { return std::abs(gain) != 1; })) {
    return described;
  }
  for (int j = 0; j < chain.joints(); ++j) {
    DescribedJoint& joint =
        described.joints.emplace_back(described_joint(*possible, j, fit.rows()));
    joint.body =
        joint.body.placed(frame_along(chain.links()[j].axis) * reading.turn(j), Vector3::Zero());
  }
  return described;
}
#endif

}  // namespace ilr::detail
