#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "ilr/arm/identify/estimate.hpp"

/// How much the log says, and which priors and terms it supports.
namespace ilr::detail {

/// For each column of errors in time order, how many independent ones they are worth.
template <class Lazy = void>
inline Vector<Dynamic> independent_rows(const RowsView& errors) {
  const Index rows = errors.rows();
  Vector<Dynamic> result(errors.cols());
  for (Index j = 0; j < result.size(); ++j) {
    const Vector<Dynamic> own = errors.col(j);
    const double power = own.squaredNorm() + 1e-300;
    double span = 1;
    for (Index lag = 1; lag < rows / 8; ++lag) {
      const double correlation = own.head(rows - lag).dot(own.tail(rows - lag)) / power;
      if (!(correlation > 0.05)) {
        break;
      }
      span += 2 * correlation;
    }
    const auto all = static_cast<double>(rows);
    result[j] = std::min(
        all, std::max(arm_recipe::evidence_share * all / span, arm_recipe::least_evidence));
  }
  return result;
}

/// One round of MacKay's update for the scale of each group's prior. The usual scale counts as one
/// more weight, so that a group about which the log says nothing keeps it.
template <class Lazy = void>
inline void learn_scales(ArmEstimate& arm, const ArmSums& sums) {
  ArmDesign& design = arm.design;
  const Vector<Dynamic> variances =
      arm.posterior(sums, false).factorised().inverse_root().colwise().squaredNorm();
  const Vector<Dynamic> spreads = design.prior_spreads();
  for (WeightGroup& group : design.groups) {
    double squares = group.usual * group.usual;
    double determined = 1;
    for (Index k = group.first; k < group.first + group.size; ++k) {
      squares += std::pow((arm.weights[k] - design.mean[k]) / design.spread[k], 2);
      determined += std::max(1 - variances[k] / (spreads[k] * spreads[k]), 0.0);
    }
    group.scale = group.scale > 0 ? std::sqrt(squares / determined) : 0;
  }
  arm.fit_weights(sums);
}

/// A lower-triangular factor of the covariance of some unknowns. `root` is from `Ridge`.
template <class Lazy = void>
inline AnyMatrix covariance_factor(const AnyMatrix& root, const std::vector<Index>& unknowns) {
  AnyMatrix chosen(size_of(unknowns), root.rows());
  for (Index k = 0; k < chosen.rows(); ++k) {
    chosen.row(k) = root.col(unknowns[k]).transpose();
  }
  AnyMatrix factor = outer_product(chosen);
  cholesky_in_place(factor);
  return factor;
}

/// Drops each joint's weakest optional group, if the evidence is not for it. Groups can stand in
/// for each other, so they go one at a time.
template <class Lazy = void>
inline void drop_weakest_groups(ArmEstimate& arm, const ArmSums& sums) {
  const NormalEquations equations = arm.posterior(sums, true);
  const Ridge ridge = equations.factorised();
  const Vector<Dynamic> mean = ridge.weights(equations.pull);
  const AnyMatrix root = ridge.inverse_root();
  const Vector<Dynamic> spreads = arm.design.prior_spreads();
  std::vector<double> least(arm.design.joints(), arm_recipe::optional_gain);
  std::vector<WeightGroup*> weakest(arm.design.joints());
  for (WeightGroup& group : arm.design.groups) {
    if (!group.optional || group.scale == 0) {
      continue;
    }
    // The Savage-Dickey ratio: the prior's density at zero over the posterior's.
    std::vector<Index> unknowns(group.size);
    std::iota(unknowns.begin(), unknowns.end(), group.first);
    const AnyMatrix factor = covariance_factor(root, unknowns);
    const double gain = (solved(factor, mean.segment(group.first, group.size)).squaredNorm() +
                         log_determinant_from(factor)) /
                            2 -
                        spreads.segment(group.first, group.size).array().log().sum();
    if (gain < least[group.joint]) {
      least[group.joint] = gain;
      weakest[group.joint] = &group;
    }
  }
  for (WeightGroup* group : weakest) {
    if (group != nullptr) {
      group->scale = 0;
    }
  }
  arm.fit_weights(sums);
}

}  // namespace ilr::detail
