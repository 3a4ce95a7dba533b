#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "ilr/core/arrays.hpp"
#include "ilr/core/error.hpp"
#include "ilr/core/types.hpp"

/// Operations on small lower-triangular factors. None is a template, so a new model size costs no
/// compile time here.
namespace ilr::detail {

using MutableMatrix = Eigen::Ref<Matrix<Dynamic, Dynamic>>;
using MutableVector = Eigen::Ref<Vector<Dynamic>>;

/// Replaces a symmetric matrix, given by its lower triangle, with its lower Cholesky factor.
/// Pivots lost to rounding are raised to the rounding level, so a semi-definite matrix factorises
/// too. Returns whether none had to be.
template <class Lazy = void>
inline bool cholesky_in_place(MutableMatrix a) {
  const Index n = a.rows();
  bool definite = true;
  for (Index j = 0; j < n; ++j) {
    const double least = std::abs(a(j, j)) * 1e-15 + std::numeric_limits<double>::min();
    for (Index k = 0; k < j; ++k) {
      if (a(j, k) != 0) {
        add_scaled(&a(j, j), &a(j, k), -a(j, k), n - j);
      }
      a(k, j) = 0;
    }
    if (!(a(j, j) > least)) {
      definite = false;
      a.col(j).setZero();
      a(j, j) = least;
    }
    a.col(j).tail(n - j) *= 1 / std::sqrt(a(j, j));
  }
  return definite;
}

/// Turns the factor of A into the factor of A + v vᵀ, by Givens rotations. Overwrites `v`.
inline void rank_one_update(MutableMatrix factor, MutableVector v) {
  const Index n = factor.rows();
  for (Index j = 0; j < n; ++j) {
    const double inverse_length = 1 / std::sqrt(factor(j, j) * factor(j, j) + v[j] * v[j]);
    const double c = factor(j, j) * inverse_length;
    const double s = v[j] * inverse_length;
    for (Index i = j; i < n; ++i) {
      const double entry = factor(i, j);
      factor(i, j) = c * entry + s * v[i];
      v[i] = c * v[i] - s * entry;
    }
  }
}

/// b ← factor⁻¹ b. Leading zeros of each column cost nothing.
inline void solve_lower(const MatrixView& factor, MutableMatrix b) {
  const Index n = factor.rows();
  for (Index j = 0; j < n; ++j) {
    const double* column = factor.data() + j * factor.outerStride();
    const double inverse = 1 / column[j];
    for (Index c = 0; c < b.cols(); ++c) {
      if (b(j, c) != 0) {
        b(j, c) *= inverse;
        add_scaled(&b(j, c) + 1, column + j + 1, -b(j, c), n - j - 1);
      }
    }
  }
}

/// b ← factor⁻ᵀ b.
template <class Lazy = void>
inline void solve_lower_transposed(const MatrixView& factor, MutableMatrix b) {
  const Index n = factor.rows();
  for (Index j = n - 1; j >= 0; --j) {
    const double* column = factor.data() + j * factor.outerStride();
    for (Index c = 0; c < b.cols(); ++c) {
      b(j, c) = (b(j, c) - dot(column + j + 1, &b(j, c) + 1, n - j - 1)) / column[j];
    }
  }
}

/// result += scale · a b. Zeros of `b` cost nothing.
inline void add_product(MutableMatrix result, const MatrixView& a, const MatrixView& b,
                        double scale = 1) {
  for (Index c = 0; c < b.cols(); ++c) {
    for (Index k = 0; k < b.rows(); ++k) {
      if (b(k, c) != 0) {
        add_scaled(&result(0, c), a.data() + k * a.outerStride(), scale * b(k, c), a.rows());
      }
    }
  }
}

/// Adds a aᵀ to the lower triangle of `result`. Zeros of `a` cost nothing.
inline void add_outer_product(MutableMatrix result, const MatrixView& a) {
  for (Index k = 0; k < a.cols(); ++k) {
    const double* column = a.data() + k * a.outerStride();
    for (Index j = 0; j < a.rows(); ++j) {
      if (column[j] != 0) {
        add_scaled(&result(j, j), column + j, column[j], a.rows() - j);
      }
    }
  }
}

inline void mirror_lower_triangle(MutableMatrix a) {
  // A band of rows at a time, so that what is read stays in the cache.
  constexpr Index band = 32;
  for (Index top = 0; top < a.cols(); top += band) {
    for (Index j = top + 1; j < a.cols(); ++j) {
      for (Index i = top; i < std::min(j, top + band); ++i) {
        a(i, j) = a(j, i);
      }
    }
  }
}

/// log |factor · factorᵀ|.
inline double log_determinant_from(const MatrixView& factor) {
  double sum = 0;
  for (Index j = 0; j < factor.rows(); ++j) {
    sum += std::log(factor(j, j));
  }
  return 2 * sum;
}

// The functions below return new matrices.

using AnyMatrix = Matrix<Dynamic, Dynamic>;

template <class Lazy = void>
inline AnyMatrix product(const MatrixView& a, const MatrixView& b) {
  AnyMatrix result = AnyMatrix::Zero(a.rows(), b.cols());
  add_product(result, a, b);
  return result;
}

/// a aᵀ.
template <class Lazy = void>
inline AnyMatrix outer_product(const MatrixView& a) {
  AnyMatrix result = AnyMatrix::Zero(a.rows(), a.rows());
  add_outer_product(result, a);
  mirror_lower_triangle(result);
  return result;
}

/// factor⁻¹ b.
inline AnyMatrix solved(const MatrixView& factor, AnyMatrix b) {
  solve_lower(factor, b);
  return b;
}

template <class Lazy = void>
inline AnyMatrix lower_inverse(const MatrixView& factor) {
  return solved(factor, AnyMatrix::Identity(factor.rows(), factor.rows()));
}

/// (factor · factorᵀ)⁻¹.
template <class Lazy = void>
inline AnyMatrix inverse_from(const MatrixView& factor) {
  return outer_product(AnyMatrix(lower_inverse(factor).transpose()));
}

/// The Cholesky factor of a matrix from a user. Throws unless it is symmetric positive definite.
template <class Lazy = void>
inline AnyMatrix checked_cholesky(const MatrixView& matrix, const char* name) {
  AnyMatrix factor = matrix;
  bool valid = matrix.rows() == matrix.cols();
  for (Index j = 0; valid && j < matrix.cols(); ++j) {
    for (Index i = 0; valid && i <= j; ++i) {
      valid = is_finite(matrix(i, j)) && is_finite(matrix(j, i)) &&
              std::abs(matrix(i, j) - matrix(j, i)) <=
                  1e-8 * std::sqrt(std::abs(matrix(i, i) * matrix(j, j)));
    }
  }
  if (!valid || !cholesky_in_place(factor)) {
    throw Error(std::string(name) + " must be symmetric and positive definite");
  }
  return factor;
}

/// Selects constructors that take a Cholesky factor, and check nothing.
struct FromFactor {};
/// Likewise for other parts.
struct Unchecked {};

}  // namespace ilr::detail
