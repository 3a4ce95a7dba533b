#pragma once

#include <cstdint>

#include "ilr/kernels/lanes.hpp"

/// Elementary functions of lanes.
namespace ilr::detail {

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

/// exp(−x), to 1e-14 of itself. For x from 0 to 40.
template <int N>
ILR_KERNEL Lanes<double, N> exp_of_minus(const Lanes<double, N>& x) noexcept {
  using Doubles = Lanes<double, N>;
  using Bits = Lanes<std::uint64_t, N>;
  const Doubles halvings = converted<double>(converted<std::int32_t>(x * 1.4426950408889634 + 0.5));
  const Doubles rest = halvings * 0.6931471805599453 - x;
  Doubles series = Doubles::all(1);
  ILR_UNROLL
  for (int power = 12; power > 0; --power) {
    series = series.times_plus(rest * (1.0 / power), 1);
  }
  // The last bits of 2⁵² count in ones.
  const Bits exponent = same_bits<std::uint64_t>(Doubles::all(0x1p52 + 1023) - halvings);
  return series * same_bits<double>(Bits{exponent.v << 52U});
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

/// 1/√x, for x from 1e-300 to 1e300. The bits of a double give a first guess, and Newton's method
/// the rest.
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

/// asinh x, to 1e-15 or its own rounding, for x up to 1e150 in size. At 0 it is exact.
template <int N>
ILR_KERNEL Lanes<double, N> inverse_sinh(const Lanes<double, N>& x) noexcept {
  using Doubles = Lanes<double, N>;
  using Bits = Lanes<std::uint64_t, N>;
  constexpr std::uint64_t sign = std::uint64_t{1} << 63U;
  constexpr std::uint64_t bits_of_one = 0x3ff0000000000000;
  constexpr std::uint64_t bits_of_root_half = 0x3fe6a09e667f3bcd;
  const Bits bits = same_bits<std::uint64_t>(x);
  const Doubles square = x.times_plus(x, 1);
  auto y = same_bits<double>(Bits{bits.v & ~sign});
  y.add_product(square, inverse_root(square));
  // y = p (1 + s)/(1 − s), where p is the nearest power of two, so that |s| < 0.172.
  const Bits biased{(same_bits<std::uint64_t>(y) + (bits_of_one - bits_of_root_half)).v >> 52U};
  const auto power = same_bits<double>(Bits{biased.v << 52U});
  const Doubles s = (y - power) / (y + power);
  Doubles series = Doubles::all(2.0 / 19);
  ILR_UNROLL
  for (int odd = 17; odd > 0; odd -= 2) {
    series = series.times_plus(s * s, 2.0 / odd);
  }
  // The last bits of 2⁵² count in ones, which spares a conversion that AVX2 lacks.
  Doubles result = (same_bits<double>(Bits{biased.v | 0x4330000000000000}) - (0x1p52 + 1023)) *
                   0.6931471805599453;
  result.add_product(series, s);
  result = same_bits<double>(Bits{same_bits<std::uint64_t>(result).v ^ (bits.v & sign)});
  return {x.v * x.v < 1e-10 ? x.v : result.v};
}

}  // namespace ilr::detail
