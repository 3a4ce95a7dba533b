#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "ilr/arm/arm_model.hpp"
#include "ilr/arm/chain.hpp"
#include "ilr/arm/doubt_basis.hpp"
#include "ilr/arm/identify/design.hpp"
#include "ilr/plan/reach.hpp"

/// Arms that have learned nothing yet, to plan for where there is no model.
namespace ilr::detail {

/// Bodies of a usual size, anywhere about their frames.
template <class Lazy = void>
std::vector<double> random_links(int joints, Random& random) {
  constexpr double length = arm_recipe::link_length;
  std::vector<double> links(joints * link_parameters);
  for (int j = 0; j < joints; ++j) {
    const double mass = usual_mass(j, joints);
    BodyInertia{mass, Vector3::Zero(), mass * length * length / 4 * Matrix3::Identity()}
        .placed(Matrix3::Identity(), length / 2 * random.normal(3, 1))
        .write(&links[j * link_parameters]);
  }
  return links;
}

/// An arm with all the terms that a fit may choose from, whose doubt is the prior of that fit.
template <class Lazy = void>
std::shared_ptr<const ArmModel> unlearned_arm(const Mechanism& mechanism,
                                              const std::vector<double>& links,
                                              const RowMatrix& typical) {
  const int n = mechanism.joints();
  ArmModel arm{mechanism, links, std::vector<ArmModel::Joint>(n)};
  RowMatrix rows(typical.rows(), 4 * n);
  rows.leftCols(3 * n) = typical;
  double mass = 0;
  for (int j = 0; j < n; ++j) {
    mass = std::max(mass, links[j * link_parameters] / usual_mass(j, n));
  }
  for (Index i = 0; i < rows.rows(); ++i) {
    arm.write_rigid_torques(&rows(i, 0), &rows(i, Index{3} * n));
  }
  const LogSurvey survey(rows);
  const ArmDesign design(survey, ArmDesign::Kind::full);
  Vector<Dynamic> spreads = design.prior_spreads();
  spreads.tail(n * link_parameters) *= mass / arm_recipe::settled_mass;
  arm.memory = survey.memory();
  const DoubtBasis basis(mechanism, links);
  for (int j = 0; j < n; ++j) {
    ArmModel::Joint& joint = arm.joints[j];
    joint.terms.assign(design.terms[j].begin() + friction_columns, design.terms[j].end());
    joint.weights.resize(joint.terms.size());
    joint.spread = survey.spread[survey.torque(j)];
    joint.guessing.load_gain = survey.load_gain(j);
    // The geometry is taken as known, so the columns of its corrections stay zero.
    const std::vector<Index> unknowns = design.columns(j, false);
    AnyMatrix root = AnyMatrix::Zero(size_of(unknowns), size_of(design.columns(j, true)));
    for (Index k = 0; k < root.rows(); ++k) {
      root(k, k) = spreads[unknowns[k]];
    }
    joint.doubt = basis.doubt_of(j, root, joint.spread);
  }
  return std::make_shared<const ArmModel>(std::move(arm));
}

inline bool has_mass(const Chain& chain) {
  return std::any_of(chain.links().begin(), chain.links().end(),
                     [](const Link& link) { return link.mass > 0; });
}

template <class Lazy = void>
std::shared_ptr<const ArmModel> described_arm(const Chain& chain, const RowMatrix& typical,
                                              Random& random) {
  const int n = chain.joints();
  const AlignedChain aligned(chain.links(), chain.gravity());
  const std::vector<double> ones(n, 1);
  const double* parameters = aligned.parameters.data();
  return unlearned_arm({aligned.geometry, std::vector<double>(n), ones, ones},
                       has_mass(chain)
                           ? std::vector<double>(parameters, parameters + n * link_parameters)
                           : random_links(n, random),
                       typical);
}

/// A chain of revolute joints at any angles. The units of the limits make no difference to it.
template <class Lazy = void>
std::shared_ptr<const ArmModel> random_arm(const ArmLimits& limits, const RowMatrix& typical,
                                           Random& random) {
  Mechanism mechanism;
  for (const JointLimits& joint : limits) {
    const Eigen::Vector4d turn = random.normal(4, 1);
    mechanism.geometry.joints.push_back({Eigen::Quaterniond(turn).normalized().toRotationMatrix(),
                                         arm_recipe::link_length * random.normal(3, 1)});
    mechanism.zeros.push_back(joint.low);
    mechanism.units.push_back(plan_recipe::random_sweep / (joint.high - joint.low));
    mechanism.gains.push_back(1);
  }
  return unlearned_arm(mechanism, random_links(size_of(limits), random), typical);
}

}  // namespace ilr::detail
