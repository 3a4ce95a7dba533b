#pragma once

#include <cstdint>
#include <string>

#include "ilr/regression/model/model_file.hpp"
#include "ilr/regression/model/row_sums.hpp"

/// The file of a `RegressorStatistics` (docs/internals/file-format.md). Its body is u the model's
/// fingerprint, u n, the two moments of a learner's item 3, u scales, and for each a u count and
/// its moments. (5) The ranges follow, as in a predictor's item 9.
namespace ilr::detail {

/// A number that changes whenever the model learns. Saved statistics hold it, so it must stay the
/// same for a saved model in every release.
template <class Lazy = void>
std::uint32_t fingerprint(const ModelState& state) {
  ByteWriter out;
  write_knowledge(out, state);
  out.numbers(state.experience.change.shift);
  for (const auto& scale : state.scales) {
    for (const auto& statistics : scale.statistics()) {
      out.number(statistics.weight());
    }
  }
  return crc32(out.bytes);
}

template <class Lazy = void>
inline std::string encode_sums(const RowSums& sums) {
  ByteWriter out;
  out.number(sums.model);
  out.integer(sums.totals.residuals.dim() - sums.outputs);
  write_moments(out, sums.totals.targets);
  write_moments(out, sums.totals.residuals);
  out.integer(size_of(sums.scales));
  for (const auto& scale : sums.scales) {
    write_moments_list(out, scale);
  }
  write_ranges(out, sums.ranges);
  const int inputs = static_cast<int>(sums.totals.targets.dim()) - sums.outputs;
  return seal(statistics_kind, inputs, sums.outputs, out.bytes);
}

/// Throws `Error` unless the bytes are whole and valid.
template <class Lazy = void>
inline RowSums decode_sums(std::string_view bytes) {
  const Envelope envelope = open_envelope(statistics_kind, bytes, Dynamic, Dynamic);
  require(envelope.fault.empty(), envelope.fault.c_str());
  ByteReader in(envelope.body);
  RowSums sums;
  sums.model = in.number<std::uint32_t>();
  sums.outputs = envelope.outputs;
  const int columns = in.integer(envelope.inputs, most_features) + envelope.outputs;
  sums.totals = {read_moments(in, envelope.inputs + envelope.outputs, 1),
                 read_moments(in, columns, 1)};
  sums.scales.resize(in.integer(1, most_scales));
  for (auto& scale : sums.scales) {
    scale = read_moments_list(in, 1 + most_components, columns, 0);
  }
  sums.ranges = read_ranges(in, envelope.inputs, envelope.version);
  in.check(in.at_end(), "it holds more than it claims");
  require_valid(in);
  return sums;
}

}  // namespace ilr::detail
