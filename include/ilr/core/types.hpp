#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <cstdint>
#include <cstring>

namespace ilr {

using Eigen::Dynamic;
using Eigen::Index;

namespace detail {

/// The size that Eigen is given. Large sizes go to the heap, since Eigen refuses large fixed-size
/// objects. So does 1, for which Eigen changes the storage order and GCC warns falsely.
constexpr int stored_size(int size) { return size == 1 || size > 48 ? Dynamic : size; }

/// The sum of two sizes, either of which may be `Dynamic`.
constexpr int add_sizes(int a, int b) { return a == Dynamic || b == Dynamic ? Dynamic : a + b; }

inline constexpr double pi = 3.14159265358979323846;
inline constexpr double log_two_pi = 1.83787706640934548356;

/// The largest magnitude that can be learned from: sums of squares must stay finite.
inline constexpr double largest_value = 1e100;

/// Like `std::isfinite`, but `-ffast-math` cannot assume it away.
inline bool is_finite(double value) noexcept {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
#if defined(__GNUC__)
  __asm__("" : "+r"(bits));
#endif
  constexpr std::uint64_t exponent = 0x7ff0000000000000;
  return (bits & exponent) != exponent;
}

}  // namespace detail

/// The library's matrix. It is unaligned, so its layout and its allocator are the same in source
/// files built for different instruction sets.
template <int Rows, int Cols>
using Matrix =
    Eigen::Matrix<double, detail::stored_size(Rows), detail::stored_size(Cols), Eigen::DontAlign>;

/// A column, stored as `Matrix` is.
template <int Size>
using Vector = Eigen::Matrix<double, detail::stored_size(Size), 1, Eigen::DontAlign>;

/// A table with one sample a row, each row contiguous.
using RowMatrix = Eigen::Matrix<double, Dynamic, Dynamic, Eigen::RowMajor | Eigen::DontAlign>;

/// Read-only arguments. Other layouts and expressions convert through a temporary copy.
using RowsView = Eigen::Ref<const RowMatrix>;
/// As `RowsView`, for a vector.
using VectorView = Eigen::Ref<const Vector<Dynamic>>;
/// As `RowsView`, for a matrix that is stored by columns.
using MatrixView = Eigen::Ref<const Matrix<Dynamic, Dynamic>>;

namespace detail {

/// Row `i` of a table, as a column vector.
inline Eigen::Map<const Vector<Dynamic>> row_of(const RowsView& rows, Index i) {
  return {rows.data() + i * rows.outerStride(), rows.cols()};
}

template <class Container>
int size_of(const Container& container) noexcept {
  return static_cast<int>(container.size());
}

}  // namespace detail
}  // namespace ilr
