#pragma once

#include <algorithm>
#include <vector>

#include "ilr/arm/arm_model.hpp"
#include "ilr/arm/doubt_basis.hpp"
#include "ilr/arm/identify/evidence.hpp"
#include "ilr/arm/identify/sample.hpp"

/// From an estimate to what a predictor reads.
namespace ilr::detail {

/// The model of an estimate with all terms, without the joints' mixtures or doubt. Until it has
/// weights, they are zero.
template <class Lazy = void>
inline ArmModel model_of(const ArmEstimate& arm, const ArmLog& whole) {
  const LogSurvey& log = whole.survey;
  const LogHistory& history = whole.history;
  const ArmDesign& design = arm.design;
  const Vector<Dynamic> weights =
      arm.weights.size() > 0 ? arm.weights : Vector<Dynamic>::Zero(design.weights());
  ArmModel model{arm.mechanism,
                 {weights.data() + design.links_start(), weights.data() + design.weights()},
                 std::vector<ArmModel::Joint>(design.joints()),
                 history.memory(),
                 history.is_motion()};
  for (int j = 0; j < design.joints(); ++j) {
    ArmModel::Joint& joint = model.joints[j];
    joint.spread = log.spread[log.torque(j)];
    joint.guessing.load_gain = log.load_gain(j);
    joint.guessing.speed_gain = 1 / (arm_recipe::mixture_speed * log.spread[log.velocity(j)]);
    std::copy_n(&weights[design.terms_start(j)], friction_columns, joint.guessing.weights.begin());
    joint.remembering = joint.guessing;
  }
  for (const WeightGroup& group : design.groups) {
    const Index start = design.terms_start(group.joint);
    const Index end = std::min(group.first + group.size, design.links_start());
    for (Index k = std::max(group.first, start + friction_columns); group.scale > 0 && k < end;
         ++k) {
      model.joints[group.joint].terms.push_back(design.terms[group.joint][k - start]);
      model.joints[group.joint].weights.push_back(weights[k]);
    }
  }
  return model;
}

/// Gives the model of an estimate the covariance of its unknowns. `rival_steps` are from
/// `steps_to_rival`, or empty. The rival is as likely to be right, so half their square is added.
template <class Lazy = void>
inline void add_doubt(ArmModel& model, const ArmEstimate& arm, const ArmSums& sums,
                      const std::vector<Vector<Dynamic>>& rival_steps) {
  AnyMatrix root = AnyMatrix::Zero(arm.design.unknowns() + 1, arm.design.unknowns());
  root.topRows(root.cols()) = arm.posterior(sums, true).factorised().inverse_root();
  const DoubtBasis basis(model.mechanism, model.links);
  const std::vector<bool> dropped = arm.design.dropped();
  for (int j = 0; j < arm.design.joints(); ++j) {
    if (!rival_steps.empty()) {
      root.bottomRows(1) = std::sqrt(0.5) * rival_steps[j].transpose();
    }
    std::vector<Index> unknowns = arm.design.columns(j, true);
    unknowns.erase(
        std::remove_if(unknowns.begin(), unknowns.end(), [&](Index k) { return dropped[k]; }),
        unknowns.end());
    AnyMatrix own(root.rows(), size_of(unknowns));
    for (Index k = 0; k < own.cols(); ++k) {
      own.col(k) = root.col(unknowns[k]);
    }
    model.joints[j].doubt = basis.doubt_of(j, own, model.joints[j].spread);
  }
}

}  // namespace ilr::detail
