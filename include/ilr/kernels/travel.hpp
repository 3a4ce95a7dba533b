#pragma once

#include <cstddef>

#include "ilr/kernels/friction.hpp"

namespace ilr::detail {

/// Moves the friction states on by one sample, with one joint a lane. Its plain twin is
/// `FrictionMemory::turn`.
struct TravelJob {
  std::ptrdiff_t count;
  const double* travels;  ///< Of `longest_chain` joints, each in its widest state's.
  const double* before;   ///< Two different `StateRow`s.
  double* after;

  template <int Bytes>
  ILR_KERNEL void run() const noexcept {
    using Doubles = Register<double, Bytes>;
    // The last register spills into the next block, which is therefore written later.
    for (std::ptrdiff_t first = (count - 1) / Doubles::size * Doubles::size; first >= 0;
         first -= Doubles::size) {
      const Doubles travel = Doubles::load(travels + first);
      const Doubles sign{travel.v < 0 ? Doubles::all(-1).v : Doubles::all(1).v};
      Doubles kept[friction_states];
      kept[friction_states - 1] = exp_of_minus(smaller(travel * sign, Doubles::all(40)));
      ILR_UNROLL
      for (int k = friction_states - 1; k > 0; --k) {
        kept[k - 1].v = kept[k].v > 1e-6 ? kept[k].v : 0;
        kept[k - 1] = kept[k - 1] * kept[k - 1] * kept[k - 1];
      }
      ILR_UNROLL
      for (int k = 0; k <= friction_states; ++k) {
        const bool is_history = k == friction_states;
        const Doubles aim = is_history ? Doubles::all(1) : sign;
        const std::ptrdiff_t at = k * count + first;
        (aim + (Doubles::load(before + at) - aim) * kept[is_history ? slow_state : k])
            .store(after + at);
      }
    }
  }
};

}  // namespace ilr::detail
