#pragma once

#include <cstddef>

#include "ilr/kernels/triple.hpp"

namespace ilr::detail {

/// The mixture of a joint's static friction at a point. Its plain twin is `StaticFriction::at`.
struct FrictionJob {
  /// Components lie side by side in blocks of this many.
  static constexpr std::ptrdiff_t block = 8;
  /// The rows of a block. The whitening is stored by columns.
  enum Row { weight = 0, centre = 1, whitening = 4, level = 13, slopes = 14, rows = 17 };

  const double* components;  ///< [block][row][component].
  int count;
  Triple<double> point;

  template <int Bytes>
  ILR_KERNEL double run() const noexcept {
    using Doubles = Register<double, Bytes>;
    Doubles total = Doubles::all(0);
    Doubles sum = total;
    for (std::ptrdiff_t first = 0; first < count; first += Doubles::size) {
      const double* own = components + first / block * block * rows + first % block;
      const Triple<Doubles> offset =
          Triple<Doubles>{Doubles::all(point.x), Doubles::all(point.y), Doubles::all(point.z)} -
          triple<Doubles>(own, centre);
      const Triple<Doubles> white = offset.combines(Triple<Triple<Doubles>>{
          triple<Doubles>(own, whitening), triple<Doubles>(own, whitening + 3),
          triple<Doubles>(own, whitening + 6)});
      const Doubles near = Doubles::all(1) / (white.dot(white) + 1.0);
      const Doubles gate = Doubles::load(own + weight * block) * (near * near) * (near * near);
      total = total + gate;
      sum.add_product(
          gate, Doubles::load(own + level * block) + offset.dot(triple<Doubles>(own, slopes)));
    }
    return fold<Fold::sum>(sum) / (fold<Fold::sum>(total) + 1e-300);
  }

 private:
  template <class Doubles>
  ILR_KERNEL static Triple<Doubles> triple(const double* own, std::ptrdiff_t row) noexcept {
    return {Doubles::load(own + row * block), Doubles::load(own + (row + 1) * block),
            Doubles::load(own + (row + 2) * block)};
  }
};

}  // namespace ilr::detail
