#pragma once

#include <cstddef>

#include "ilr/kernels/newton_euler.hpp"

namespace ilr::detail {

/// Rows with a number for each joint. Eight joints lie together, so that most arms read only those.
template <int Rows, class T = double>
struct JointRows {
  alignas(64) T values[longest_chain / 8][Rows][8];

  /// Where an entry lies among all.
  static constexpr int place_of(int row, int joint) {
    return (joint / 8 * Rows + row) * 8 + joint % 8;
  }
  [[nodiscard]] ILR_KERNEL T& at(int row, unsigned joint) noexcept {
    return values[joint / 8][row][joint % 8];
  }
  /// Of the joints from `first` on.
  template <class Numbers>
  [[nodiscard]] ILR_KERNEL Numbers load(int row, unsigned first) const noexcept {
    return Numbers::load(&values[first / 8][row][first % 8]);
  }
};

/// Reads a query and rows of numbers, with one joint a lane.
template <class Doubles>
struct JointLanes {
  const double* x;  ///< It has `longest_chain` zeros before it, and after it.
  int count;        ///< Of all joints.
  int first;        ///< The joint of the first lane.

  template <int Rows>
  [[nodiscard]] ILR_KERNEL Doubles number(const JointRows<Rows>& table, int row) const noexcept {
    return table.template load<Doubles>(row, first);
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

template <int N>
ILR_KERNEL Lanes<double, N> smooth_sign(const Lanes<double, N>& s) noexcept {
  return s * inverse_root(s.times_plus(s, 1));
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
  /// The rows of `numbers`, which are zero for a joint without a term here.
  enum Row { gain, shift, other_gain, weight, rows };

  Shape shape;
  int input;
  int other;
  unsigned joints;  ///< A bit for each that has a term here.
  JointRows<rows> numbers{};

  template <class Doubles>
  [[nodiscard]] ILR_KERNEL Doubles at(const JointLanes<Doubles>& in) const noexcept {
    Doubles u = in.input(input) * in.number(numbers, gain) + in.number(numbers, shift);
    const Doubles v = in.input(other) * in.number(numbers, other_gain);
    if (shape == Shape::lag) {
      return smooth_sign(v) / u.times_plus(u, 1);
    }
    u = u + v;
    if (shape == Shape::sign) {
      return smooth_sign(u);
    }
    return shape == Shape::ramp ? smaller(larger(u, Doubles::all(0)), Doubles::all(1)) : u;
  }
};

}  // namespace ilr::detail
