#pragma once

#include "ilr/core/types.hpp"

namespace ilr {

/// The function `constant − ½ ‖factor · (1, row)‖²`.
///
/// A component that returns its log likelihood in this form gets the vector kernels. They take the
/// rows of `factor` in order and stop once a component is out of the race, and they skip trailing
/// zeros: put short, telling rows first.
struct QuadraticForm {
  double constant = 0;  ///< The highest value that it can take.
  /// Any number of rows, and one column more than a data row has entries.
  Matrix<Dynamic, Dynamic> factor;

  /// Its value at `row`.
  double operator()(const VectorView& row) const {
    double squared = 0;
    for (Index i = 0; i < factor.rows(); ++i) {
      const double value = factor(i, 0) + factor.row(i).tail(row.size()).dot(row);
      squared += value * value;
    }
    return constant - squared / 2;
  }
};

}  // namespace ilr
