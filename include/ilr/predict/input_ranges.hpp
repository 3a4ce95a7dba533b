#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <vector>

#include "ilr/core/types.hpp"
#include "ilr/storage/bytes.hpp"

namespace ilr::detail {

/// The lowest and the highest value of each input, among the rows that a model has learned.
/// Invariant: both lists have one entry for each input, or both are empty. They are empty if some
/// rows came from a file that is too old to hold their ranges.
struct InputRanges {
  std::vector<double> low;
  std::vector<double> high;

  /// Of the first `inputs` columns. Those of no rows widen no others.
  static InputRanges of(const RowsView& rows, Index inputs) {
    InputRanges ranges{std::vector<double>(inputs, largest_value),
                       std::vector<double>(inputs, -largest_value)};
    for (Index i = 0; i < rows.rows(); ++i) {
      for (Index j = 0; j < inputs; ++j) {
        ranges.low[j] = std::min(ranges.low[j], rows(i, j));
        ranges.high[j] = std::max(ranges.high[j], rows(i, j));
      }
    }
    return ranges;
  }

  [[nodiscard]] bool known() const { return !low.empty(); }

  InputRanges& operator+=(const InputRanges& other) {
    if (!other.known()) {
      *this = {};
    }
    for (std::size_t j = 0; j < low.size(); ++j) {
      low[j] = std::min(low[j], other.low[j]);
      high[j] = std::max(high[j], other.high[j]);
    }
    return *this;
  }
};

inline void write_ranges(ByteWriter& out, const InputRanges& ranges) {
  out.integer(ranges.known() ? 1 : 0);
  out.numbers(ranges.low);
  out.numbers(ranges.high);
}

inline InputRanges read_ranges(ByteReader& in, Index inputs, std::uint32_t version) {
  const Index count = version >= 5 ? in.integer(0, 1) * inputs : 0;
  InputRanges ranges{in.reals(count), in.reals(count)};
  in.check(std::equal(ranges.low.begin(), ranges.low.end(), ranges.high.begin(), ranges.high.end(),
                      std::less_equal<>()),
           "an input's range is out of order");
  return ranges;
}

}  // namespace ilr::detail
