#pragma once

#include <vector>

#include "ilr/core/arrays.hpp"

namespace ilr::detail {

/// How uncertain one joint's torque is, from not knowing the arm's parameters and geometry.
///
/// A joint's columns are its friction columns, if the arm has them, and then its `ArmColumns` at a
/// gain of 1. With c those that are listed here, the variance is ‖R c‖² in units of its spread.
struct JointDoubt {
  std::vector<int> columns;
  std::vector<float> factor;  ///< R: an upper triangle, packed by rows.

  /// `values` are those of all the joint's columns.
  [[nodiscard]] double at(const double* values) const noexcept {
    double variance = 0;
    const float* entry = factor.data();
    for (auto first = columns.begin(); first != columns.end(); ++first) {
      double sum = 0;
      for (auto column = first; column != columns.end(); ++column) {
        sum += *entry++ * values[*column];
      }
      variance += sum * sum;
    }
    return variance;
  }
};

}  // namespace ilr::detail
