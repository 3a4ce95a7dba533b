#pragma once

#include <cmath>

#include "ilr/core/linear_algebra.hpp"
#include "ilr/core/random.hpp"
#include "ilr/core/validate.hpp"
#include "ilr/distributions/special_functions.hpp"

namespace ilr {

/// The multivariate Student-t distribution.
/// Invariant: `degrees_of_freedom() > 0`, and the scale is positive definite.
template <int Dim>
class StudentT {
 public:
  /// `scale` is the inverse of the precision: the covariance, in the limit of a Gaussian.
  StudentT(const VectorView& mean, const MatrixView& scale, double degrees_of_freedom)
      : degrees_of_freedom_(degrees_of_freedom) {
    detail::checked_size(mean.size(), Dim, "size of the mean");
    detail::require_size("size of the scale", scale.rows(), mean.size());
    detail::require_learnable(mean, "mean");
    detail::require(detail::is_positive(degrees_of_freedom), "degrees of freedom must be positive");
    mean_ = mean;
    factor_ = detail::checked_cholesky(scale, "the scale");
  }

  /// For the library's own use: it takes a Cholesky factor, and checks nothing.
  StudentT(detail::FromFactor /*tag*/, const VectorView& mean, const MatrixView& factor,
           double degrees_of_freedom)
      : mean_(mean), factor_(factor), degrees_of_freedom_(degrees_of_freedom) {}

  /// The number of entries in a row.
  [[nodiscard]] Index dim() const { return mean_.size(); }
  /// Its centre.
  [[nodiscard]] const Vector<Dim>& mean() const { return mean_; }
  /// The fewer, the heavier its tails.
  [[nodiscard]] double degrees_of_freedom() const { return degrees_of_freedom_; }
  /// The covariance of the Gaussian that it tends to with many degrees of freedom.
  [[nodiscard]] Matrix<Dim, Dim> scale() const { return detail::outer_product(factor_); }
  /// The lower Cholesky factor of the scale.
  [[nodiscard]] const Matrix<Dim, Dim>& scale_factor() const { return factor_; }

  /// Throws unless `degrees_of_freedom() > 2`.
  [[nodiscard]] Matrix<Dim, Dim> covariance() const {
    detail::require(degrees_of_freedom_ > 2, "a covariance needs over 2 degrees of freedom");
    return scale() * (degrees_of_freedom_ / (degrees_of_freedom_ - 2));
  }

  /// In nats.
  [[nodiscard]] double log_density(const VectorView& x) const {
    detail::require_size("size of the point", x.size(), dim());
    const double squared = detail::solved(factor_, x - mean_).squaredNorm();
    return detail::student_log_peak(degrees_of_freedom_, dim()) -
           detail::log_determinant_from(factor_) / 2 -
           (degrees_of_freedom_ + static_cast<double>(dim())) / 2 *
               std::log1p(squared / degrees_of_freedom_);
  }

  /// One draw.
  [[nodiscard]] Vector<Dim> sample(Random& random) const {
    const double stretch = std::sqrt(degrees_of_freedom_ / random.chi_squared(degrees_of_freedom_));
    return mean_ + stretch * detail::product(factor_, random.normal(dim(), 1));
  }

 private:
  Vector<Dim> mean_;
  Matrix<Dim, Dim> factor_;
  double degrees_of_freedom_;
};

}  // namespace ilr
