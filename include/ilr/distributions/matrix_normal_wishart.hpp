#pragma once

#include <cmath>

#include "ilr/core/quadratic_form.hpp"
#include "ilr/distributions/moments.hpp"
#include "ilr/distributions/student_t.hpp"
#include "ilr/distributions/wishart.hpp"

namespace ilr {

/// A distribution over the coefficients A and noise precision V of y ~ N(A φ, V⁻¹):
/// V ~ `noise_precision()` = W(P, η), and A ~ MN(`mean()`, V⁻¹, `column_precision()`⁻¹).
///
/// It is stored as one Cholesky factor, of [K, K Mᵀ; M K, P⁻¹ + M K Mᵀ]. The update adds Σ r z zᵀ
/// to that matrix, with z = (φ, y), which avoids the cancellation in equation b of
/// docs/internals/model.md.
template <int Features, int Out>
class MatrixNormalWishart {
 public:
  /// The size of a row (φ, y), or `Dynamic`.
  static constexpr int joint_size = detail::add_sizes(Features, Out);
  /// The moments of rows (φ, y).
  using Statistics = Moments<joint_size>;

  /// One draw of the parameters.
  struct Sample {
    Matrix<Out, Features> coefficients;  ///< A.
    Matrix<Out, Out> noise_precision;    ///< V.
  };

  /// From M, K and W(P, η). Throws unless their sizes agree and K is positive definite.
  MatrixNormalWishart(const MatrixView& mean, const MatrixView& column_precision,
                      const Wishart<Out>& noise_precision)
      : features_(detail::checked_size(mean.cols(), Features, "columns of the mean")),
        degrees_of_freedom_(noise_precision.degrees_of_freedom()) {
    const Index d = noise_precision.dim();
    detail::require_size("rows of the mean", mean.rows(), d);
    detail::require_size("size of the column precision", column_precision.rows(), features_);
    detail::require_learnable(mean, "mean");
    const detail::AnyMatrix root =
        detail::checked_cholesky(column_precision, "the column precision");
    factor_.setZero(features_ + d, features_ + d);
    factor_.topLeftCorner(features_, features_) = root;
    factor_.bottomLeftCorner(d, features_) = detail::product(mean, root);
    factor_.bottomRightCorner(d, d) = noise_precision.inverse_scale_factor();
  }

  /// For the library's own use: it takes a Cholesky factor, and checks nothing.
  MatrixNormalWishart(detail::FromFactor /*tag*/, const MatrixView& joint_factor, Index features,
                      double degrees_of_freedom)
      : factor_(joint_factor), features_(features), degrees_of_freedom_(degrees_of_freedom) {}

  /// The size of φ.
  [[nodiscard]] Index features() const { return features_; }
  /// The size of y.
  [[nodiscard]] Index outputs() const { return factor_.rows() - features_; }
  /// The lower Cholesky factor of the joint matrix in the class comment.
  [[nodiscard]] const Matrix<joint_size, joint_size>& joint_factor() const { return factor_; }

  /// M = E A.
  [[nodiscard]] Matrix<Out, Features> mean() const {
    return detail::product(cross_block(), detail::lower_inverse(column_block()));
  }
  /// K.
  [[nodiscard]] Matrix<Features, Features> column_precision() const {
    return detail::outer_product(column_block());
  }
  /// The distribution of V.
  [[nodiscard]] Wishart<Out> noise_precision() const {
    return {detail::FromFactor{}, noise_block(), degrees_of_freedom_};
  }

  /// The conjugate update (docs/internals/model.md, equation b). Empty statistics return `*this`.
  [[nodiscard]] MatrixNormalWishart updated(const Statistics& statistics) const {
    detail::require_size("size of the statistics", statistics.dim(), factor_.rows());
    MatrixNormalWishart result = *this;
    if (statistics.weight() > 0) {
      result.factor_ = statistics.scatter();
      detail::add_outer_product(result.factor_, factor_);
      detail::cholesky_in_place(result.factor_);
      Vector<joint_size> shift = std::sqrt(statistics.weight()) * statistics.mean();
      detail::rank_one_update(result.factor_, shift);
      result.degrees_of_freedom_ += statistics.weight();
    }
    return result;
  }

  /// (φ, y) ↦ E log N(y | A φ, V⁻¹) (docs/internals/model.md, equation c, third line).
  [[nodiscard]] QuadraticForm expected_log_likelihood() const {
    const Index d = outputs();
    const detail::AnyMatrix inverse = detail::lower_inverse(factor_);
    QuadraticForm form = empty_form(noise_precision().expected_log_determinant(), factor_.rows());
    form.factor.topRightCorner(d, factor_.cols()) =
        std::sqrt(degrees_of_freedom_) * inverse.bottomRows(d);
    form.factor.bottomRightCorner(features_, factor_.cols()) =
        std::sqrt(static_cast<double>(d)) * inverse.topRows(features_);
    return form;
  }

  /// (φ, y) ↦ log N(y | A φ, V⁻¹), for one draw of the parameters.
  [[nodiscard]] QuadraticForm sample_log_likelihood(Random& random) const {
    const Matrix<Out, Out> root = noise_precision().sample_root(random);
    QuadraticForm form = empty_form(detail::log_determinant_from(root), outputs());
    form.factor.middleCols(1, features_) = -detail::product(root, sample_given(root, random));
    form.factor.rightCols(outputs()) = root;
    return form;
  }

  /// Draws V, and then A.
  [[nodiscard]] Sample sample(Random& random) const {
    const Matrix<Out, Out> root = noise_precision().sample_root(random);
    return {sample_given(root, random), detail::outer_product(detail::AnyMatrix(root.transpose()))};
  }

  /// KL(*this ‖ other).
  [[nodiscard]] double kl_divergence(const MatrixNormalWishart& other) const {
    detail::require_size("features of the other distribution", other.features_, features_);
    const double of_noise = noise_precision().kl_divergence(other.noise_precision());
    // The left block of this product is [K^-½ K₀^½; P^½ (M₀ − M) K₀^½].
    const detail::AnyMatrix whitened = detail::solved(factor_, other.factor_.leftCols(features_));
    const double of_columns = whitened.topRows(features_).squaredNorm() -
                              static_cast<double>(features_) + log_column_determinant() -
                              other.log_column_determinant();
    return of_noise + static_cast<double>(outputs()) / 2 * of_columns +
           degrees_of_freedom_ / 2 * whitened.bottomRows(outputs()).squaredNorm();
  }

  /// The log marginal likelihood of the targets behind `statistics`, given their features.
  [[nodiscard]] double log_evidence(const Statistics& statistics) const {
    const MatrixNormalWishart posterior = updated(statistics);
    return posterior.noise_precision().log_normalizer() - noise_precision().log_normalizer() -
           static_cast<double>(outputs()) / 2 *
               (posterior.log_column_determinant() - log_column_determinant() +
                statistics.weight() * detail::log_two_pi);
  }

  /// The distribution of a new target at the features φ (docs/internals/model.md, "Predictive").
  [[nodiscard]] StudentT<Out> predictive(const VectorView& features) const {
    detail::require_size("number of features", features.size(), features_);
    const detail::AnyMatrix whitened = detail::solved(column_block(), features);
    const double freedom = degrees_of_freedom_ - static_cast<double>(outputs() - 1);
    const Vector<Out> mean = detail::product(cross_block(), whitened);
    const Matrix<Out, Out> factor =
        std::sqrt((1 + whitened.squaredNorm()) / freedom) * noise_block();
    return {detail::FromFactor{}, mean, factor, freedom};
  }

 private:
  using Block = Eigen::Map<const detail::AnyMatrix, 0, Eigen::OuterStride<>>;

  [[nodiscard]] Block block(Index row, Index col, Index rows, Index cols) const {
    return {&factor_(row, col), rows, cols, Eigen::OuterStride<>(factor_.rows())};
  }
  [[nodiscard]] Block column_block() const { return block(0, 0, features_, features_); }
  [[nodiscard]] Block cross_block() const { return block(features_, 0, outputs(), features_); }
  [[nodiscard]] Block noise_block() const {
    return block(features_, features_, outputs(), outputs());
  }
  [[nodiscard]] double log_column_determinant() const {
    return detail::log_determinant_from(column_block());
  }

  [[nodiscard]] QuadraticForm empty_form(double log_determinant, Index rows) const {
    return {(log_determinant - static_cast<double>(outputs()) * detail::log_two_pi) / 2,
            detail::AnyMatrix::Zero(rows, factor_.cols() + 1)};
  }

  /// A draw of A, given a root of V.
  Matrix<Out, Features> sample_given(const Matrix<Out, Out>& root, Random& random) const {
    const detail::AnyMatrix left =
        cross_block() + detail::solved(root, random.normal(outputs(), features_));
    return detail::product(left, detail::lower_inverse(column_block()));
  }

  Matrix<joint_size, joint_size> factor_;
  Index features_;
  double degrees_of_freedom_;
};

}  // namespace ilr
