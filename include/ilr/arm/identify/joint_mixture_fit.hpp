#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "ilr/arm/identify/sample.hpp"
#include "ilr/mixture/local_regression.hpp"
#include "ilr/mixture/truncated_dp_mixture.hpp"

/// Infinite Local Regression on one joint's own state.
namespace ilr::detail {

/// For features and errors of unit variance.
template <class Lazy = void>
inline LocalRegression<Dynamic, Dynamic> joint_mixture_prior() {
  constexpr int inputs = JointMixture::inputs;
  const Wishart<Dynamic> gate(
      AnyMatrix::Identity(inputs, inputs) * arm_recipe::mixture_gate_precision, inputs + 1);
  const Wishart<Dynamic> noise(AnyMatrix::Identity(1, 1), 3);
  AnyMatrix strengths =
      arm_recipe::mixture_slope_rows * AnyMatrix::Identity(1 + inputs, 1 + inputs);
  strengths(0, 0) = arm_recipe::mixture_level_rows;
  return LocalRegression<Dynamic, Dynamic>({Vector<Dynamic>::Zero(inputs), 0.01, gate},
                                           {AnyMatrix::Zero(1, 1 + inputs), strengths, noise})
      .with_floors(Vector<Dynamic>::Constant(inputs, arm_recipe::mixture_gate_floor),
                   Vector<Dynamic>::Constant(inputs, arm_recipe::mixture_expert_floor));
}

/// `share` is that of the rows which the component holds.
template <class Lazy = void>
inline JointMixture::Component frozen_component(const LocalRegression<Dynamic, Dynamic>& posterior,
                                                double share) {
  using Layout = JointMixtureLayout;
  const StudentT<Dynamic> gate = posterior.gate().predictive();
  const AnyMatrix whitening = lower_inverse(gate.scale_factor());
  std::array<double, Layout::parts> component{};
  component[Layout::weight] = share * whitening.diagonal().prod() / arm_recipe::mixture_outside;
  component[Layout::level] = posterior.expert().mean()(0, 0);
  for (int i = 0; i < Layout::inputs; ++i) {
    component[Layout::slopes + i] = posterior.expert().mean()(0, 1 + i);
    for (int k = 0; k <= i; ++k) {
      const double entry = whitening(i, k) / std::sqrt(arm_recipe::mixture_freedom);
      component[Layout::whitening + triangle(i) + k] = entry;
      component[Layout::shifts + i] -= entry * gate.mean()[k];
    }
  }
  return JointMixture::narrowed(component);
}

/// A joint's mixture without each of `folds` stretches of time, and last that of all rows. `table`
/// has rows (features, error). All are scaled by the share that does best on the held-out
/// stretches, and are empty if that gains too little.
template <class Lazy = void>
inline std::vector<JointMixture> fit_joint_mixtures(const RowMatrix& table, int folds,
                                                    std::uint64_t seed) {
  constexpr int inputs = JointMixture::inputs;
  FitOptions options;
  options.components = static_cast<int>(std::min<Index>(
      arm_recipe::mixture_components, table.rows() / arm_recipe::rows_per_mixture_component));
  if (options.components < 2 || !table.unaryExpr(&is_learnable).all()) {
    return std::vector<JointMixture>(folds + 1);
  }
  const Moments<Dynamic> moments = moments_of(Data{table});
  JointMixture shape;
  shape.unit = std::max(table.col(inputs).norm() / std::sqrt(table.rows()), 1e-30);
  RowMatrix standard(table.rows(), inputs + 1);
  for (int i = 0; i < inputs; ++i) {
    const double spread = std::sqrt(moments.variance()[i]);
    // Only the position and the acceleration have units. The others' own size is about 1.
    shape.origin[i] = moments.mean()[i];
    shape.gains[i] = i < JointFeatures::acceleration
                         ? 1 / std::max(spread, 0.1)
                         : (spread > 1e-14 * std::abs(shape.origin[i]) + 1e-30 ? 1 / spread : 0);
    standard.col(i) = (table.col(i).array() - shape.origin[i]) * shape.gains[i];
  }
  standard.col(inputs) = table.col(inputs) / shape.unit;

  options.metric = Vector<Dynamic>::Ones(inputs + 1) - Vector<Dynamic>::Unit(inputs + 1, inputs);
  options.moves = false;
  options.max_iterations = arm_recipe::mixture_iterations;
  options.tolerance = 0.01;
  options.seed = seed;
  options.threads = 1;
  TruncatedDPMixture<LocalRegression<Dynamic, Dynamic>> mixture(joint_mixture_prior(),
                                                                options.components);
  mixture.fit(standard, options);

  std::vector<std::vector<Index>> stretches(folds);
  for (Index i = 0; i < table.rows(); ++i) {
    stretches[stretch_of(i, table.rows(), folds)].push_back(i);
  }
  // Each fold keeps the components, and sums them without its own stretch.
  std::vector<std::vector<Moments<Dynamic>>> sums(
      folds + 1, std::vector<Moments<Dynamic>>(mixture.size(), Moments<Dynamic>(inputs + 1)));
  for (int s = 0; s < folds; ++s) {
    const auto own = mixture.summarize(rows_at(standard, stretches[s]), 1).components;
    for (int fold = 0; fold <= folds; ++fold) {
      for (int k = 0; fold != s && k < mixture.size(); ++k) {
        sums[fold][k] += own[k];
      }
    }
  }
  std::vector<JointMixture> fits(folds + 1, shape);
  double product = 0;
  double square = 1e-300;
  for (int fold = 0; fold <= folds; ++fold) {
    for (const Moments<Dynamic>& own : sums[fold]) {
      if (own.weight() >= 1) {
        fits[fold].components.push_back(frozen_component(
            mixture.prior().updated(own), own.weight() / static_cast<double>(table.rows())));
      }
    }
    for (Index k = 0; fold < folds && k < size_of(stretches[fold]); ++k) {
      JointMixture::Features features{};
      std::copy_n(&table(stretches[fold][k], 0), inputs, features.begin());
      const double torque = fits[fold].at(features) / shape.unit;
      product += torque * standard(stretches[fold][k], inputs);
      square += torque * torque;
    }
  }
  const double share = std::clamp(product / square, 0.0, 1.0);
  const bool pays = share * (2 * product - share * square) >
                    arm_recipe::mixture_gain * static_cast<double>(table.rows());
  for (JointMixture& fit : fits) {
    fit.unit *= share;
  }
  return pays ? fits : std::vector<JointMixture>(folds + 1);
}

}  // namespace ilr::detail
