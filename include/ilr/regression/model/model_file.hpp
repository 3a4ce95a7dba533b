#pragma once

#include <string>
#include <utility>
#include <vector>

#include "ilr/predict/predictor_file.hpp"
#include "ilr/regression/model/experience_file.hpp"
#include "ilr/regression/model/model_state.hpp"
#include "ilr/regression/model/options_file.hpp"
#include "ilr/storage/atomic_file.hpp"

/// The second part of a model file: what learning needs (docs/internals/file-format.md).
///
/// *Moments* are a weight, a mean and the triangle of the scatter. Posteriors are recomputed from
/// them and the saved prior, so a change of defaults does not change a saved model. With an arm,
/// the targets here are what it leaves of the torques.
///
/// 1. Options: u ceiling, u fallback (unset, linear, mean, zero), memory, the 64-bit seed; (2) u
///    structure (automatic, arm, none) and u links of a given chain. Each link has u type
///    (revolute, prismatic), rotation (9), origin (3), axis (3), mass, centre of mass (3) and
///    inertia (9). Gravity (3) follows if there are any.
/// 2. u preset (standard, paper, single), origins and units (m+d each), the linear baseline and
///    least squares' difference from it ((1+m)·d each), a trend as in the predictor, u the number
///    of scales on the trend
/// 3. The moments of all rows: of inputs and targets (m+d), and of features and residuals (n+d)
/// 4. The prior: m₀, λ₀, ν₀, the Cholesky factor of L₀⁻¹, η₀, the expert's joint factor (1+n+d
///    rows), the gate's floor (m), the expert's floor (n); then the rows and the variances (n+d)
///    that it was made for
/// 5. Temperature, the most degrees of freedom, cutoff, tilt; the finest scale's earned size, the
///    rows that earn one more; u a count that is ignored, and written as 0; u 1 if calibrated on
///    held-out rows; with an arm, the moments of the raw rows that it was fitted to (m+d)
/// 6. (3) The experience, as in experience_file.hpp
/// 7. u scales, and for each u truncation, concentration, u components and their moments (n+d)
namespace ilr::detail {

template <class Lazy = void>
inline void write_prior(ByteWriter& out, const PriorParameters& prior) {
  out.numbers(prior.gate_mean);
  out.number(prior.gate_strength);
  out.number(prior.gate_freedom);
  write_triangle(out, prior.gate_factor);
  out.number(prior.expert_freedom);
  write_triangle(out, prior.expert_factor);
  out.numbers(prior.gate_floor);
  out.numbers(prior.expert_floor);
}

template <class Lazy = void>
inline PriorParameters read_prior(ByteReader& in, const Frame& frame) {
  return {read_column(in, frame.inputs),
          in.real(1e-18, 1e18),
          in.real(frame.inputs, 1e18),
          read_triangle(in, frame.inputs, 1e-280),
          in.real(frame.outputs + 1.5, 1e18),
          read_triangle(in, 1 + frame.features() + frame.outputs, 1e-280),
          read_column(in, frame.inputs, 0),
          read_column(in, frame.features(), 0)};
}

template <class Lazy = void>
inline void write_knowledge(ByteWriter& out, const Knowledge& knowledge) {
  out.integer(static_cast<int>(knowledge.preset));
  out.numbers(knowledge.frame.origin);
  out.numbers(knowledge.frame.unit);
  out.numbers(knowledge.frame.baseline.linear);
  out.numbers(knowledge.frame.baseline.withheld);
  write_trend(out, knowledge.frame.baseline.trend);
  out.integer(knowledge.frame.coarse_scales);
  write_moments(out, knowledge.totals.targets);
  write_moments(out, knowledge.totals.residuals);
  write_prior(out, knowledge.prior);
  out.number(knowledge.prior_rows);
  out.numbers(knowledge.prior_variances);
  const Pooling& pooling = knowledge.pooling;
  for (const double value : {pooling.temperature, pooling.freedom, pooling.cutoff, pooling.tilt}) {
    out.number(value);
  }
  out.number(knowledge.finest);
  out.number(knowledge.rows_per_component);
  out.integer(0);
  out.integer(knowledge.calibration ? 1 : 0);
  if (knowledge.arm) {
    write_moments(out, knowledge.logged);
  }
}

/// `frozen` is the file's first part, which holds what both share.
template <class Lazy = void>
inline Knowledge read_knowledge(ByteReader& in, const FrozenModel& frozen) {
  Knowledge knowledge;
  knowledge.preset = static_cast<Preset>(in.integer(0, 2));
  knowledge.arm = frozen.arm;
  if (frozen.narrow) {
    knowledge.origin = Knowledge::Origin::fit;
  } else if (frozen.edge.end <= no_edge.end && frozen.far_mean.empty()) {
    knowledge.origin = Knowledge::Origin::file_without_edge;
  }
  knowledge.ranges = frozen.ranges;
  knowledge.widening = frozen.calibration.widening;
  Frame& frame = knowledge.frame;
  frame.inputs = frozen.inputs;
  frame.outputs = frozen.outputs;
  frame.monomials = frozen.monomials;
  const Index columns = frame.inputs + frame.outputs;
  frame.origin = read_column(in, columns);
  frame.unit = read_column(in, columns, 1e-280);
  const Index affine_size = Index{1 + frame.inputs} * frame.outputs;
  frame.baseline = {in.reals(affine_size), in.reals(affine_size),
                    read_trend(in, frame.inputs, frame.outputs)};
  frame.coarse_scales = in.integer(0, most_scales);
  knowledge.totals = {read_moments(in, columns, 1),
                      read_moments(in, frame.features() + frame.outputs, 1)};
  knowledge.prior = read_prior(in, frame);
  knowledge.prior_rows = in.real(0);
  knowledge.prior_variances = read_column(in, frame.features() + frame.outputs, 0);
  const double least_freedom = knowledge.settings().pooled ? 1 : 0;
  knowledge.pooling = {in.real(0.01, 100), in.real(least_freedom, 1e6), in.real(0, 0.5),
                       in.real(0, 20)};
  knowledge.finest = in.real(0, 1e18);
  knowledge.rows_per_component = in.real(1);
  in.integer(0, 1 << 30);  // Older versions counted spikes here.
  if (in.integer(0, 1) == 1) {
    knowledge.calibration = frozen.calibration;
  }
  if (knowledge.arm) {
    knowledge.logged = read_moments(in, columns, 1);
  }
  return knowledge;
}

template <class Lazy = void>
std::string encode_model(const FrozenModel& frozen, const ModelState& state,
                         const RegressorOptions& options) {
  ByteWriter out;
  write_frozen(out, frozen);
  write_options(out, options);
  write_knowledge(out, state);
  write_experience(out, state.experience, frozen);
  out.integer(size_of(state.scales));
  for (const Scale& scale : state.scales) {
    out.integer(scale.truncation());
    out.number(scale.concentration());
    write_moments_list(out, scale.statistics());
  }
  return seal(model_kind, frozen.inputs, frozen.outputs, out.bytes);
}

/// All that a model file holds.
struct SavedModel {
  ModelState state;
  RegressorOptions options;
  FrozenModel predictor;
  std::uint32_t version = 0;
  bool can_learn = false;  ///< If not, only `predictor` and `version` are set.
};

inline void require_valid(const ByteReader& in) {
  if (!in.ok()) {
    throw Error(std::string("it is invalid: ") + in.fault());
  }
}

/// Throws `Error` unless the bytes are a whole, valid model of these sizes. Unless it is `Whole`,
/// the result has no scales, which take most of the time, and a predictor alone will do.
template <bool Whole = true>
SavedModel decode_model(std::string_view bytes, int inputs = Dynamic, int outputs = Dynamic) {
  const Envelope envelope = open_envelope(model_kind, bytes, inputs, outputs);
  require(envelope.fault.empty(), envelope.fault.c_str());
  ByteReader in(envelope.body);
  SavedModel saved;
  saved.predictor = read_frozen(in, envelope);
  const FrozenModel& frozen = saved.predictor;
  require_valid(in);
  saved.version = envelope.version;
  saved.can_learn = !in.at_end();
  if (!saved.can_learn) {
    require(!Whole, "it holds only a predictor, which cannot learn; load_predictor reads it");
    return saved;
  }
  saved.options = read_options(in, envelope.version);
  require_valid(in);
  saved.state = {read_knowledge(in, frozen), {}};
  if (envelope.version >= 3) {
    saved.state.experience = read_experience(in, frozen, envelope.version);
  }
  require_valid(in);
  ModelState& state = saved.state;
  saved.options.preset = state.preset;
  saved.options.degree = frozen.monomials.degree();
  validate(saved.options);
  const auto prior = to_component(state.prior);
  int components = 0;
  for (int left = in.integer(1, state.settings().pooled ? most_scales : 1); left > 0; --left) {
    const int truncation = in.integer(1, 2 * most_components);
    const double concentration = in.real(1e-18, 1e18);
    auto statistics = read_moments_list(in, truncation, prior.dim(), 1e-300);
    require_valid(in);
    components += size_of(statistics);
    if constexpr (Whole) {
      state.scales.emplace_back(prior, truncation, concentration);
      state.scales.back().assign({std::move(statistics)});
    }
  }
  in.check(in.at_end() && components + 1 == frozen.components, "its two parts disagree");
  require_valid(in);
  return saved;
}

/// Saves a model, unless it could not be loaded again.
template <class Lazy = void>
void save_model(const std::string& path, const FrozenModel& frozen, const ModelState& state,
                const RegressorOptions& options) {
  const std::string bytes = encode_model(frozen, state, options);
  try {
    decode_model<false>(bytes);
  } catch (const Error& error) {
    throw Error("cannot save " + path + ", since it would not load: " + error.what());
  }
  replace_file(path, bytes);
}

/// Reads a file and hands its bytes to `decode`. Errors name the file.
template <class Decode>
auto load_file(const FileKind& kind, const std::string& path, const Decode& decode) {
  try {
    std::string bytes;
    const std::string fault = read_sealed(kind, File(std::fopen(path.c_str(), "rb")), bytes);
    require(fault.empty(), fault.c_str());
    return decode(bytes);
  } catch (const std::runtime_error& error) {
    throw Error("cannot load " + path + ": " + error.what());
  }
}

}  // namespace ilr::detail
