#pragma once

#include <cmath>
#include <optional>
#include <vector>

#include "ilr/arm/identify/change.hpp"
#include "ilr/regression/model/reservoir.hpp"

namespace ilr::detail {

/// The sizes of a model's errors on new motion, for each output. They are empty while unknown.
struct ErrorSizes {
  std::vector<double> usual;  ///< As a standard deviation.
  std::vector<double> rare;   ///< See `recipe::rare_share`.
};

/// Fixed inputs, from among the data to well outside them, that show how supports change as a model
/// learns. Invariant: there is one support for each point.
struct Probes {
  RowMatrix points;
  std::vector<double> supports;  ///< Ascending, as the calibration knows them.
  double made_at = 0;            ///< The model's rows when the points were chosen,
  double read_at = 0;            ///< and when the supports were found.
};

/// What the search for glitches remembers of earlier rows. Rows are numbered as they arrive.
struct Suspects {
  std::vector<double> numbers;  ///< Ascending, of the recent rows that were at all suspect.
  std::vector<double> sizes;    ///< How suspect each was.
  double arrived = 0;           ///< The next row's number.
  int smear = 0;                ///< How many more rows may belong to the last glitch,
  int gap = 0;                  ///< and within how many the next of them must come.
};

/// What a model learns from judging each row before it learns it.
struct Watch {
  ErrorSizes sizes;
  Suspects suspects;
  /// For each output, the recent mean squared error against the usual one. Empty is zeros.
  std::vector<double> contradiction;
};

/// What the whole arm's mixture gains on rows before it learns them. For each joint, it has the
/// recent mean squared error against the usual one. Empty is zeros.
struct Payoff {
  std::vector<double> with_mixture;
  std::vector<double> without;

  /// The share of the arm's squared error that the mixture leaves, or 1 while that is unknown.
  [[nodiscard]] double left() const {
    double sum = 0;
    for (std::size_t j = 0; j < without.size(); ++j) {
      sum += std::log((with_mixture[j] + 1e-12) / (without[j] + 1e-12)) / size_of(without);
    }
    return std::exp(sum);
  }
};

/// All that a model keeps for learning after a fit.
struct Experience {
  Watch watch;
  Probes probes;
  ArmChange change;
  Payoff payoff;
  /// Beside an arm, the latest rows of a control loop, which the mixtures have yet to get: x, what
  /// the arm left of y, and 1 if the row was already familiar.
  RowMatrix held;
  /// Only of a model that may have an arm, and only if all of its rows were offered to it.
  std::optional<Reservoir> reservoir;
  /// Rows that were learned, but add no weight to the totals.
  double weightless_rows = 0;
  Travel travel;  ///< Up to the last row, for an arm that remembers.
};

}  // namespace ilr::detail
