#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "ilr/distributions/ridge.hpp"
#include "ilr/predict/narrow_records.hpp"
#include "ilr/regression/freeze/arrangement.hpp"

namespace ilr::detail {

/// The float nearest to `value` whose lower half is `lower`.
inline float nearest_ending_in(std::uint32_t lower, float value) {
  // Zero would become subnormal, and so slow.
  const std::uint32_t wanted = bits_of(std::abs(value) < 1e-15F ? 1e-15F : value);
  return float_of(((wanted - lower + 0x8000U) & 0xffff0000U) | lower);
}

/// Rounds the records as `write_narrow_records` needs them. Each row's constant makes up for the
/// rounding at the component's centre, so errors grow only with the distance from there.
/// Precondition: the degree is 1.
template <class Lazy = void>
inline void narrow_records(FrozenModel& model) {
  // A forged file can overflow a record, and NaN has no byte.
  if (!std::all_of(model.records.begin(), model.records.end(), is_finite)) {
    return;
  }
  const AnyMatrix centres = gate_centres(model);
  const Eigen::Map<const AnyMatrix> rotation(model.rotation.data(), model.inputs, model.inputs);
  const AnyMatrix transposed = rotation.transpose();
  const AnyMatrix inputs = Ridge(outer_product(transposed), Vector<Dynamic>::Zero(model.inputs))
                               .weights(product(transposed, centres));
  for (Index k = 0; k < model.components; ++k) {
    const auto pairs = [&](float& constant, float* row, Index count) {
      double sum = constant;
      for (Index j = 0; j < count; ++j) {
        const float rounded = j % 2 == 0 ? nearest_ending_in(0, row[j])
                                         : nearest_ending_in(bits_of(row[j - 1]) >> 16U, row[j]);
        sum += (row[j] - rounded) * centres(j, k);
        row[j] = rounded;
      }
      constant = static_cast<float>(sum);
    };
    const auto bytes = [&](float& constant, const ByteRow<float>& row) {
      const float unit = std::ldexp(1.0F, row.exponent());
      double sum = constant;
      for (Index j = 0; j < row.count; ++j) {
        const float rounded =
            unit * static_cast<float>(static_cast<int>(row[j] / unit + 128.5F) - 128);
        sum += (row[j] - rounded) * inputs(j, k);
        row[j] = rounded;
      }
      constant = static_cast<float>(sum);
    };
    visit_narrow(
        model, &model.records[k * model.record().size], [](float /*whole*/) {}, pairs, bytes);
  }
  model.narrow = true;
}

}  // namespace ilr::detail
