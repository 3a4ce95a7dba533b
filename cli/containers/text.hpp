#pragma once

#include <ilr/io/dialect.hpp>
#include <istream>
#include <string>

#include "cli/containers/raw_table.hpp"

namespace cli {

/// For a file whose last row has no line ending.
void warn_of_open_end(const std::string& name);

/// Reads a text table whose cells may be numbers, dates, words, lists of these, or empty. Rows of
/// another width are left out with a warning, unless there are many.
RawTable read_text(std::istream& stream, const std::string& name, const ilr::TableOptions& options,
                   Budget& budget);

}  // namespace cli
