#pragma once

#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <cstring>
#include <ilr/core/error.hpp>
#include <ilr/core/types.hpp>
#include <memory>
#include <utility>

#include "objects.hpp"

/// Between NumPy's arrays and Eigen's.
namespace bindings {

/// Only an array of another type than `double` is copied.
using Array = py::array_t<double, py::array::forcecast>;

/// NumPy's strides count bytes, and may be negative, zero or unaligned. Eigen's may not.
struct StridedEntries {
  const char* data;
  py::ssize_t row_stride;
  py::ssize_t column_stride;

  double operator()(ilr::Index i, ilr::Index j) const noexcept {
    double value = 0;
    std::memcpy(&value, data + i * row_stride + j * column_stride, sizeof value);
    return value;
  }
};

/// A view that may be read without the GIL, for as long as its array lives.
using Table = Eigen::CwiseNullaryOp<StridedEntries, ilr::RowMatrix>;

inline Table table_of(const Array& array) {
  ilr::detail::require_size("number of dimensions", array.ndim(), 2);
  const auto* data = static_cast<const char*>(static_cast<const py::array&>(array).data());
  return {array.shape(0), array.shape(1), {data, array.strides(0), array.strides(1)}};
}

/// An array that takes over the memory of a vector or a `RowMatrix`.
template <class Dense>
Array array_from(Dense values) {
  static_assert(Dense::IsVectorAtCompileTime || Dense::IsRowMajor);
  auto owned = std::make_unique<Dense>(std::move(values));
  const py::capsule owner(owned.get(), [](void* dense) { delete static_cast<Dense*>(dense); });
  const Dense& kept = *owned.release();
  // Left to itself, pybind11 before 2.12 takes a vector's stride to be 0 under NumPy 2.
  constexpr py::ssize_t step = sizeof(double);
  if constexpr (Dense::IsVectorAtCompileTime) {
    return Array({kept.size()}, {step}, kept.data(), owner);
  } else {
    return Array({kept.rows(), kept.cols()}, {kept.cols() * step, step}, kept.data(), owner);
  }
}

}  // namespace bindings
