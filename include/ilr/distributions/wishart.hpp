#pragma once

#include <cmath>

#include "ilr/core/linear_algebra.hpp"
#include "ilr/core/random.hpp"
#include "ilr/core/validate.hpp"
#include "ilr/distributions/moments.hpp"
#include "ilr/distributions/special_functions.hpp"

namespace ilr {

/// A distribution over a precision matrix Λ, with mean `degrees_of_freedom() · scale()`.
/// Invariant: `degrees_of_freedom() > dim() - 1`, and the scale is positive definite.
template <int Dim>
class Wishart {
 public:
  /// Throws unless `scale` is positive definite, and the degrees of freedom exceed its size less 1.
  Wishart(const MatrixView& scale, double degrees_of_freedom)
      : degrees_of_freedom_(degrees_of_freedom) {
    detail::checked_size(scale.rows(), Dim, "size of the scale");
    factor_ = detail::inverse_from(detail::checked_cholesky(scale, "the scale"));
    detail::cholesky_in_place(factor_);
    detail::require(detail::is_positive(degrees_of_freedom - static_cast<double>(dim() - 1)),
                    "a Wishart's degrees of freedom must exceed its size minus 1");
  }

  /// For the library's own use: it takes a Cholesky factor, and checks nothing.
  Wishart(detail::FromFactor /*tag*/, const MatrixView& factor, double degrees_of_freedom)
      : factor_(factor), degrees_of_freedom_(degrees_of_freedom) {}

  /// The number of rows, and of columns, of a precision.
  [[nodiscard]] Index dim() const { return factor_.rows(); }
  /// The mean is this many times `scale()`.
  [[nodiscard]] double degrees_of_freedom() const { return degrees_of_freedom_; }
  /// It is computed from its stored inverse at each call.
  [[nodiscard]] Matrix<Dim, Dim> scale() const { return detail::inverse_from(factor_); }
  /// The lower Cholesky factor of the inverse of the scale.
  [[nodiscard]] const Matrix<Dim, Dim>& inverse_scale_factor() const { return factor_; }
  /// E Λ.
  [[nodiscard]] Matrix<Dim, Dim> mean() const { return degrees_of_freedom_ * scale(); }

  /// E log |Λ| (docs/internals/model.md, equation d).
  [[nodiscard]] double expected_log_determinant() const {
    return detail::multivariate_digamma(degrees_of_freedom_ / 2, dim()) +
           static_cast<double>(dim()) * std::log(2.0) - detail::log_determinant_from(factor_);
  }

  /// The log of the integral of |Λ|^((ν − dim − 1)/2) · exp(−tr(scale⁻¹ Λ)/2).
  [[nodiscard]] double log_normalizer() const {
    return detail::multivariate_log_gamma(degrees_of_freedom_ / 2, dim()) +
           degrees_of_freedom_ / 2 *
               (static_cast<double>(dim()) * std::log(2.0) - detail::log_determinant_from(factor_));
  }

  /// In nats.
  [[nodiscard]] double log_density(const MatrixView& precision) const {
    detail::require_size("size of the precision", precision.rows(), dim());
    const detail::AnyMatrix root = detail::checked_cholesky(precision, "the precision");
    return (degrees_of_freedom_ - static_cast<double>(dim() + 1)) / 2 *
               detail::log_determinant_from(root) -
           detail::product(detail::AnyMatrix(root.transpose()), factor_).squaredNorm() / 2 -
           log_normalizer();
  }

  /// The conjugate update, from rows of a Gaussian whose mean is known to be zero.
  [[nodiscard]] Wishart updated(const Moments<Dim>& statistics) const {
    detail::require_size("size of the statistics", statistics.dim(), dim());
    Wishart result = *this;
    result.absorb(statistics.weight(), statistics.scatter(),
                  std::sqrt(statistics.weight()) * statistics.mean());
    return result;
  }

  /// KL(*this ‖ other).
  [[nodiscard]] double kl_divergence(const Wishart& other) const {
    detail::require_size("size of the other Wishart", other.dim(), dim());
    const double trace = detail::solved(factor_, other.factor_).squaredNorm();
    return (degrees_of_freedom_ - other.degrees_of_freedom_) / 2 * expected_log_determinant() +
           degrees_of_freedom_ / 2 * (trace - static_cast<double>(dim())) + other.log_normalizer() -
           log_normalizer();
  }

  /// A lower-triangular R such that Rᵀ R is a draw of Λ, by Bartlett's decomposition.
  [[nodiscard]] Matrix<Dim, Dim> sample_root(Random& random) const {
    detail::AnyMatrix bartlett = detail::AnyMatrix::Zero(dim(), dim());
    for (Index i = 0; i < dim(); ++i) {
      bartlett.row(i).head(i) = random.normal(1, i);
      bartlett(i, i) =
          std::sqrt(random.chi_squared(degrees_of_freedom_ - static_cast<double>(dim() - 1 - i)));
    }
    return detail::product(bartlett, detail::lower_inverse(factor_));
  }

  /// One draw of the precision.
  [[nodiscard]] Matrix<Dim, Dim> sample(Random& random) const {
    return detail::outer_product(detail::AnyMatrix(sample_root(random).transpose()));
  }

 private:
  template <int>
  friend class NormalWishart;

  /// scale⁻¹ += scatter + shift shiftᵀ.
  void absorb(double weight, const MatrixView& scatter, Vector<Dim> shift) {
    Matrix<Dim, Dim> sum = scatter;
    detail::add_outer_product(sum, factor_);
    detail::cholesky_in_place(sum);
    detail::rank_one_update(sum, shift);
    factor_ = sum;
    degrees_of_freedom_ += weight;
  }

  Matrix<Dim, Dim> factor_;
  double degrees_of_freedom_;
};

}  // namespace ilr
