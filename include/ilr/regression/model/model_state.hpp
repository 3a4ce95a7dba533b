#pragma once

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "ilr/mixture/truncated_dp_mixture.hpp"
#include "ilr/predict/frozen_model.hpp"
#include "ilr/regression/model/experience.hpp"
#include "ilr/regression/model/presets.hpp"
#include "ilr/regression/model/priors.hpp"
#include "ilr/regression/model/scale_sizes.hpp"

namespace ilr::detail {

/// What a regressor has learned, apart from its mixtures.
struct Knowledge {
  Preset preset = Preset::standard;
  /// Or null. With an arm, the targets of all that follows are what it leaves of the torques.
  std::shared_ptr<const ArmModel> arm;
  /// With an arm, the moments of the raw rows (x, y) that it was fitted to, for a chosen fallback.
  Moments<Dynamic> logged;
  Frame frame;
  Totals totals;
  PriorParameters prior;
  /// The rows, and the variances of (f, r), from which the prior was made.
  double prior_rows = 0;
  Vector<Dynamic> prior_variances;
  Pooling pooling;
  /// From held-out rows. A model that was only ever updated has none.
  std::optional<Calibration> calibration;
  /// How many components the finest scale has earned.
  double finest = 1;
  double rows_per_component = 1;  ///< How many more rows earn it another.
  /// As `Calibration::widening`.
  std::vector<double> widening;
  Experience experience;
  InputRanges ranges;
  /// What last changed it. Only after a fit may its predictor be narrow: one that goes on learning
  /// must agree with the tables that are published as it learns. One that was saved without an edge
  /// must predict as it did.
  enum class Origin { update, fit, file_without_edge };
  Origin origin = Origin::update;

  /// The number of rows learned.
  [[nodiscard]] double rows() const { return totals.targets.weight() + experience.weightless_rows; }

  /// The standard deviation of each raw input, or its unit if it never moved.
  template <class Lazy = void>
  [[nodiscard]] Vector<Dynamic> input_spreads() const {
    return Spreads(frame, totals.targets).columns.cwiseProduct(frame.unit).head(frame.inputs);
  }

  [[nodiscard]] PresetSettings settings() const { return settings_of(preset); }

  void start(Preset chosen, int inputs) {
    preset = chosen;
    pooling = settings().pooling(inputs);
    rows_per_component = settings().rows_per_component;
  }

  template <class Lazy = void>
  [[nodiscard]] Vector<Dynamic> metric() const {
    return metric_for(settings(), frame, totals, arm != nullptr);
  }

  template <class Lazy = void>
  void renew_prior() {
    prior = prior_for(settings(), frame, totals, arm != nullptr);
    prior_rows = totals.residuals.weight();
    prior_variances = totals.residuals.variance();
  }
};

using Scale = TruncatedDPMixture<LocalModel>;

/// All that a regressor has learned. It is empty until it has a scale.
struct ModelState : Knowledge {
  std::vector<Scale> scales;  ///< Coarsest first.

  [[nodiscard]] std::vector<int> sizes() const {
    std::vector<int> result;
    result.reserve(scales.size());
    for (const Scale& scale : scales) {
      result.push_back(scale.size());
    }
    return result;
  }

  [[nodiscard]] int components() const {
    int count = 0;
    for (const Scale& scale : scales) {
      count += scale.size();
    }
    return count;
  }
};

/// A truncation that leaves scale `index` room for any size that `scale_sizes` gives it.
inline int truncation_for(int index) { return index == 0 ? 1 : 2 * scale_capacity(index); }

/// An empty mixture for scale `index`, which is to start with `size` components.
template <class Lazy = void>
Scale empty_scale(const Knowledge& knowledge, const RegressorOptions& options, int index,
                  int size) {
  const auto prior = to_component(knowledge.prior);
  if (!knowledge.settings().pooled) {
    return {prior, std::max(size, ceiling_of(options)),
            knowledge.settings().authors_priors ? size : 1.0};
  }
  return {prior, truncation_for(index)};
}

/// The most components that this model may grow to. An older one keeps those that it has.
inline int ceiling_of(const ModelState& state, const RegressorOptions& options) {
  if (options.max_components > 0 || !state.arm) {
    return ceiling_of(options);
  }
  const Index affordable =
      recipe::arm_gate_numbers / GateLayout::entries_before(state.frame.inputs);
  return std::max(static_cast<int>(std::min<Index>(affordable, default_ceiling)),
                  state.components());
}

/// The sizes that the scales may have now.
inline std::vector<int> earned_sizes(const Knowledge& knowledge, int ceiling) {
  if (!knowledge.settings().pooled) {
    return {static_cast<int>(std::clamp<double>(knowledge.finest, 1, ceiling))};
  }
  return scale_sizes(knowledge.finest, ceiling);
}

}  // namespace ilr::detail
