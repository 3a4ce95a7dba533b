#pragma once

#include <functional>

#include "ilr/core/types.hpp"

namespace ilr {

/// Takes the next rows of a log: their inputs and their targets.
using RowSink = std::function<void(const RowsView& x, const RowsView& y)>;

/// Hands a whole log to the sink, in pieces of any size. It is called once for each pass, and must
/// give the same rows each time.
using RowSource = std::function<void(const RowSink& sink)>;

/// For `Regressor::fit_stream`.
struct StreamOptions {
  /// The size of the random sample from which the model starts.
  Index sample_rows = 16384;
  Index minibatch_rows = 8192;  ///< The rows of one step.
  /// Passes of stochastic variational inference, after the one that draws the sample.
  int epochs = 1;
};

}  // namespace ilr
