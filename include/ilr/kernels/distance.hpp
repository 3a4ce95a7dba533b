#pragma once

#include <cstddef>

#include "ilr/kernels/lanes.hpp"

namespace ilr::detail {

/// Squared distances from one point to many, vectorised across the many.
struct DistanceJob {
  static constexpr int block = 32;

  const double* points;   ///< [block][coordinate][point of the block].
  const double* stretch;  ///< A factor on each point's squared distance.
  std::ptrdiff_t count;   ///< Lanes past this, to the end of their block, must be far away.
  std::ptrdiff_t dim;
  const double* query;
  double* distances;

  /// Returns the index of the nearest point.
  template <int Bytes>
  ILR_KERNEL std::ptrdiff_t run() const noexcept {
    using Doubles = Register<double, Bytes>;
    return count <= 2 * Doubles::size ? nearest_of<Doubles, 2>() : nearest_of<Doubles, 4>();
  }

 private:
  /// It takes `Ways` registers of points at a time.
  template <class Doubles, int Ways>
  ILR_KERNEL std::ptrdiff_t nearest_of() const noexcept {
    constexpr std::ptrdiff_t n = Doubles::size;
    double least = 1e300;
    std::ptrdiff_t nearest = 0;
    for (std::ptrdiff_t first = 0; first < count; first += Ways * n) {
      const double* source = points + first / block * block * dim + first % block;
      Doubles sums[Ways] = {};
      for (std::ptrdiff_t j = 0; j < dim; ++j, source += block) {
        ILR_UNROLL
        for (int way = 0; way < Ways; ++way) {
          const Doubles step = Doubles::load(source + way * n) - query[j];
          sums[way].add_product(step, step);
        }
      }
      Doubles low = Doubles::all(least);
      ILR_UNROLL
      for (int way = 0; way < Ways; ++way) {
        const Doubles stretched = sums[way] * Doubles::load(stretch + first + way * n);
        stretched.store(distances + first + way * n);
        low = smaller(low, stretched);
      }
      const double lowest = -fold<Fold::largest>(low * -1.0);
      nearest = lowest < least ? first : nearest;
      least = lowest;
    }
    while (nearest + 1 < count && distances[nearest] > least) {
      ++nearest;
    }
    return nearest;
  }
};

}  // namespace ilr::detail
