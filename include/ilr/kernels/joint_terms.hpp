#pragma once

#include <cstddef>

#include "ilr/kernels/newton_euler.hpp"

namespace ilr::detail {

/// Reads a row of numbers, one for each joint, with one joint a lane.
template <class Doubles>
struct JointLanes {
  using Numbers = Doubles;
  /// One query. It has `longest_chain` zeros before it, and twice as many after it.
  const double* x;
  std::ptrdiff_t first;  ///< The joint of the first lane.

  [[nodiscard]] ILR_KERNEL Doubles number(const double* row) const noexcept {
    return Doubles::load(row + first);
  }
  /// The input whose index is the joint's plus `offset`.
  [[nodiscard]] ILR_KERNEL Doubles input(int offset) const noexcept {
    return Doubles::load(x + first + offset);
  }
  /// Whether `mask`, which has a bit for each joint, names any of these.
  [[nodiscard]] ILR_KERNEL bool is_among(unsigned mask) const noexcept {
    return (mask >> first & ((1U << Doubles::size) - 1)) != 0;
  }
};

/// Likewise for one joint, with one query a lane. Both readers go through the same steps in the
/// same order, so that a batch gives the same numbers as single calls.
template <class Doubles>
struct QueryLanes {
  using Numbers = Doubles;
  const Doubles* x;
  std::ptrdiff_t joint;

  [[nodiscard]] ILR_KERNEL double number(const double* row) const noexcept { return row[joint]; }
  [[nodiscard]] ILR_KERNEL Doubles input(int offset) const noexcept { return x[joint + offset]; }
  [[nodiscard]] ILR_KERNEL bool is_among(unsigned mask) const noexcept {
    return (mask >> joint & 1U) != 0;
  }
};

template <int N>
ILR_KERNEL Lanes<double, N> smooth_sign(const Lanes<double, N>& s) noexcept {
  return rounded(s * inverse_root(s.times_plus(s, 1)));
}

/// A function of two numbers, u and v.
enum class TermShape {
  line,  ///< u + v.
  sign,  ///< A smooth sign of u + v.
  ramp,  ///< u + v, held between 0 and 1.
  lag,   ///< A smooth sign of v, where u is near 0. Only arms of formats 2 to 5 have it.
};

/// At most one term of each joint. All have one shape, and read inputs at the same distances from
/// their joints. Its plain twin is `JointTerm`.
struct TermSlot {
  using Shape = TermShape;
  /// Its rows of numbers, which are zero for a joint without a term here.
  enum Row { gain, shift, other_gain, weight, rows };

  Shape shape;
  int input;
  int other;
  unsigned joints;                      ///< A bit for each that has a term here.
  unsigned char places[longest_chain];  ///< Which of its joint's columns each is.

  /// `width` is the distance between the rows of `numbers`.
  template <class Reader, class Doubles = typename Reader::Numbers>
  [[nodiscard]] ILR_KERNEL Doubles at(const Reader& in, const double* numbers,
                                      std::ptrdiff_t width) const noexcept {
    Doubles u =
        in.input(input) * in.number(numbers + gain * width) + in.number(numbers + shift * width);
    if (shape == Shape::lag) {
      const Doubles v = in.input(other) * in.number(numbers + other_gain * width);
      return smooth_sign(v) / u.times_plus(u, 1);
    }
    u.add_product(in.input(other), in.number(numbers + other_gain * width));
    if (shape == Shape::sign) {
      return smooth_sign(u);
    }
    return shape == Shape::ramp ? smaller(larger(u, Doubles::all(0)), Doubles::all(1)) : u;
  }
};

}  // namespace ilr::detail
