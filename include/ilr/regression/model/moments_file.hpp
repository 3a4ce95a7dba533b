#pragma once

#include <vector>

#include "ilr/distributions/moments.hpp"
#include "ilr/storage/bytes.hpp"

/// Matrices and moments in a file (docs/internals/file-format.md).
namespace ilr::detail {

inline void write_triangle(ByteWriter& out, const MatrixView& matrix) {
  for (Index i = 0; i < matrix.rows(); ++i) {
    for (Index j = 0; j <= i; ++j) {
      out.number(matrix(i, j));
    }
  }
}

/// A lower triangle whose diagonal is at least `least`. It is empty after a fault.
template <class Lazy = void>
inline AnyMatrix read_triangle(ByteReader& in, Index size, double least) {
  size = in.has(triangle(size), sizeof(double)) ? size : 0;
  AnyMatrix matrix = AnyMatrix::Zero(size, size);
  for (Index i = 0; i < size; ++i) {
    for (Index j = 0; j <= i; ++j) {
      matrix(i, j) = i == j ? in.real(least) : in.real();
    }
  }
  return matrix;
}

template <class Lazy = void>
inline Vector<Dynamic> read_column(ByteReader& in, Index size, double least = -1e280) {
  const std::vector<double> values = in.reals(size, least);
  return Eigen::Map<const Vector<Dynamic>>(values.data(), size_of(values));
}

template <class Lazy = void>
inline void write_moments(ByteWriter& out, const Moments<Dynamic>& moments) {
  out.number(moments.weight());
  out.numbers(moments.mean());
  write_triangle(out, moments.scatter());
}

template <class Lazy = void>
inline Moments<Dynamic> read_moments(ByteReader& in, Index dim, double least_weight) {
  const double weight = in.real(least_weight, 1e18);
  const Vector<Dynamic> mean = read_column(in, dim);
  AnyMatrix scatter = read_triangle(in, dim, 0);
  mirror_lower_triangle(scatter);
  return in.ok() ? Moments<Dynamic>(weight, mean, scatter) : Moments<Dynamic>();
}

template <class Lazy = void>
inline void write_moments_list(ByteWriter& out, const std::vector<Moments<Dynamic>>& list) {
  out.integer(size_of(list));
  for (const Moments<Dynamic>& moments : list) {
    write_moments(out, moments);
  }
}

template <class Lazy = void>
inline std::vector<Moments<Dynamic>> read_moments_list(ByteReader& in, int most, Index dim,
                                                       double least_weight) {
  std::vector<Moments<Dynamic>> list;
  for (int left = in.integer(1, most); left > 0 && in.ok(); --left) {
    list.push_back(read_moments(in, dim, least_weight));
  }
  return list;
}

}  // namespace ilr::detail
