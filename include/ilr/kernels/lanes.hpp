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

/// `N` numbers side by side. The struct keeps bare vector types out of function signatures, where
/// their calling convention would depend on the build flags.
template <class T, int N>
struct Lanes {
#ifdef ILR_VECTOR_KERNELS
  // NOLINTNEXTLINE(modernize-use-using): GCC drops this attribute from an alias.
  typedef T Native __attribute__((vector_size(N * sizeof(T))));
#else
  using Native = T;
#endif
  static constexpr int size = N;
  Native v;

  ILR_KERNEL static Lanes load(const T* source) noexcept {
    Lanes result;
    std::memcpy(&result.v, source, sizeof(Native));
    return result;
  }
  /// Lane i is `source[places[i * stride]]`.
  ILR_KERNEL static Lanes gather(const T* source, const int* places,
                                 std::ptrdiff_t stride) noexcept {
    return gather(source, places, stride, std::make_index_sequence<N>());
  }
  template <std::size_t... I>
  ILR_KERNEL static Lanes gather(const T* source, const int* places, std::ptrdiff_t stride,
                                 std::index_sequence<I...> /*lanes*/) noexcept {
    return {Native{source[places[I * stride]]...}};
  }
  /// The addition makes GCC broadcast. Without it, GCC inserts one lane at a time.
  ILR_KERNEL static Lanes all(T value) noexcept { return {Native{} + value}; }
  ILR_KERNEL void store(T* target) const noexcept {
    const Native copy = v;
    std::memcpy(target, &copy, sizeof(Native));
  }

  ILR_KERNEL Lanes operator+(const Lanes& other) const noexcept { return {v + other.v}; }
  ILR_KERNEL Lanes operator-(const Lanes& other) const noexcept { return {v - other.v}; }
  ILR_KERNEL Lanes operator*(const Lanes& other) const noexcept { return {v * other.v}; }
  ILR_KERNEL Lanes operator/(const Lanes& other) const noexcept { return {v / other.v}; }
  ILR_KERNEL Lanes operator+(T other) const noexcept { return {v + other}; }
  ILR_KERNEL Lanes operator-(T other) const noexcept { return {v - other}; }
  ILR_KERNEL Lanes operator*(T other) const noexcept { return {v * other}; }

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

/// Asks for `count` floats to be brought into the cache.
ILR_KERNEL void prefetch([[maybe_unused]] const float* first,
                         [[maybe_unused]] std::ptrdiff_t count) noexcept {
#ifdef ILR_VECTOR_KERNELS
  for (std::ptrdiff_t i = 0; i < count; i += 16) {
    __builtin_prefetch(first + i);
  }
#endif
}

/// Sets `bit` in the lanes of `marks` where a ≥ b.
template <int N>
ILR_KERNEL void mark_at_least(Lanes<std::uint32_t, N>& marks, const Lanes<float, N>& a, float b,
                              std::uint32_t bit) noexcept {
  marks.v = a.v >= b ? marks.v | bit : marks.v;
}

/// Precondition: `bits != 0`.
ILR_KERNEL int lowest_bit(std::uint32_t bits) noexcept {
#ifdef ILR_VECTOR_KERNELS
  return __builtin_ctz(bits);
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

/// At most log₂ x, and within 0.09 of it: the bits of a float, read as a number. For x ≥ 1.
template <int N>
ILR_KERNEL Lanes<float, N> log2_from_below(const Lanes<float, N>& x) noexcept {
  return converted<float>(same_bits<std::int32_t>(x) - 0x3f800000) * 0x1p-23F;
}

/// log₂(1 + x), to a few units in the last place even where x is tiny. For finite x ≥ 0.
template <int N>
ILR_KERNEL Lanes<float, N> log2_one_plus(const Lanes<float, N>& x) noexcept {
  using Floats = Lanes<float, N>;
  using Integers = Lanes<std::int32_t, N>;
  constexpr std::int32_t bits_of_root_half = 0x3f3504f3;
  // 1 + x = p (1 + s)/(1 − s), where p is the nearest power of two, so that |s| < 0.172.
  const Integers exponent{(same_bits<std::int32_t>(x + 1.0F) - bits_of_root_half).v >> 23};
  const Floats power = same_bits<float>(Integers{(exponent.v + 127) << 23});
  const Floats s = (x + (Floats::all(1) - power)) / (x + (power + 1.0F));
  const Floats square = s * s;
  constexpr float two_over_ln2 = 2.885390081777927F;
  const Floats series = square.times_plus(Floats::all(two_over_ln2 / 9), two_over_ln2 / 7)
                            .times_plus(square, two_over_ln2 / 5)
                            .times_plus(square, two_over_ln2 / 3)
                            .times_plus(square, two_over_ln2);
  Floats result = converted<float>(exponent);
  result.add_product(series, s);
  return result;
}

/// 2^x for x ≤ 0. It stops at 2^−60, so that no later product is subnormal.
template <int N>
ILR_KERNEL Lanes<float, N> exp2_negative(const Lanes<float, N>& x) noexcept {
  using Floats = Lanes<float, N>;
  const Floats clamped = larger(x, Floats::all(-60));
  const Lanes<std::int32_t, N> nearest = converted<std::int32_t>(clamped - 0.5F);
  const Floats t = (clamped - converted<float>(nearest)) * 0.6931471805599453F;
  const Floats series = t.times_plus(Floats::all(1.0F / 720), 1.0F / 120)
                            .times_plus(t, 1.0F / 24)
                            .times_plus(t, 1.0F / 6)
                            .times_plus(t, 0.5F)
                            .times_plus(t, 1.0F)
                            .times_plus(t, 1.0F);
  return series * same_bits<float>(Lanes<std::int32_t, N>{(nearest.v + 127) << 23});
}

/// The sine and cosine of angles up to 1e5 in size, to 1e-15 and a rounding of the angle.
template <int N>
ILR_KERNEL void sine_and_cosine(const Lanes<double, N>& angle, Lanes<double, N>& sine,
                                Lanes<double, N>& cosine) noexcept {
  using Doubles = Lanes<double, N>;
  // Whole turns go. Then a series gives a quarter of the angle, which is doubled twice.
  constexpr int offset = 1 << 15;
  const Doubles turns = converted<double>(
      converted<std::int32_t>(angle * 0.15915494309189535 + (offset + 0.5)) - offset);
  const Doubles x = (angle - turns * 6.283185307179586) * 0.25;
  const Doubles square = x * x;
  sine = cosine = Doubles::all(1);
  ILR_UNROLL
  for (int power = 16; power > 0; power -= 2) {
    sine = sine.times_plus(square * (-1.0 / (power * (power + 1))), 1);
    cosine = cosine.times_plus(square * (-1.0 / (power * (power - 1))), 1);
  }
  sine = sine * x;
  for (int doubling = 0; doubling < 2; ++doubling) {
    const Doubles doubled = sine * cosine * 2.0;
    cosine = (cosine - sine) * (cosine + sine);
    sine = doubled;
  }
}

/// 1/√x, for x from 1 to 1e300. The bits of a double give a first guess, and Newton's method the
/// rest.
template <int N>
ILR_KERNEL Lanes<double, N> inverse_root(const Lanes<double, N>& x) noexcept {
  using Bits = Lanes<std::uint64_t, N>;
  auto guess =
      same_bits<double>(Bits::all(0x5fe6ec0000000000) - Bits{same_bits<std::uint64_t>(x).v >> 1U});
  ILR_UNROLL
  for (int step = 0; step < 4; ++step) {
    guess = guess * (x * guess).times_plus(guess * -0.5, 1.5);
  }
  return guess;
}

}  // namespace ilr::detail
