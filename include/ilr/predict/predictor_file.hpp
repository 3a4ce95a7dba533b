#pragma once

#include <algorithm>
#include <cstdio>
#include <functional>
#include <optional>
#include <string>

#include "ilr/core/error.hpp"
#include "ilr/predict/access.hpp"
#include "ilr/predict/arm_file.hpp"
#include "ilr/predict/narrow_records.hpp"
#include "ilr/storage/envelope.hpp"
#ifdef ILR_HAS_EXCEPTIONS
#include "ilr/storage/atomic_file.hpp"
#endif

namespace ilr {
namespace detail {

/// The first part of a model file (docs/internals/file-format.md).
///
/// `predict/frozen_model.hpp` says how these make a prediction.
///
/// 1. u degree, u K (the components, with the fallback), u the end of those on the trend, the
///    cutoff
/// 2. Input origins and gains (m each), output origins and units (d each), the linear and the
///    fallback coefficients ((1+m)·d each), the rotation (m·m)
/// 3. A trend: u knots, their positions (m·knots) and values (m·knots·d); with any knots, its
///    affine part ((1+m)·d); u 1 if it has products, and then their weights (d triangles of m rows)
/// 4. Calibration: u knots, their supports, familiarities and widths, output widths and floors (d
///    each), the fringe
/// 5. u 1 if there are names, and then m+d names, each a u length and UTF-8
/// 6. (4) u 1 if the records are narrow. Then K records of 32-bit floats: the gate's peak and
///    exponent; its rows (bᵢ, Wᵢ₀ … Wᵢᵢ); slopes ((1+n)·d); the leverage triangle (1+n rows);
///    degrees of freedom and the joint and marginal log peaks; the noise triangle (d rows)
/// 7. (2) u the kind of arm (none, older, (6) without memory, (6) with memory), and then the arm
/// 8. (3) u 1 if updates have set a factor on each output's error bars, and then those (d)
/// 9. (5) u 1 if the inputs' ranges are known, and then the lowest and the highest values (m each).
///    They stay unknown once a model holds rows from an earlier version.

inline void write_trend(ByteWriter& out, const Trend& trend) {
  out.integer(trend.knots);
  out.numbers(trend.positions);
  out.numbers(trend.values);
  out.numbers(trend.affine);
  out.integer(trend.products.empty() ? 0 : 1);
  out.numbers(trend.products);
}

inline bool ascends(const double* first, Index count) {
  return std::adjacent_find(first, first + count, std::greater_equal<>()) == first + count;
}

inline Trend read_trend(ByteReader& in, int inputs, int outputs) {
  Trend trend{inputs, outputs, in.integer(0, 1024), {}, {}, {}, {}};
  in.check(trend.knots != 1, "the trend has a single knot");
  trend.positions = in.reals(Index{inputs} * trend.knots);
  trend.values = in.reals(Index{inputs} * trend.knots * outputs);
  trend.affine = in.reals(trend.knots > 0 ? Index{1 + inputs} * outputs : 0);
  if (in.integer(0, trend.knots > 0 && inputs <= Trend::most_factors ? 1 : 0) == 1) {
    trend.products = in.reals(triangle(inputs) * outputs);
  }
  for (Index j = 0; in.ok() && j < inputs; ++j) {
    in.check(ascends(trend.positions.data() + j * trend.knots, trend.knots),
             "the knots are out of order");
  }
  return trend;
}

inline void write_calibration(ByteWriter& out, const Calibration& calibration) {
  out.integer(size_of(calibration.supports));
  out.numbers(calibration.supports);
  out.numbers(calibration.familiarities);
  out.numbers(calibration.widths);
  out.numbers(calibration.output_widths);
  out.numbers(calibration.output_floors);
  out.number(calibration.fringe);
}

inline Calibration read_calibration(ByteReader& in, int outputs) {
  const int knots = in.integer(2, 1024);
  Calibration calibration{in.reals(knots),
                          in.reals(knots, 0, 1),
                          in.reals(knots, 1e-6, 1e6),
                          in.reals(outputs, 1e-6, 1e6),
                          in.reals(outputs, 0, 1e30),
                          in.real()};
  in.check(in.ok() && ascends(calibration.supports.data(), knots),
           "the calibration is out of order");
  return calibration;
}

inline void write_frozen(ByteWriter& out, const FrozenModel& model) {
  out.integer(model.monomials.degree());
  out.integer(model.components);
  out.integer(model.trend_end);
  out.number(model.cutoff);
  for (const auto* part : {&model.input_origin, &model.input_gain, &model.output_origin,
                           &model.output_unit, &model.linear, &model.fallback, &model.rotation}) {
    out.numbers(*part);
  }
  write_trend(out, model.trend);
  write_calibration(out, model.calibration);
  out.integer(model.names.inputs.empty() ? 0 : 1);
  for (const auto* names : {&model.names.inputs, &model.names.outputs}) {
    for (const std::string& name : *names) {
      out.text(name);
    }
  }
  out.integer(model.narrow ? 1 : 0);
  if (model.narrow) {
    write_narrow_records(out, model);
  } else {
    out.numbers(model.records);
  }
  write_arm(out, model);
  out.integer(model.calibration.widening.empty() ? 0 : 1);
  out.numbers(model.calibration.widening);
  write_ranges(out, model.ranges);
}

/// The bytes of a file that holds a predictor alone.
inline std::string encode_frozen(const FrozenModel& model) {
  ByteWriter body;
  write_frozen(body, model);
  return seal(model_kind, model.inputs, model.outputs, body.bytes);
}

inline void check_records(ByteReader& in, const FrozenModel& model) {
  const RecordLayout layout = model.record();
  for (Index k = 0; in.ok() && k < model.components; ++k) {
    const float* record = &model.records[k * layout.size];
    const float* noise = record + layout.noise;
    bool valid = record[RecordLayout::exponent] > 0 && noise[RecordLayout::degrees_of_freedom] > 2;
    for (Index i = 0; i < model.outputs; ++i) {
      valid = valid && noise[RecordLayout::noise_factor + triangle(i) + i] > 1e-15F;
    }
    in.check(valid, "a component is not a distribution");
  }
}

/// The result means nothing unless `in.ok()`.
template <class Lazy = void>
inline FrozenModel read_frozen(ByteReader& in, const Envelope& envelope) {
  const int inputs = envelope.inputs;
  const int outputs = envelope.outputs;
  FrozenModel model;
  model.inputs = inputs;
  model.outputs = outputs;
  const int degree = in.integer(1, highest_degree);
  if (!in.check(Monomials::count(inputs, degree) <= most_features, "it has too many features")) {
    return model;
  }
  model.monomials = Monomials(inputs, degree);
  model.components = in.integer(2, 1 + most_components);
  model.trend_end = in.integer(1, model.components);
  model.cutoff = in.real(0, 0.5);
  model.input_origin = in.reals(inputs);
  model.input_gain = in.reals(inputs, 0);
  model.output_origin = in.reals(outputs);
  model.output_unit = in.reals(outputs, 1e-280);
  model.linear = in.reals(Index{1 + inputs} * outputs);
  model.fallback = in.reals(Index{1 + inputs} * outputs);
  model.rotation = in.reals(Index{inputs} * inputs, -2, 2);
  model.trend = read_trend(in, inputs, outputs);
  model.calibration = read_calibration(in, outputs);
  if (in.integer(0, 1) == 1) {
    for (int j = 0; j < inputs + outputs; ++j) {
      (j < inputs ? model.names.inputs : model.names.outputs).push_back(in.text());
    }
  }
  model.narrow =
      envelope.version >= 4 && in.integer(0, inputs == 3 * outputs && degree == 1 ? 1 : 0) == 1;
  model.records = model.narrow
                      ? read_narrow_records(in, model)
                      : in.reals<float>(model.components * model.record().size, -1e30, 1e30);
  check_records(in, model);
  if (envelope.version >= 2) {
    read_arm(in, model, envelope.version);
  }
  if (envelope.version >= 3) {
    model.calibration.widening = in.reals(Index{in.integer(0, 1)} * outputs, 1, 1e6);
  }
  model.ranges = read_ranges(in, inputs, envelope.version);
  return model;
}

/// Reads the predictor's part of a file's bytes. Returns why it cannot, or else nothing.
template <class Lazy = void>
inline std::string decode_frozen(std::string_view bytes, int inputs, int outputs,
                                 FrozenModel& model) {
  const Envelope envelope = open_envelope(model_kind, bytes, inputs, outputs);
  if (!envelope.fault.empty()) {
    return envelope.fault;
  }
  ByteReader in(envelope.body);
  model = read_frozen(in, envelope);
  return in.ok() ? std::string() : std::string("it is invalid: ") + in.fault();
}

/// Likewise for a file, of which it never holds the learner's part.
template <class Lazy = void>
inline std::string load_frozen(const std::string& path, int inputs, int outputs,
                               FrozenModel& model) {
  const File file(std::fopen(path.c_str(), "rb"));
  if (!file) {
    return last_system_error();
  }
  const long size = std::fseek(file.get(), 0, SEEK_END) == 0 ? std::ftell(file.get()) : -1;
  if (size > 0 && std::fseek(file.get(), 0, SEEK_SET) == 0) {
    return read_start_of_body(
        model_kind, file.get(), size, inputs, outputs,
        [&](ByteReader& in, const Envelope& envelope) { model = read_frozen(in, envelope); });
  }
  // Nothing bounds what the header of a pipe claims, until its bytes have come.
  std::string bytes;
  const std::string fault = read_sealed(model_kind, file, bytes);
  return fault.empty() ? decode_frozen(bytes, inputs, outputs, model) : fault;
}

}  // namespace detail

template <int In, int Out>
std::string Predictor<In, Out>::load(const std::string& path, const PredictorOptions& options) {
  detail::FrozenModel model;
  const char* const bad_options = detail::fault_in(options);
  std::string fault =
      bad_options != nullptr ? bad_options : detail::load_frozen(path, In, Out, model);
  if (fault.empty()) {
    *this = Predictor(detail::Tables(model), options);
  }
  return fault;
}

/// Reads a saved predictor, or that of a saved `Regressor`, without any of the learning code. If it
/// cannot, it gives nothing and says why in `error`. It works under `-fno-exceptions`.
template <int In = Dynamic, int Out = Dynamic>
std::optional<Predictor<In, Out>> try_load_predictor(const std::string& path, std::string& error,
                                                     const PredictorOptions& options = {}) {
  Predictor<In, Out> predictor;
  error = detail::Access::load(predictor, path, options);
  if (!error.empty()) {
    error = "cannot load " + path + ": " + error;
    return std::nullopt;
  }
  return predictor;
}

#ifdef ILR_HAS_EXCEPTIONS
/// Like `try_load_predictor`, but throws `Error`.
template <int In = Dynamic, int Out = Dynamic>
Predictor<In, Out> load_predictor(const std::string& path, const PredictorOptions& options = {}) {
  std::string error;
  if (auto predictor = try_load_predictor<In, Out>(path, error, options)) {
    return *predictor;
  }
  throw Error(error);
}

template <int In, int Out>
void Predictor<In, Out>::save(const std::string& path) const {
  if (!model_) {
    throw Error("cannot save " + path + ": the predictor is empty");
  }
  const std::string bytes = detail::encode_frozen(model_->frozen());
  detail::FrozenModel loaded;
  if (const std::string fault = detail::decode_frozen(bytes, In, Out, loaded); !fault.empty()) {
    throw Error("cannot save " + path + ", since it would not load: " + fault);
  }
  detail::replace_file(path, bytes);
}
#endif

}  // namespace ilr
