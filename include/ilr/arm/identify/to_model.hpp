#pragma once

#include <algorithm>
#include <vector>

#include "ilr/arm/arm_model.hpp"
#include "ilr/arm/identify/evidence.hpp"

/// From an estimate to what a predictor reads.
namespace ilr::detail {

/// The model of an estimate, without static friction or doubt.
template <class Lazy = void>
inline ArmModel model_of(const ArmEstimate& arm, const LogSurvey& log) {
  const ArmDesign& design = arm.design;
  ArmModel model{arm.mechanism,
                 {arm.links(), arm.links() + design.joints() * link_parameters},
                 std::vector<ArmModel::Joint>(design.joints())};
  for (const WeightGroup& group : design.groups) {
    ArmModel::Joint& joint = model.joints[group.joint];
    joint.spread = log.spread[log.torque(group.joint)];
    for (Index k = group.first;
         group.scale > 0 && k < std::min(group.first + group.size, design.links_start()); ++k) {
      joint.terms.push_back(design.terms[group.joint][k - design.terms_start(group.joint)]);
      joint.weights.push_back(arm.weights[k]);
    }
  }
  return model;
}

/// Gives the model of an estimate the covariance of its unknowns.
template <class Lazy = void>
inline void add_doubt(ArmModel& model, const ArmEstimate& arm, const ArmSums& sums) {
  const AnyMatrix root = arm.posterior(sums, true).factorised().inverse_root();
  std::vector<bool> dropped(arm.design.unknowns());
  for (const WeightGroup& group : arm.design.groups) {
    std::fill_n(dropped.begin() + group.first, group.size, group.scale == 0);
  }
  for (int j = 0; j < arm.design.joints(); ++j) {
    std::vector<Index> unknowns = arm.design.columns(j, true);
    unknowns.erase(
        std::remove_if(unknowns.begin(), unknowns.end(), [&](Index k) { return dropped[k]; }),
        unknowns.end());
    // Factorising in reverse gives the Lᵀ L that the model wants.
    std::reverse(unknowns.begin(), unknowns.end());
    const AnyMatrix factor = covariance_factor(root, unknowns).reverse();
    for (Index row = 0; row < factor.rows(); ++row) {
      model.joints[j].doubt.insert(model.joints[j].doubt.end(), &factor(0, row),
                                   &factor(row, row) + 1);
    }
  }
}

}  // namespace ilr::detail
