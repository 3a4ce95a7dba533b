#pragma once

#include <ilr/io/dialect.hpp>
#include <string>
#include <vector>

#include "cli/containers/raw_table.hpp"

namespace cli {

/// All tables in a file of any kind, or in a bag's folder.
std::vector<RawTable> read_tables(const std::string& path, const ilr::TableOptions& options,
                                  const Names& topics, bool transpose);

}  // namespace cli
