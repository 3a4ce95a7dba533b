#pragma once

#include <cmath>
#include <utility>

#include "ilr/core/quadratic_form.hpp"
#include "ilr/distributions/moments.hpp"
#include "ilr/distributions/student_t.hpp"
#include "ilr/distributions/wishart.hpp"

namespace ilr {

/// A distribution over the mean μ and precision Λ of a Gaussian: Λ ~ `precision()`, and
/// μ ~ N(`mean()`, (`strength()` · Λ)⁻¹). Invariant: `strength() > 0`.
template <int Dim>
class NormalWishart {
 public:
  /// One draw of the parameters.
  struct Sample {
    Vector<Dim> mean;            ///< μ.
    Matrix<Dim, Dim> precision;  ///< Λ.
  };

  /// `strength` is the number of rows that `mean` is worth.
  NormalWishart(const VectorView& mean, double strength, Wishart<Dim> precision)
      : strength_(strength), precision_(std::move(precision)) {
    detail::require_size("size of the mean", mean.size(), dim());
    detail::require_learnable(mean, "mean");
    detail::require(detail::is_positive(strength), "the strength of the mean must be positive");
    mean_ = mean;
  }

  /// The number of entries in a row.
  [[nodiscard]] Index dim() const { return precision_.dim(); }
  /// E μ.
  [[nodiscard]] const Vector<Dim>& mean() const { return mean_; }
  /// The number of rows that `mean()` is worth.
  [[nodiscard]] double strength() const { return strength_; }
  /// The distribution of Λ.
  [[nodiscard]] const Wishart<Dim>& precision() const { return precision_; }

  /// The conjugate update (docs/internals/model.md, equation a). Empty statistics return `*this`.
  [[nodiscard]] NormalWishart updated(const Moments<Dim>& statistics) const {
    detail::require_size("size of the statistics", statistics.dim(), dim());
    NormalWishart result = *this;
    const double n = statistics.weight();
    if (n > 0) {
      const Vector<Dim> step = statistics.mean() - mean_;
      result.strength_ += n;
      result.mean_ += n / result.strength_ * step;
      result.precision_.absorb(n, statistics.scatter(),
                               std::sqrt(strength_ * n / result.strength_) * step);
    }
    return result;
  }

  /// x ↦ E log N(x | μ, Λ⁻¹) (docs/internals/model.md, equation c, second line).
  [[nodiscard]] QuadraticForm expected_log_likelihood() const {
    return form(precision_.expected_log_determinant() - static_cast<double>(dim()) / strength_,
                std::sqrt(precision_.degrees_of_freedom()) *
                    detail::lower_inverse(precision_.inverse_scale_factor()),
                mean_);
  }

  /// x ↦ log N(x | μ, Λ⁻¹), for one draw of the parameters.
  [[nodiscard]] QuadraticForm sample_log_likelihood(Random& random) const {
    const Matrix<Dim, Dim> root = precision_.sample_root(random);
    return form(detail::log_determinant_from(root), root, sample_mean(root, random));
  }

  /// Draws Λ, and then μ.
  [[nodiscard]] Sample sample(Random& random) const {
    const Matrix<Dim, Dim> root = precision_.sample_root(random);
    return {sample_mean(root, random), detail::outer_product(detail::AnyMatrix(root.transpose()))};
  }

  /// KL(*this ‖ other).
  [[nodiscard]] double kl_divergence(const NormalWishart& other) const {
    const double of_precision = precision_.kl_divergence(other.precision_);
    const double ratio = other.strength_ / strength_;
    const double squared =
        detail::solved(precision_.inverse_scale_factor(), mean_ - other.mean_).squaredNorm();
    return of_precision + static_cast<double>(dim()) / 2 * (ratio - 1 - std::log(ratio)) +
           other.strength_ * precision_.degrees_of_freedom() / 2 * squared;
  }

  /// The log marginal likelihood of the rows behind `statistics`.
  [[nodiscard]] double log_evidence(const Moments<Dim>& statistics) const {
    const NormalWishart posterior = updated(statistics);
    return posterior.precision_.log_normalizer() - precision_.log_normalizer() -
           static_cast<double>(dim()) / 2 *
               (std::log(posterior.strength_ / strength_) +
                statistics.weight() * detail::log_two_pi);
  }

  /// The distribution of a new row (docs/internals/model.md, "Predictive").
  [[nodiscard]] StudentT<Dim> predictive() const {
    const double freedom = precision_.degrees_of_freedom() - static_cast<double>(dim() - 1);
    const Matrix<Dim, Dim> factor =
        std::sqrt((1 + 1 / strength_) / freedom) * precision_.inverse_scale_factor();
    return {detail::FromFactor{}, mean_, factor, freedom};
  }

 private:
  Vector<Dim> sample_mean(const Matrix<Dim, Dim>& root, Random& random) const {
    return mean_ + detail::solved(root, random.normal(dim(), 1)) / std::sqrt(strength_);
  }

  /// x ↦ (log_determinant − dim · log 2π − ‖root (x − mean)‖²) / 2.
  static QuadraticForm form(double log_determinant, const MatrixView& root,
                            const Vector<Dim>& mean) {
    QuadraticForm result{
        (log_determinant - static_cast<double>(mean.size()) * detail::log_two_pi) / 2,
        detail::AnyMatrix::Zero(mean.size(), mean.size() + 1)};
    result.factor.rightCols(mean.size()) = root;
    detail::add_product(result.factor.leftCols(1), root, mean, -1);
    return result;
  }

  Vector<Dim> mean_;
  double strength_;
  Wishart<Dim> precision_;
};

}  // namespace ilr
