#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "ilr/predict/frozen_model.hpp"
#include "ilr/storage/bytes.hpp"

/// Records with fewer digits, for large mixtures beside an arm.
///
/// That changes the test error of real arms by under 0.2%. The parts of a record keep their order:
/// - The peak, the exponent, and all from the degrees of freedom on are 32-bit floats.
/// - A row of the gate is bᵢ, and then one 32-bit float for each two entries. That float is the
///   second entry, and its lower 16 bits, shifted up, are the first. A last entry without a partner
///   is the upper 16 bits of its float.
/// - The slopes of each output, and then each row of the leverage, are the constant as a 32-bit
///   float, a byte e, and a byte v for each further entry, which is (v − 128) · 2^(e − 128).
namespace ilr::detail {

/// Every `stride`-th number from `first` on, which in a narrow record are whole multiples, up to
/// 127, of one power of two.
template <class Float>
struct ByteRow {
  Float* first;
  Index count;
  Index stride;

  Float& operator[](Index k) const { return first[k * stride]; }

  /// The exponent of the least power that will do.
  [[nodiscard]] int exponent() const {
    float largest = 0x1p-90F;
    for (Index k = 0; k < count; ++k) {
      largest = std::max(largest, std::abs((*this)[k]));
    }
    const int least = std::ilogb(largest) - 6;
    return std::ldexp(largest, -least) > 127 ? least + 1 : least;
  }
};

/// Visits a record in its order. `whole(number)` gets those that stay floats. `pairs(constant,
/// row, count)` gets each row of the gate, and `bytes(constant, row)` the slopes of each output and
/// each row of the leverage.
template <class Float, class Whole, class Pairs, class Bytes>
void visit_narrow(const SharedParts& model, Float* record, const Whole& whole, const Pairs& pairs,
                  const Bytes& bytes) {
  const RecordLayout layout = model.record();
  std::for_each(record, record + RecordLayout::gate, whole);
  for (Index row = 0; row < model.inputs; ++row) {
    Float* start = record + RecordLayout::gate + GateLayout::entries_before(row);
    pairs(*start, start + 1, row + 1);
  }
  for (Index i = 0; i < model.outputs; ++i) {
    Float* start = record + layout.slopes + i;
    bytes(*start, ByteRow<Float>{start + model.outputs, model.terms() - 1, model.outputs});
  }
  for (Index row = 0; row < model.terms(); ++row) {
    Float* start = record + layout.leverage + triangle(row);
    bytes(*start, ByteRow<Float>{start + 1, row, 1});
  }
  std::for_each(record + layout.noise, record + layout.size, whole);
}

/// Precondition: the model is narrow.
inline void write_narrow_records(ByteWriter& out, const FrozenModel& model) {
  const auto whole = [&](float value) { out.number(value); };
  const auto pairs = [&](float constant, const float* row, Index count) {
    whole(constant);
    for (Index j = 0; j < count; ++j) {
      if (j % 2 == 1 || j + 1 == count) {
        whole(row[j]);
      }
    }
  };
  const auto bytes = [&](float constant, const ByteRow<const float>& row) {
    whole(constant);
    const int exponent = row.exponent();
    const float gain = std::ldexp(1.0F, -exponent);
    out.byte(exponent + 128);
    for (Index k = 0; k < row.count; ++k) {
      out.byte(static_cast<int>(row[k] * gain) + 128);
    }
  };
  for (Index k = 0; k < model.components; ++k) {
    visit_narrow(model, &model.records[k * model.record().size], whole, pairs, bytes);
  }
}

inline std::vector<float> read_narrow_records(ByteReader& in, const SharedParts& model) {
  const auto whole = [&](float& value) { value = in.real<float>(-1e30, 1e30); };
  const auto pairs = [&](float& constant, float* row, Index count) {
    whole(constant);
    for (Index j = 0; j < count; j += 2) {
      whole(row[std::min(j + 1, count - 1)]);
      if (j + 1 < count) {
        row[j] = float_of(bits_of(row[j + 1]) << 16U);
        in.check(is_finite(row[j]) && std::abs(row[j]) <= 1e30F, "a number is out of range");
      } else {
        row[j] = float_of(bits_of(row[j]) & 0xffff0000U);
      }
    }
  };
  const auto bytes = [&](float& constant, const ByteRow<float>& row) {
    whole(constant);
    const int exponent = static_cast<int>(in.byte()) - 128;
    const float unit = in.check(exponent >= -96 && exponent <= 90, "a number is out of range")
                           ? std::ldexp(1.0F, exponent)
                           : 0;
    for (Index k = 0; k < row.count; ++k) {
      row[k] = unit * static_cast<float>(std::max(static_cast<int>(in.byte()) - 128, -127));
    }
  };
  const Index size = model.record().size;
  std::vector<float> records(in.has(model.components * size, 1) ? model.components * size : 0);
  for (Index at = 0; in.ok() && at < static_cast<Index>(records.size()); at += size) {
    visit_narrow(model, &records[at], whole, pairs, bytes);
  }
  return records;
}

}  // namespace ilr::detail
