#pragma once

#include <utility>

#include "ilr/core/linear_algebra.hpp"
#include "ilr/core/validate.hpp"

namespace ilr {

/// The weight, mean and scatter of some rows: the sufficient statistics of a Gaussian and of a
/// linear regression. They are kept about the mean, so data far from the origin lose no digits.
template <int Dim>
class Moments {
 public:
  /// The moments of no rows.
  explicit Moments(Index dim = Dim == Dynamic ? 0 : Dim)
      : mean_(Vector<Dim>::Zero(dim)), scatter_(Matrix<Dim, Dim>::Zero(dim, dim)) {}

  /// Precondition: weight ≥ 0, and `scatter` is symmetric and positive semi-definite.
  Moments(double weight, const VectorView& mean, const MatrixView& scatter) : weight_(weight) {
    detail::checked_size(mean.size(), Dim, "size of the mean");
    detail::require(scatter.rows() == mean.size() && scatter.cols() == mean.size(),
                    "the scatter matrix does not match the mean");
    mean_ = mean;
    scatter_ = scatter;
  }

  /// Takes over the memory, and checks nothing.
  Moments(detail::Unchecked /*tag*/, double weight, Vector<Dim> mean, Matrix<Dim, Dim> scatter)
      : weight_(weight), mean_(std::move(mean)), scatter_(std::move(scatter)) {}

  /// The number of entries in a row.
  [[nodiscard]] Index dim() const { return mean_.size(); }
  /// N = Σ r.
  [[nodiscard]] double weight() const { return weight_; }
  /// Σ r x / N.
  [[nodiscard]] const Vector<Dim>& mean() const { return mean_; }
  /// Σ r (x − mean)(x − mean)ᵀ.
  [[nodiscard]] const Matrix<Dim, Dim>& scatter() const { return scatter_; }
  /// The variance of each column, or zero without rows.
  [[nodiscard]] Vector<Dim> variance() const {
    return scatter_.diagonal() * (weight_ > 0 ? 1 / weight_ : 0);
  }

  /// Adds one row. Precondition: weight ≥ 0.
  void add(const VectorView& row, double weight = 1) {
    detail::require_size("size of the row", row.size(), dim());
    absorb(row, weight);
  }

  /// The moments of both sets of rows together.
  Moments& operator+=(const Moments& other) {
    detail::require_size("size of the moments", other.dim(), dim());
    scatter_ += other.scatter_;
    absorb(other.mean_, other.weight_);
    return *this;
  }

  /// Multiplies the weight of every row. Precondition: factor ≥ 0.
  Moments& operator*=(double factor) {
    weight_ *= factor;
    scatter_ *= factor;
    return *this;
  }

 private:
  void absorb(const VectorView& point, double weight) {
    if (weight <= 0) {
      return;
    }
    const double share = weight / (weight_ + weight);
    Vector<Dim> step = point - mean_;
    mean_ += share * step;
    step *= std::sqrt(weight_ * share);
    for (Index j = 0; j < dim(); ++j) {
      detail::add_scaled(&scatter_(0, j), step.data(), step[j], dim());
    }
    weight_ += weight;
  }

  double weight_ = 0;
  Vector<Dim> mean_;
  Matrix<Dim, Dim> scatter_;
};

}  // namespace ilr
