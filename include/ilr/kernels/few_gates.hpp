#pragma once

#include <cstddef>

#include "ilr/kernels/functions.hpp"
#include "ilr/kernels/gate_layout.hpp"

namespace ilr::detail {

/// What `GateJob` finds, for so few gates that most lanes of their block would be idle. The lanes
/// run across the rows of one gate.
struct FewGatesJob {
  static constexpr int most = 8;
  static constexpr std::ptrdiff_t block = GateLayout::block;

  int inputs;
  int count;
  /// [gate][16 rows][column][row]: b, and then the columns of W up to the last of those rows.
  const float* rows;
  const float* shapes;  ///< As in `GateLayout`.
  GateQuery* query;

  template <int Bytes>
  ILR_KERNEL void run() const noexcept {
    using Floats = Register<float, Bytes>;
    const float* entry = rows;
    const float* point = query->point;
    alignas(64) float squares[block] = {};
    for (int k = 0; k < count; ++k) {
      Floats sum = Floats::all(0);
      for (int top = 0; top < inputs; top += block) {
        const int columns = columns_from(top, inputs);
        for (int lane = 0; lane < block; lane += Floats::size) {
          const auto white = Floats::load(entry + lane) +
                             combined<Floats>(entry + block + lane, block, point, columns);
          sum.add_product(white, white);
        }
        entry += (1 + columns) * block;
      }
      squares[k] = fold<Fold::sum>(sum);
    }
    query->add_block<Floats>(0, shapes, squares);
  }

  static constexpr int columns_from(int top, int inputs) {
    return top + block < inputs ? static_cast<int>(top + block) : inputs;
  }
};

}  // namespace ilr::detail
