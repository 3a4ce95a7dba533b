#pragma once

#include <string>
#include <vector>

#include "cli/log.hpp"

namespace cli {

/// Rows (x, y), each in the log's order.
struct Holdout {
  ilr::RowMatrix train;
  ilr::RowMatrix test;
  std::vector<ilr::Index> train_places;  ///< Both in the log.
  std::vector<ilr::Index> test_places;
  bool repeats = false;  ///< Whether many test rows repeat the others, or their path.
};

/// `kind` is "motion", "future", "blocks" or "interleaved". Only the rows `among` a log of `inputs`
/// inputs are used. Warns if the test rows flatter a model.
Holdout hold_out(const ilr::RowMatrix& log, ilr::Index inputs, const std::vector<ilr::Index>& among,
                 const std::string& kind);

/// Which rows a `kind` holds out, in words.
std::string held_out_words(const std::string& kind);

}  // namespace cli
