#pragma once

#include <cstdint>
#include <optional>

#include "ilr/arm/chain.hpp"
#include "ilr/arm/findings.hpp"
#include "ilr/core/monomials.hpp"
#include "ilr/mixture/options.hpp"

namespace ilr {

/// The recipe by which a `Regressor` learns (docs/internals/model.md).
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

/// What a model stands on (docs/arm.md).
enum class Structure {
  /// An arm if held-out motion speaks for one. It is tried with three inputs for each of up to 16
  /// outputs, under the standard preset.
  automatic,
  /// The physics of a serial arm. The inputs are its (q, qd, qdd), and the targets its torques.
  arm,
  /// No physics.
  none,
};

/// Its name, in static storage.
constexpr const char* to_string(Structure structure) noexcept {
  if (structure == Structure::automatic) {
    return "automatic";
  }
  return structure == Structure::arm ? "arm" : "none";
}

/// For a `Regressor`. The defaults are meant for any arm (docs/options.md).
struct RegressorOptions {
  Preset preset = Preset::standard;  ///< Only `standard` can have an arm.
  /// A ceiling on the total number of components, which bounds time and memory. 0 is 6,000, and
  /// beside an arm of over three joints it is fewer: 2,000 for seven. The other presets start from
  /// this many; with 0, from one for each 26 rows.
  int max_components = 0;
  /// Of the local polynomials, from 1 (affine) to 5.
  int degree = 1;
  /// Unset is `linear`, but `mean` for the `paper` preset, and the physics for an arm.
  std::optional<Fallback> fallback;
  /// For updates. Above 0, an arm follows a new payload. Without an arm, while new samples
  /// contradict the model, old ones fade by a factor e for this many new ones close by. 0 is never.
  double memory = 0;
  std::uint64_t seed = 1;  ///< The same rows and seed give the same model.
  /// 0 is one for each core. The model does not depend on it.
  int threads = 0;
  ProgressCallback progress;  ///< For fits, not updates. It may be empty.
  /// A model may also gain its arm in updates. With `none`, they leave an arm's geometry as it is.
  Structure structure = Structure::automatic;
  /// The arm's description, if there is one. The fit then always has an arm. Where the log
  /// disagrees with it, the log wins, and `LogFindings::description` says how.
  std::optional<Chain> chain = std::nullopt;
};

/// What `Regressor::fit` gives.
struct RegressorReport : FitReport {
  /// Rows that were left out for a value absurdly far from all others.
  Index spikes = 0;
  Structure structure = Structure::none;  ///< What was kept: `arm` or `none`.
  /// With an arm: the stretches that were left out, and what else is odd about the log.
  LogFindings findings = {};
};

namespace detail {

/// Where rows come from: a recording, or the control loop that the model is driving.
enum class Source { log, loop };

inline constexpr int default_ceiling = 6000;
inline constexpr int most_scales = 64;

inline int ceiling_of(const RegressorOptions& options) {
  return options.max_components > 0 ? options.max_components : default_ceiling;
}

inline bool demands_arm(const RegressorOptions& options) {
  return options.structure == Structure::arm || options.chain.has_value();
}

inline void validate(const RegressorOptions& options) {
  require(options.preset >= Preset::standard && options.preset <= Preset::single, "unknown preset");
  require(options.max_components >= 0 && options.max_components <= most_components,
          "max_components must be between 0 and 1000000");
  require(options.degree >= 1 && options.degree <= highest_degree,
          "degree must be between 1 and 5");
  require(is_non_negative(options.memory), "memory must not be negative");
  require(options.threads >= 0, "threads must not be negative");
  require(options.structure >= Structure::automatic && options.structure <= Structure::none,
          "unknown structure");
  if (demands_arm(options)) {
    require(options.structure != Structure::none, "a chain contradicts the structure none");
    require(options.preset == Preset::standard, "an arm needs the standard preset");
  }
}

inline void validate_sizes(Index inputs, Index outputs, int degree) {
  require(Monomials::count(inputs, degree) <= most_features,
          "the inputs and the degree give more than 1024 features");
  require(outputs <= most_outputs, "there are more than 1024 outputs");
}

}  // namespace detail
}  // namespace ilr
