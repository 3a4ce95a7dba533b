#pragma once

#include <cstdint>
#include <optional>

#include "ilr/core/monomials.hpp"
#include "ilr/mixture/options.hpp"

namespace ilr {

enum class Preset {
  /// Mixtures at many scales under one gate, calibrated on held-out stretches of the log.
  standard,
  /// One mixture with the authors' priors. It memorises the recorded path (docs/results.md).
  paper,
  /// One mixture with the standard priors, whose components are merged and deleted while that
  /// raises the bound. It finds the pieces of a function; it is slower and less accurate on an arm.
  single,
};

/// What the mean becomes far from all data.
enum class Fallback { linear, mean, zero };

struct RegressorOptions {
  Preset preset = Preset::standard;
  /// A ceiling on the total number of components, which bounds time and memory. 0 is 6,000. The
  /// other presets start from this many; with 0, from one for each 26 rows.
  int max_components = 0;
  /// Of the local polynomials, from 1 (affine) to 5.
  int degree = 1;
  /// Unset is `linear`, but `mean` for the `paper` preset.
  std::optional<Fallback> fallback;
  /// For updates: old samples fade by a factor e for this many new ones close by. 0 is never.
  double memory = 0;
  std::uint64_t seed = 1;
  /// 0 is one for each core. The model does not depend on it.
  int threads = 0;
  ProgressCallback progress;
};

struct RegressorReport : FitReport {
  /// Rows that were left out for a value absurdly far from all others (docs/data.md, "Spikes").
  Index spikes = 0;
};

namespace detail {

inline constexpr int default_ceiling = 6000;
inline constexpr int most_scales = 64;

inline int ceiling_of(const RegressorOptions& options) {
  return options.max_components > 0 ? options.max_components : default_ceiling;
}

inline void validate(const RegressorOptions& options) {
  require(options.preset >= Preset::standard && options.preset <= Preset::single, "unknown preset");
  require(options.max_components >= 0 && options.max_components <= most_components,
          "max_components must be between 0 and 1000000");
  require(options.degree >= 1 && options.degree <= highest_degree,
          "degree must be between 1 and 5");
  require(is_non_negative(options.memory), "memory must not be negative");
  require(options.threads >= 0, "threads must not be negative");
}

inline void validate_sizes(Index inputs, Index outputs, int degree) {
  require(Monomials::count(inputs, degree) <= most_features,
          "the inputs and the degree give more than 1024 features");
  require(outputs <= most_outputs, "there are more than 1024 outputs");
}

}  // namespace detail
}  // namespace ilr
