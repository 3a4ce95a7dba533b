#pragma once

#include <cstddef>

#include "ilr/kernels/functions.hpp"
#include "ilr/kernels/triple.hpp"

namespace ilr::detail {

/// The static friction of all joints. Its plain twin is `StaticFriction::at`.
struct FrictionLayout {
  /// The rows of numbers that come first. A joint without friction has zeros throughout.
  enum Row { present = 0, inverse_top_speed = 1, zero = 2, gains = 3, rows = 6 };
  /// Those of each component after them. The whitening is stored by columns.
  enum Part { weight = 0, centre = 1, whitening = 4, level = 13, slopes = 14, parts = 17 };

  const double* numbers;  ///< [row][joint].
  const int* counts;      ///< Each joint's components.

  /// `in` is a `JointLanes` or a `QueryLanes`.
  template <class Reader, class Doubles = typename Reader::Numbers>
  [[nodiscard]] ILR_KERNEL Doubles at(const Reader& in, int joints,
                                      std::ptrdiff_t width) const noexcept {
    const int components = in.most_of(counts);
    const Doubles none = Doubles::all(0);
    if (components == 0) {
      return none;
    }
    const Doubles ratio = in.input(joints) * in.number(numbers + inverse_top_speed * width);
    const Doubles room = none - smaller(ratio * ratio - in.number(numbers + present * width), none);
    if (fold<Fold::largest>(room) == 0) {
      return none;
    }
    auto scales = triple(in, numbers + gains * width, width);
    const Triple<Doubles> point{
        inverse_sinh(scales.x * (in.input(0) - in.number(numbers + zero * width))),
        inverse_sinh(scales.y * in.input(joints)), inverse_sinh(scales.z * in.input(2 * joints))};
    Doubles total = Doubles::all(1e-300);
    Doubles sum = none;
    for (std::ptrdiff_t k = 0; k < components; ++k) {
      const double* own = numbers + (rows + k * parts) * width;
      const Triple<Doubles> offset = point - triple(in, own + centre * width, width);
      const Triple<Doubles> white = offset.combines(
          Triple<decltype(scales)>{triple(in, own + whitening * width, width),
                                   triple(in, own + (whitening + 3) * width, width),
                                   triple(in, own + (whitening + 6) * width, width)});
      const Doubles distance = white.dot(white) + 1.0;
      const Doubles gate =
          in.number(own + weight * width) / ((distance * distance) * (distance * distance));
      total = total + gate;
      sum.add_product(gate, offset.dot(triple(in, own + slopes * width, width)) +
                                in.number(own + level * width));
    }
    return room * room * sum / total;
  }

 private:
  template <class Reader>
  ILR_KERNEL static auto triple(const Reader& in, const double* row,
                                std::ptrdiff_t width) noexcept {
    return Triple<decltype(in.number(row))>{in.number(row), in.number(row + width),
                                            in.number(row + 2 * width)};
  }
};

}  // namespace ilr::detail
