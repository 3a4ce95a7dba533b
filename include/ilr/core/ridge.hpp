#pragma once

#include <utility>

#include "ilr/core/linear_algebra.hpp"

namespace ilr::detail {

/// The normal equations of ridge regression, (scatter + diag(penalties)) w = cross, factorised
/// once.
class Ridge {
 public:
  /// Only the lower triangle of `scatter` is read.
  Ridge(AnyMatrix scatter, const VectorView& penalties) : factor_(std::move(scatter)) {
    factor_.diagonal() += penalties;
    cholesky_in_place(factor_);
  }

  /// The weights, with one column for each of `cross`.
  [[nodiscard]] AnyMatrix weights(const MatrixView& cross) const {
    AnyMatrix result = solved(factor_, cross);
    solve_lower_transposed(factor_, result);
    return result;
  }

  /// crossᵀ · weights: the part of the targets' scatter that the fit explains.
  [[nodiscard]] AnyMatrix explained(const MatrixView& cross) const {
    return outer_product(AnyMatrix(solved(factor_, cross).transpose()));
  }

  /// R, where Rᵀ R is the inverse of the penalised scatter.
  [[nodiscard]] AnyMatrix inverse_root() const { return lower_inverse(factor_); }

 private:
  AnyMatrix factor_;
};

}  // namespace ilr::detail
