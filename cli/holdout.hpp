#pragma once

#include <string>
#include <vector>

#include "cli/log.hpp"

namespace cli {

/// Rows (x, y), each in the log's order.
struct Holdout {
  ilr::RowMatrix train;
  ilr::RowMatrix test;
  std::vector<ilr::Index> test_places;  ///< In the log.
  bool repeats = false;  ///< Whether many test rows repeat the others, or their path.
};

/// `kind` is "motion", "future", "blocks" or "interleaved". Warns if the test rows repeat the path
/// of the training rows.
Holdout hold_out(const Log& log, const std::string& kind);

/// Which rows a `kind` holds out, in words.
std::string held_out_words(const std::string& kind);

}  // namespace cli
