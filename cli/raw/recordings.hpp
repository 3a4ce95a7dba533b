#pragma once

#include "cli/log.hpp"
#include "cli/raw/options.hpp"

namespace cli {

/// Reads, repairs and filters raw logs, and says on standard error what it assumed. The result's
/// rows are (q, qd, qdd) and torques. It has names for them if `always_named`, or if the logs do.
Log read_recordings(const RawOptions& options, bool always_named);

}  // namespace cli
