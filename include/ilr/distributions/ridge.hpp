#pragma once

#include <algorithm>

#include "ilr/core/aligned_vector.hpp"
#include "ilr/core/linear_algebra.hpp"
#include "ilr/kernels/dense.hpp"
#include "ilr/kernels/dispatch.hpp"

namespace ilr::detail {

/// The normal equations of ridge regression, (scatter + diag(penalties)) w = cross, factorised
/// once.
class Ridge {
 public:
  /// Only the lower triangle of `scatter` is read.
  template <class Lazy = void>
  Ridge(const MatrixView& scatter, const VectorView& penalties, Kernel kernel = fastest_kernel())
      : size_(scatter.rows()), stride_(padded(size_)), kernel_(kernel), factor_(stride_ * stride_) {
    for (Index j = 0; j < stride_; ++j) {
      double* diagonal = &factor_[j * (stride_ + 1)];
      if (j < size_) {
        std::copy_n(scatter.data() + j * (scatter.outerStride() + 1), size_ - j, diagonal);
      }
      *diagonal += j < size_ ? penalties[j] : 1;
    }
    dispatch(kernel_, CholeskyJob{factor_.data(), stride_});
  }

  /// The weights, with one column for each of `cross`.
  template <class Lazy = void>
  [[nodiscard]] AnyMatrix weights(const MatrixView& cross) const {
    AnyMatrix result = solved(factor(), cross);
    solve_lower_transposed(factor(), result);
    return result;
  }

  /// The part of the targets' scatter that the fit leaves: `targets` − crossᵀ · weights.
  template <class Lazy = void>
  [[nodiscard]] AnyMatrix unexplained(const MatrixView& cross, const MatrixView& targets) const {
    const Index count = targets.rows();
    AnyMatrix root = AnyMatrix::Zero(padded(count), size_);
    root.topRows(count) = solved(factor(), cross).transpose();
    AlignedVector<double> explained(root.rows() * root.rows());
    dispatch(kernel_, PanelUpdate{explained.data(), root.data(), root.rows(), size_});
    AnyMatrix result(count, count);
    for (Index j = 0; j < count; ++j) {
      result.col(j).tail(count - j) =
          targets.col(j).tail(count - j) +
          Eigen::Map<const Vector<Dynamic>>(&explained[j * (root.rows() + 1)], count - j);
    }
    mirror_lower_triangle(result);
    return result;
  }

  /// R, where Rᵀ R is the inverse of the penalised scatter.
  template <class Lazy = void>
  [[nodiscard]] AnyMatrix inverse_root() const {
    return lower_inverse(factor());
  }

 private:
  static Index padded(Index size) { return round_up(size, PanelUpdate::panel); }

  [[nodiscard]] Eigen::Map<const AnyMatrix, 0, Eigen::OuterStride<>> factor() const {
    return {factor_.data(), size_, size_, Eigen::OuterStride<>(stride_)};
  }

  Index size_;
  Index stride_;
  Kernel kernel_;
  AlignedVector<double> factor_;
};

}  // namespace ilr::detail
