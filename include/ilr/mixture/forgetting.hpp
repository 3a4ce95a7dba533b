#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "ilr/distributions/moments.hpp"
#include "ilr/mixture/point_set.hpp"

namespace ilr::detail {

/// Counts how many new rows arrive near a component's old ones.
///
/// A new row counts exp(−distance² / (2 reach²)) towards each old row. Over the Gaussian of a
/// component's old rows, that has a closed mean, so none of them need be kept.
class Arrivals {
 public:
  template <class Lazy = void>
  Arrivals(const RowsView& rows, Metric metric, double reach)
      : metric_(std::move(metric)), reach_(reach) {
    // Rows that follow each other are alike, so a few stand for all.
    constexpr Index most_points = 32;
    points_.resize(metric_.dim(), std::min(rows.rows(), most_points));
    rows_per_point_ = static_cast<double>(rows.rows()) / static_cast<double>(points_.cols());
    for (Index i = 0; i < points_.cols(); ++i) {
      metric_.project(row_of(rows, (2 * i + 1) * rows.rows() / (2 * points_.cols())).data(),
                      &points_(0, i));
    }
    points_ /= reach;
  }

  template <class Lazy = void>
  [[nodiscard]] double close_to(double weight, const VectorView& mean,
                                const MatrixView& scatter) const {
    constexpr double too_far = 25;  // In squared standard deviations.
    Vector<Dynamic> centre(metric_.dim());
    metric_.project(mean.data(), centre.data());
    AnyMatrix steps = points_.colwise() - centre / reach_;
    AnyMatrix factor = metric_.project(scatter) / (weight * reach_ * reach_);
    if (steps.colwise().squaredNorm().minCoeff() > too_far * (1 + factor.trace())) {
      return 0;
    }
    factor.diagonal().array() += 1;
    cholesky_in_place(factor);
    solve_lower(factor, steps);
    double sum = 0;
    for (Index i = 0; i < steps.cols(); ++i) {
      const double squared = steps.col(i).squaredNorm();
      sum += squared < too_far ? std::exp(-squared / 2) : 0;
    }
    return rows_per_point_ * sum * std::exp(-log_determinant_from(factor) / 2);
  }

 private:
  Metric metric_;
  double reach_;
  AnyMatrix points_;  ///< By columns, in units of the reach.
  double rows_per_point_;
};

}  // namespace ilr::detail
