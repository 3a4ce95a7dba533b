#pragma once

#include <utility>

#include "ilr/kernels/lanes.hpp"

namespace ilr::detail {

/// A vector in space, of numbers or of lanes. A matrix is a triple of triples.
template <class T>
struct Triple {
  /// Lanes, if either factor has them.
  template <class U>
  using Product = decltype(std::declval<T>() * std::declval<U>());

  T x, y, z;

  /// The same vector in every lane.
  template <class U>
  ILR_KERNEL static Triple all(const Triple<U>& vector) noexcept {
    return {T::all(vector.x), T::all(vector.y), T::all(vector.z)};
  }
  ILR_KERNEL static Triple zero() noexcept { return {T::all(0), T::all(0), T::all(0)}; }

  ILR_KERNEL Triple operator+(const Triple& other) const noexcept {
    return {x + other.x, y + other.y, z + other.z};
  }
  template <class U>
  ILR_KERNEL Triple operator-(const Triple<U>& other) const noexcept {
    return {x - other.x, y - other.y, z - other.z};
  }

  template <class U>
  [[nodiscard]] ILR_KERNEL Triple<Product<U>> times(const U& factor) const noexcept {
    return {x * factor, y * factor, z * factor};
  }

  template <class U>
  [[nodiscard]] ILR_KERNEL Product<U> dot(const Triple<U>& other) const noexcept {
    return x * other.x + y * other.y + z * other.z;
  }

  template <class U>
  [[nodiscard]] ILR_KERNEL Triple<Product<U>> cross(const Triple<U>& other) const noexcept {
    return {y * other.z - z * other.y, z * other.x - x * other.z, x * other.y - y * other.x};
  }

  /// The product of this and a matrix whose rows are given.
  template <class U>
  [[nodiscard]] ILR_KERNEL Triple<Product<U>> dots(const Triple<Triple<U>>& rows) const noexcept {
    return {dot(rows.x), dot(rows.y), dot(rows.z)};
  }

  /// The same for a matrix whose columns are given.
  template <class U>
  [[nodiscard]] ILR_KERNEL Triple<Product<U>> combines(
      const Triple<Triple<U>>& columns) const noexcept {
    return {x * columns.x.x + y * columns.y.x + z * columns.z.x,
            x * columns.x.y + y * columns.y.y + z * columns.z.y,
            x * columns.x.z + y * columns.y.z + z * columns.z.z};
  }
};

}  // namespace ilr::detail
