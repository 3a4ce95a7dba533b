#pragma once

#include <istream>
#include <string>
#include <vector>

#include "cli/containers/raw_table.hpp"

namespace cli {

/// The tables of a JSON or JSON Lines file: one for each list of records, and those of its named
/// arrays (docs/files.md, "JSON").
std::vector<RawTable> read_json(std::istream& stream, const std::string& name, bool transpose,
                                Budget& budget);

}  // namespace cli
