#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <utility>

// Kernels are written once, on compiler vector types, and inlined into one wrapper for each
// instruction set (see dispatch.hpp). A compiler without vector types gets one lane.
#if defined(__GNUC__) && !defined(ILR_SCALAR_KERNELS)
#define ILR_VECTOR_KERNELS 1
#define ILR_KERNEL [[gnu::always_inline]] inline
#define ILR_UNROLL _Pragma("GCC unroll 32")
#else
#define ILR_KERNEL inline
#define ILR_UNROLL
#endif

namespace ilr::detail {

template <class T, int N>
struct NativeLanes {
#ifdef ILR_VECTOR_KERNELS
  // NOLINTNEXTLINE(modernize-use-using): GCC drops this attribute from an alias.
  typedef T Type __attribute__((vector_size(N * sizeof(T))));
#endif
};

template <class T>
struct NativeLanes<T, 1> {
  using Type = T;
};

/// `N` numbers side by side. The struct keeps bare vector types out of function signatures, where
/// their calling convention would depend on the build flags.
template <class T, int N>
struct Lanes {
  using Native = typename NativeLanes<T, N>::Type;
  static constexpr int size = N;
  Native v;

  ILR_KERNEL static Lanes load(const T* source) noexcept {
    Lanes result;
    std::memcpy(&result.v, source, sizeof(Native));
    return result;
  }
  /// The addition makes GCC broadcast. Without it, GCC inserts one lane at a time.
  ILR_KERNEL static Lanes all(T value) noexcept { return {Native{} + value}; }
  ILR_KERNEL void store(T* target) const noexcept {
    const Native copy = v;
    std::memcpy(target, &copy, sizeof(Native));
  }

  [[nodiscard]] ILR_KERNEL T lane(std::ptrdiff_t index) const noexcept {
    T value;
    std::memcpy(&value, reinterpret_cast<const char*>(&v) + index * sizeof(T), sizeof value);
    return value;
  }

  ILR_KERNEL Lanes operator+(const Lanes& other) const noexcept { return {v + other.v}; }
  ILR_KERNEL Lanes operator-(const Lanes& other) const noexcept { return {v - other.v}; }
  ILR_KERNEL Lanes operator*(const Lanes& other) const noexcept { return {v * other.v}; }
  ILR_KERNEL Lanes operator/(const Lanes& other) const noexcept { return {v / other.v}; }
  ILR_KERNEL Lanes operator+(T other) const noexcept { return {v + other}; }
  ILR_KERNEL Lanes operator-(T other) const noexcept { return {v - other}; }
  ILR_KERNEL Lanes operator*(T other) const noexcept { return {v * other}; }
  ILR_KERNEL friend Lanes operator*(T a, const Lanes& b) noexcept { return {a * b.v}; }
  ILR_KERNEL friend Lanes operator/(T a, const Lanes& b) noexcept { return {a / b.v}; }

  /// One expression, so that every compiler may fuse it.
  ILR_KERNEL void add_product(const Lanes& a, const Lanes& b) noexcept { v = a.v * b.v + v; }
  ILR_KERNEL void add_product(const Lanes& a, T b) noexcept { v = a.v * b + v; }
  ILR_KERNEL Lanes times_plus(const Lanes& a, T b) const noexcept { return {v * a.v + b}; }
};

/// The lanes that fill a register of `Bytes` bytes.
template <class T, int Bytes>
#ifdef ILR_VECTOR_KERNELS
using Register = Lanes<T, Bytes / static_cast<int>(sizeof(T))>;
#else
using Register = Lanes<T, 1>;
#endif

#ifdef ILR_VECTOR_KERNELS
template <int First, int N, std::size_t... Lane>
ILR_KERNEL Lanes<double, N> lanes_from(const Lanes<double, N>& a, const Lanes<double, N>& b,
                                       std::index_sequence<Lane...> /*lanes*/) noexcept {
#ifdef __clang__
  return {__builtin_shufflevector(a.v, b.v, (First + Lane)...)};
#else
  return {__builtin_shuffle(a.v, b.v, typename Lanes<std::uint64_t, N>::Native{(First + Lane)...})};
#endif
}
#endif

/// The lanes of `a` from `First` on, and then the first ones of `b`.
template <int First, int N>
ILR_KERNEL Lanes<double, N> lanes_from(const Lanes<double, N>& a,
                                       const Lanes<double, N>& b) noexcept {
  return lanes_from<First>(a, b, std::make_index_sequence<N>());
}

template <class T, int N>
ILR_KERNEL Lanes<T, N> larger(const Lanes<T, N>& a, const Lanes<T, N>& b) noexcept {
  return {a.v > b.v ? a.v : b.v};
}

template <class T, int N>
ILR_KERNEL Lanes<T, N> smaller(const Lanes<T, N>& a, const Lanes<T, N>& b) noexcept {
  return {a.v < b.v ? a.v : b.v};
}

template <class To, class From, int N>
ILR_KERNEL Lanes<To, N> converted(const Lanes<From, N>& a) noexcept {
#ifdef ILR_VECTOR_KERNELS
  return {__builtin_convertvector(a.v, typename Lanes<To, N>::Native)};
#else
  return {static_cast<To>(a.v)};
#endif
}

template <class To, class From, int N>
ILR_KERNEL Lanes<To, N> same_bits(const Lanes<From, N>& a) noexcept {
  Lanes<To, N> result;
  std::memcpy(&result.v, &a.v, sizeof result.v);
  return result;
}

/// Σ_j column_j · weights_j, in two chains, since one would wait on itself.
template <class Floats>
ILR_KERNEL Floats combined(const float* column, std::ptrdiff_t stride, const float* weights,
                           int count) noexcept {
  Floats even = Floats::all(0);
  Floats odd = even;
  int j = 0;
  for (; j + 1 < count; j += 2, column += 2 * stride) {
    even.add_product(Floats::load(column), weights[j]);
    odd.add_product(Floats::load(column + stride), weights[j + 1]);
  }
  if (j < count) {
    even.add_product(Floats::load(column), weights[j]);
  }
  return even + odd;
}

/// Asks for `count` numbers to be brought into the cache.
template <class T>
ILR_KERNEL void prefetch([[maybe_unused]] const T* first,
                         [[maybe_unused]] std::ptrdiff_t count) noexcept {
#ifdef ILR_VECTOR_KERNELS
  for (std::ptrdiff_t i = 0; i < count; i += 64 / sizeof(T)) {
    __builtin_prefetch(first + i);
  }
#endif
}

/// Bit `first` in the first lane, the next bit in the next, and so on, up to bit 15.
template <int N>
ILR_KERNEL Lanes<std::uint32_t, N> lane_bits(int first) noexcept {
  static constexpr std::uint32_t bits[] = {1,   2,   4,    8,    16,   32,   64,    128,
                                           256, 512, 1024, 2048, 4096, 8192, 16384, 32768};
  return Lanes<std::uint32_t, N>::load(bits + first);
}

/// Sets `bits` in the lanes of `marks` where a ≥ b.
template <int N, class Bits>
ILR_KERNEL void mark_at_least(Lanes<std::uint32_t, N>& marks, const Lanes<float, N>& a, float b,
                              const Bits& bits) noexcept {
  marks.v = a.v >= b ? marks.v | bits : marks.v;
}

/// Precondition: `bits != 0`.
ILR_KERNEL int lowest_bit(std::uint64_t bits) noexcept {
#ifdef ILR_VECTOR_KERNELS
  return __builtin_ctzll(bits);
#else
  int index = 0;
  for (; (bits & 1U) == 0; bits >>= 1U) {
    ++index;
  }
  return index;
#endif
}

enum class Fold { sum, largest, either };

/// Combines all lanes into one number, by halving.
template <Fold How, class T, int N>
ILR_KERNEL T fold(const Lanes<T, N>& a) noexcept {
  if constexpr (N == 1) {
    T result;
    std::memcpy(&result, &a.v, sizeof result);
    return result;
  } else {
    struct {
      Lanes<T, N / 2> low, high;
    } halves;
    const auto copy = a.v;
    std::memcpy(&halves, &copy, sizeof halves);
    if constexpr (How == Fold::either) {
      return fold<How>(Lanes<T, N / 2>{halves.low.v | halves.high.v});
    } else {
      return fold<How>(How == Fold::sum ? halves.low + halves.high
                                        : larger(halves.low, halves.high));
    }
  }
}

}  // namespace ilr::detail
