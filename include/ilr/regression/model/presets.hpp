#pragma once

#include <cmath>

#include "ilr/regression/model/pooling.hpp"
#include "ilr/regression/model/recipe.hpp"
#include "ilr/regression/options.hpp"

namespace ilr::detail {

/// All that differs between presets. The defaults describe one plain mixture.
struct PresetSettings {
  /// Many scales on a baseline, under one gate that ends in a flat fallback, with error bars from
  /// held-out rows. Otherwise there is one mixture, which starts from `max_components`.
  bool pooled = false;
  /// The paper's priors and concentration, and distances between inputs alone.
  bool authors_priors = false;
  /// Merge and delete components. The number that is left sets the pace of later growth.
  bool moves = false;
  Start start = Start::kmeans;
  int max_iterations = 200;
  /// VBEM stops at a gain of this many nats for each row, plus this many for each value.
  double row_tolerance = 0;
  double value_tolerance = 0;
  int update_iterations = 3;
  double rows_per_component = 26;  ///< The paper's share on SARCOS.
  double cutoff = 0;
  Fallback fallback = Fallback::linear;

  /// Before held-out rows have chosen the tilt.
  [[nodiscard]] Pooling pooling(int inputs) const {
    if (!pooled) {
      return {1, 0, cutoff, 0};
    }
    const double sparse = recipe::sparsity(inputs);
    return {1 + (recipe::temperature - 1) * std::sqrt(sparse), recipe::gate_freedom, cutoff,
            recipe::low_tilt + recipe::dense_tilt * (1 - sparse)};
  }
};

inline PresetSettings settings_of(Preset preset) {
  PresetSettings settings;
  switch (preset) {
    case Preset::standard:
      settings.pooled = true;
      settings.start = Start::nested_kmeans;
      settings.max_iterations = recipe::max_iterations;
      settings.value_tolerance = recipe::tolerance;
      settings.update_iterations = 0;  // VBEM on a batch measured no better than its start.
      settings.rows_per_component = recipe::rows_per_component;
      settings.cutoff = recipe::cutoff;
      break;
    case Preset::paper:
      settings.authors_priors = true;
      settings.value_tolerance = 1e-3;
      settings.fallback = Fallback::mean;
      break;
    case Preset::single:
      settings.moves = true;
      settings.row_tolerance = 1e-4;
      settings.cutoff = 6e-3;  // Its gate is sharp.
      break;
  }
  return settings;
}

}  // namespace ilr::detail
