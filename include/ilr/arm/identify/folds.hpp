#pragma once

#include <algorithm>
#include <iterator>
#include <utility>
#include <vector>

#include "ilr/arm/identify/estimate.hpp"
#include "ilr/arm/identify/sample.hpp"

/// Judging an estimate on motion that it has not seen.
namespace ilr::detail {

/// The sums of a sample under one mechanism.
struct FoldSums {
  template <class Lazy = void>
  FoldSums(const ArmEstimate& arm, const LogSample& sample) {
    for (const std::vector<Index>& members : sample.stretches) {
      const RowMatrix stretch = rows_at(sample.rows, members);
      held_out.push_back(ColumnSums(stretch, arm.design).of(arm.mechanism, arm.links()));
    }
    kept.resize(held_out.size() + 1);
    for (std::size_t fold = 0; fold < kept.size(); ++fold) {
      for (int j = 0; j < arm.design.joints(); ++j) {
        Moments<Dynamic>& sum = kept[fold].emplace_back(held_out[0][j].dim());
        for (std::size_t s = 0; s < held_out.size(); ++s) {
          if (s != fold) {
            sum += held_out[s][j];
          }
        }
      }
    }
  }

  /// The log of each joint's squared error on each stretch, as [joint][stretch], with weights that
  /// are fitted without that stretch. With corrections, so are the geometry and the gains, to first
  /// order. Two mechanisms can only be compared that way, since each was fitted to all the rows.
  template <class Lazy = void>
  [[nodiscard]] AnyMatrix losses(const ArmEstimate& arm, bool with_corrections) const {
    AnyMatrix errors(arm.design.joints(), size_of(held_out));
    for (Index fold = 0; fold < errors.cols(); ++fold) {
      const NormalEquations equations = arm.posterior(kept[fold], with_corrections);
      const Vector<Dynamic> unknowns = equations.factorised().weights(equations.pull);
      errors.col(fold) =
          squared_errors(arm.design, held_out[fold], unknowns, with_corrections) + arm.least_noise;
    }
    return errors.array().log();
  }

  std::vector<ArmSums> held_out;  ///< Of each stretch.
  std::vector<ArmSums> kept;      ///< Without each stretch, and last of all rows.
};

/// Drops each optional group of terms, unless it helps on all held-out stretches but one, and on
/// the whole.
template <class Lazy = void>
inline void drop_unhelpful_groups(ArmEstimate& arm, const FoldSums& sums) {
  AnyMatrix with = sums.losses(arm, false);
  for (auto group = arm.design.groups.rbegin(); group != arm.design.groups.rend(); ++group) {
    if (!group->optional || group->scale == 0) {
      continue;
    }
    const double scale = std::exchange(group->scale, 0);
    const AnyMatrix without = sums.losses(arm, false);
    const Vector<Dynamic> gains = (without - with).colwise().sum();
    if ((gains.array() > 0).count() >= gains.size() - 1 && gains.sum() > 0) {
      group->scale = scale;
    } else {
      with = without;
    }
  }
  arm.fit_weights(sums.kept.back());
}

}  // namespace ilr::detail
