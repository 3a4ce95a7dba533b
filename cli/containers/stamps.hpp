#pragma once

#include <optional>
#include <string_view>

#include "cli/containers/raw_table.hpp"

namespace cli {

/// The seconds since 1970 of a date, a time of day, or both, such as `2020-01-31T12:00:00.250Z`.
std::optional<Exact> parse_date_time(std::string_view text);

/// `value`, which `text` was read as, with the digits that it lost.
Exact with_all_digits(std::string_view text, double value);

}  // namespace cli
