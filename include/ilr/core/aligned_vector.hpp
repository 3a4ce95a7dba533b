#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace ilr::detail {

/// Aligns to a cache line, whatever the build flags, so that no vector load straddles two.
template <class T>
struct CacheLineAllocator {
  using value_type = T;
  static constexpr std::align_val_t alignment{64};

  CacheLineAllocator() = default;
  template <class U>
  explicit CacheLineAllocator(const CacheLineAllocator<U>& /*other*/) noexcept {}

  T* allocate(std::size_t count) {
    return static_cast<T*>(::operator new(count * sizeof(T), alignment));
  }
  void deallocate(T* pointer, std::size_t /*count*/) noexcept {
    ::operator delete(pointer, alignment);
  }
  bool operator==(const CacheLineAllocator& /*other*/) const noexcept { return true; }
  bool operator!=(const CacheLineAllocator& /*other*/) const noexcept { return false; }
};

template <class T>
using AlignedVector = std::vector<T, CacheLineAllocator<T>>;

template <class Integer>
constexpr Integer round_up(Integer value, int multiple) {
  return (value + multiple - 1) / multiple * multiple;
}

}  // namespace ilr::detail
