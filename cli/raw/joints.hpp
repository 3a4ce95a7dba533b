#pragma once

#include <array>
#include <vector>

#include "cli/raw/streams.hpp"

namespace cli {

/// Where a series is among some streams.
struct SeriesPlace {
  int stream = -1;  ///< −1 for a velocity that is missing.
  int series = 0;
};

/// For each `Role`, the series of the arm's joints from its base to its tip.
using ArmSeries = std::array<std::vector<SeriesPlace>, 3>;

/// For messages. That of a missing velocity is empty.
Names labels_of(const std::vector<Stream>& streams, const std::vector<SeriesPlace>& places);

/// Whether some series with this role is not constant.
bool has_changing(const std::vector<Stream>& streams, Role role);

/// Picks the arm's joints, and pairs each position with its velocity and torque. If the joints are
/// those in `earlier`, they get that order. Throws if it cannot tell which are the arm's.
ArmSeries choose_joints(const std::vector<Stream>& streams, const RawOptions& options,
                        const Names& earlier);

}  // namespace cli
