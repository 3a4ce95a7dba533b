#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "ilr/arm/identify/survey.hpp"
#include "ilr/arm/static_friction.hpp"
#include "ilr/mixture/local_regression.hpp"
#include "ilr/mixture/truncated_dp_mixture.hpp"

namespace ilr::detail {

struct FrictionFit {
  StaticFriction friction;
  Vector<Dynamic> gains;  ///< On each held-out stretch, the squared error that it removes.
};

/// A joint's rows (q, qd, qdd, error) below its top speed, in one table for each stretch.
using SlowRows = std::vector<RowMatrix>;

using FrictionComponent = LocalRegression<Dynamic, Dynamic>;

/// For features and errors of about unit variance.
template <class Lazy = void>
inline FrictionComponent friction_prior() {
  const Wishart<Dynamic> gate(AnyMatrix::Identity(3, 3) * arm_recipe::friction_gate_precision, 4);
  const Wishart<Dynamic> noise(AnyMatrix::Identity(1, 1), 3);
  const Vector<4> strengths(arm_recipe::friction_level_rows, 1, 1, 1);
  return FrictionComponent({Vector<Dynamic>::Zero(3), 0.01, gate},
                           {AnyMatrix::Zero(1, 4), AnyMatrix(strengths.asDiagonal()), noise})
      .with_floors(Vector<Dynamic>::Constant(3, arm_recipe::friction_gate_floor),
                   Vector<Dynamic>::Constant(3, arm_recipe::friction_expert_floor));
}

/// `units` are those in which the statistics hold the three features and the error.
template <class Lazy = void>
inline StaticFriction::Component frozen_friction(const FrictionComponent& posterior, double rows,
                                                 const Vector<4>& units) {
  const StudentT<Dynamic> gate = posterior.gate().predictive();
  const AnyMatrix coefficients = units[3] * posterior.expert().mean();
  const Vector3 slopes = coefficients.rightCols(3).transpose();
  const Vector3 gains = units.head<3>().cwiseInverse();
  const Matrix3 whitening = lower_inverse(gate.scale_factor());
  // A Student-t with five degrees of freedom.
  return {rows * whitening.diagonal().prod(), gate.mean().cwiseProduct(units.head<3>()),
          whitening * gains.asDiagonal() / std::sqrt(5.0),
          coefficients(0, 0) + slopes.dot(gate.mean()), slopes.cwiseProduct(gains)};
}

/// Fits a mixture over the features of `shape`, which has no components yet.
template <class Lazy = void>
inline FrictionFit fit_friction_shape(const SlowRows& slow, const StaticFriction& shape,
                                      std::uint64_t seed) {
  const int count = size_of(slow);
  std::vector<Index> starts{0};
  for (const RowMatrix& stretch : slow) {
    starts.push_back(starts.back() + stretch.rows());
  }
  RowMatrix table(starts.back(), 4);
  for (int s = 0; s < count; ++s) {
    for (Index i = 0; i < slow[s].rows(); ++i) {
      table.row(starts[s] + i) << shape.features(slow[s].row(i).head<3>()).transpose(),
          slow[s](i, 3);
    }
  }
  const Vector<4> units =
      (table.colwise().squaredNorm() / table.rows()).cwiseSqrt().cwiseMax(1e-30);
  table.array().rowwise() /= units.array().transpose();

  FitOptions options;
  options.components = static_cast<int>(std::min<Index>(
      arm_recipe::friction_components, table.rows() / arm_recipe::rows_per_friction_component));
  options.metric = Vector<4>(1, 1, 1, 0);
  options.moves = false;
  options.max_iterations = arm_recipe::friction_iterations;
  options.tolerance = 0.01;
  options.seed = seed;
  options.threads = 1;
  TruncatedDPMixture<FrictionComponent> mixture(friction_prior(), options.components);
  mixture.fit(table, options);

  // Each fold keeps the components, and sums them without its own stretch.
  std::vector<std::vector<Moments<Dynamic>>> sums(
      count + 1, std::vector<Moments<Dynamic>>(mixture.size(), Moments<Dynamic>(4)));
  for (int s = 0; s < count; ++s) {
    if (slow[s].rows() > 0) {
      const auto own = mixture.summarize(table.middleRows(starts[s], slow[s].rows()), 1).components;
      for (int fold = 0; fold <= count; ++fold) {
        for (int k = 0; fold != s && k < mixture.size(); ++k) {
          sums[fold][k] += own[k];
        }
      }
    }
  }
  FrictionFit fit{shape, Vector<Dynamic>::Zero(count)};
  for (int fold = 0; fold <= count; ++fold) {
    fit.friction.components.clear();
    for (const Moments<Dynamic>& own : sums[fold]) {
      if (own.weight() >= 1) {
        fit.friction.components.push_back(
            frozen_friction(mixture.prior().updated(own), own.weight(), units));
      }
    }
    for (Index i = 0; fold < count && i < slow[fold].rows(); ++i) {
      const double torque = fit.friction.at(slow[fold].row(i).head<3>());
      fit.gains[fold] += torque * (2 * slow[fold](i, 3) - torque);
    }
  }
  return fit;
}

/// Joint `j`'s columns of at most `most` of the `chosen` rows.
template <class Lazy = void>
inline SlowRows slow_rows(const RowsView& rows, const LogSurvey& log, int j,
                          const std::vector<Index>& chosen, Index most, int folds) {
  std::vector<std::vector<double>> values(folds);
  for (const Index k : even_sample(size_of(chosen), most)) {
    for (const int column : {j, log.velocity(j), log.acceleration(j), log.torque(j)}) {
      values[stretch_of(chosen[k], rows.rows(), folds)].push_back(rows(chosen[k], column));
    }
  }
  SlowRows slow;
  for (const std::vector<double>& own : values) {
    slow.emplace_back(Eigen::Map<const RowMatrix>(own.data(), size_of(own) / 4, 4));
  }
  return slow;
}

/// The static friction of joint `j`, from rows (q, qd, qdd, error) in time order. It is as coarse
/// as `folds` held-out stretches allow, and empty unless all but one of them gain. They are
/// stretches of time: an arm often rests in one pose only, which stretches of motion would hold out
/// all at once.
template <class Lazy = void>
inline StaticFriction fit_static_friction(const RowsView& rows, const LogSurvey& log, int j,
                                          int folds, std::uint64_t seed) {
  StaticFriction shape{
      arm_recipe::friction_speed * log.spread[log.velocity(j)], log.mean[j], Vector3::Zero(), {}};
  std::vector<Index> chosen;
  for (Index i = 0; i < rows.rows(); ++i) {
    if (shape.share(rows(i, log.velocity(j))) > 0.5) {
      chosen.push_back(i);
    }
  }
  FrictionFit best{{}, Vector<Dynamic>::Zero(folds)};
  if (size_of(chosen) < 4 * arm_recipe::rows_per_friction_component) {
    return best.friction;
  }
  const SlowRows slow = slow_rows(rows, log, j, chosen, arm_recipe::friction_rows, folds);
  const SlowRows few = slow_rows(rows, log, j, chosen, arm_recipe::friction_trial_rows, folds);
  const double for_each_row =
      arm_recipe::friction_gain * rows.col(log.torque(j)).squaredNorm() / size_of(chosen);
  const double worthwhile =
      for_each_row * std::min<double>(size_of(chosen), arm_recipe::friction_rows);
  const auto is_hopeless = [&] {
    return size_of(chosen) > 3 * arm_recipe::friction_trial_rows &&
           fit_friction_shape(few, shape, seed).gains.sum() <
               arm_recipe::friction_hope * for_each_row * arm_recipe::friction_trial_rows;
  };
  for (const double resolution : arm_recipe::friction_resolutions) {
    for (const double by_position : {0.0, 1.0}) {
      shape.gains = {by_position / log.spread[j], 1 / (resolution * log.spread[log.velocity(j)]),
                     1 / (resolution * log.spread[log.acceleration(j)])};
      if (best.friction.components.empty() && is_hopeless()) {
        continue;
      }
      FrictionFit fit = fit_friction_shape(slow, shape, seed);
      if (fit.gains.sum() > best.gains.sum() + worthwhile &&
          (fit.gains.array() > 0).count() >= folds - 1) {
        best = std::move(fit);
      }
    }
  }
  return best.friction;
}

}  // namespace ilr::detail
