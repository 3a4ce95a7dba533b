#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/core/quantile.hpp"
#include "ilr/regression/validate/trial.hpp"

/// How large a model's errors are on held-out motion.
namespace ilr::detail {

/// The errors on the held-out stretches, one row each. `fades` are empty without an arm.
template <class Lazy = void>
inline RowMatrix novel_errors(const Answers& answers, const HeldOut& held_out,
                              const std::vector<Fade>& fades) {
  const Index outputs = size_of(held_out.targets) / size_of(held_out.stretches);
  RowMatrix errors(size_of(held_out.stretches), outputs);
  Index count = 0;
  for (Index row = 0; row < errors.rows(); ++row) {
    for (Index i = 0; i < outputs; ++i) {
      errors(count, i) = error_at(answers, held_out, fades, row, i);
    }
    count += held_out.stretches[row] >= 0 ? 1 : 0;
  }
  return errors.topRows(count);
}

/// For each column, the size that this share of its values stay under, times `factor`.
template <class Lazy = void>
inline std::vector<double> sizes_at(const RowsView& values, double share, double factor = 1) {
  std::vector<double> sizes(values.cols());
  std::vector<double> column(values.rows());
  for (Index i = 0; i < values.cols(); ++i) {
    Eigen::Map<Vector<Dynamic>>(column.data(), values.rows()) = values.col(i).cwiseAbs();
    sizes[i] = std::max(factor * quantile(column, share), 1e-100);
  }
  return sizes;
}

/// For each column, the standard deviation of a Gaussian that has the same 95% interval.
template <class Lazy = void>
inline std::vector<double> usual_sizes(const RowsView& errors) {
  return sizes_at(errors, 0.95, 1 / 1.96);
}

}  // namespace ilr::detail
