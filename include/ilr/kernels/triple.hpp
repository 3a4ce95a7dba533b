#pragma once

#include "ilr/kernels/lanes.hpp"

namespace ilr::detail {

/// A vector in space, of numbers or of lanes. Where two kinds meet, the lanes come first.
template <class T>
struct Triple {
  T x, y, z;

  ILR_KERNEL Triple operator+(const Triple& other) const noexcept {
    return {x + other.x, y + other.y, z + other.z};
  }
  ILR_KERNEL Triple operator-(const Triple& other) const noexcept {
    return {x - other.x, y - other.y, z - other.z};
  }

  template <class U>
  [[nodiscard]] ILR_KERNEL Triple times(const U& factor) const noexcept {
    return {x * factor, y * factor, z * factor};
  }

  template <class U>
  [[nodiscard]] ILR_KERNEL T dot(const Triple<U>& other) const noexcept {
    return x * other.x + y * other.y + z * other.z;
  }

  template <class U>
  [[nodiscard]] ILR_KERNEL Triple cross(const Triple<U>& other) const noexcept {
    return {y * other.z - z * other.y, z * other.x - x * other.z, x * other.y - y * other.x};
  }

  /// The product of this and a matrix whose rows are given.
  template <class U>
  [[nodiscard]] ILR_KERNEL Triple dots(const Triple<Triple<U>>& rows) const noexcept {
    return {dot(rows.x), dot(rows.y), dot(rows.z)};
  }

  /// The same for a matrix whose columns are given.
  template <class U>
  [[nodiscard]] ILR_KERNEL Triple combines(const Triple<Triple<U>>& columns) const noexcept {
    return {x * columns.x.x + y * columns.y.x + z * columns.z.x,
            x * columns.x.y + y * columns.y.y + z * columns.z.y,
            x * columns.x.z + y * columns.y.z + z * columns.z.z};
  }
};

}  // namespace ilr::detail
