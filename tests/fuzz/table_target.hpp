#pragma once

#include <ilr/io/table.hpp>
#include <sstream>
#include <string>

/// What must hold for any bytes at all. The fuzzers and the seeded property tests share it.
namespace fuzz {

/// A table is refused, or is finite and has a name for each column or none.
inline bool table_is_sound(const std::string& bytes) {
  try {
    std::istringstream stream(bytes);
    ilr::TableReader reader(stream, "fuzz", {0, 0, 0, bytes.size() % 2 == 0});
    const ilr::Table table = ilr::read_table(reader);
    return table.values.allFinite() &&
           (table.names.empty() || ilr::detail::size_of(table.names) == table.values.cols());
  } catch (const ilr::Error&) {
    return true;
  }
}

}  // namespace fuzz
