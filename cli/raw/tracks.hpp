#pragma once

#include <vector>

#include "cli/raw/joints.hpp"

namespace cli {

/// Moves the arm's values out of `streams`, into one track for each clock. `sources` gets the
/// stream of each. With `by_rate`, rows are paired by their order.
std::vector<ilr::detail::Track> tracks_of(std::vector<Stream>& streams, const ArmSeries& arm,
                                          bool by_rate, std::vector<int>& sources);

}  // namespace cli
