#pragma once

#include "ilr/core/status.hpp"
#include "ilr/core/types.hpp"

/// How real-time calls read their arguments.
namespace ilr::detail {

/// The entries of any Eigen expression. `x(i, j)` would evaluate a product anew for each of them.
template <class X>
using Entries = Eigen::internal::evaluator<X>;

/// Copies a row or a column of `size` finite numbers.
template <class X>
Status read_vector(const Eigen::DenseBase<X>& x, Index size, double* target) noexcept {
  if (x.size() != size || (x.rows() != 1 && x.cols() != 1)) {
    return Status::wrong_size;
  }
  const Entries<X> entries(x.derived());
  for (Index j = 0; j < size; ++j) {
    target[j] = static_cast<double>(x.rows() == 1 ? entries.coeff(Index{0}, j)
                                                  : entries.coeff(j, Index{0}));
    if (!is_finite(target[j])) {
      return Status::non_finite_input;
    }
  }
  return Status::ok;
}

/// Copies several such vectors, one after another, up to the first that fails.
template <class... Xs>
Status read_vectors(Index size, double* target, const Xs&... vectors) noexcept {
  Status status = Status::ok;
  Index place = 0;
  ((status = status == Status::ok ? read_vector(vectors, size, target + size * place++) : status),
   ...);
  return status;
}

}  // namespace ilr::detail
