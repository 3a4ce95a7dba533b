#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/containers/raw_table.hpp"
#include "cli/raw/meaning.hpp"

namespace cli {

/// A column that may be a clock, or two that make one.
struct ClockColumns {
  int whole = 0;
  int fraction = -1;
  Meaning meaning = {};
};

/// The stamps of some rows.
struct Clock {
  Samples time;  ///< Since `origin`.
  long double origin = 0;
  double unit = 0;  ///< In seconds, or 0 if the file does not say.
  std::string label;
};

/// "column 3", or the column's name.
std::string label_of(const RawTable& table, int column);

/// The clocks among the `free` columns, which are taken out of those. An unnamed column must come
/// first, and rise steadily unless it is `expected`.
std::vector<ClockColumns> take_clocks(const RawTable& table, const std::vector<Meaning>& meanings,
                                      std::vector<int>& free, bool expected);

/// The best of `clocks` for a signal in `column` that is logged in `rows`, or null. With `shared`,
/// one that all rows of the table have comes first.
const ClockColumns* clock_for(const RawTable& table, const std::vector<ClockColumns>& clocks,
                              const std::vector<Index>& rows, Role role, int column, bool shared);

Clock read_clock(const RawTable& table, const ClockColumns& columns,
                 const std::vector<Index>& rows);

}  // namespace cli
