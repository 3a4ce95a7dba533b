#pragma once

#include <algorithm>

#include "ilr/storage/bytes.hpp"

namespace ilr::detail {

/// Reads into an Eigen object or an array of fixed size.
template <class Fixed>
Fixed read_fixed(ByteReader& in, double largest = 1e280) {
  Fixed result{};
  std::generate_n(result.data(), result.size(), [&] { return in.real(-largest, largest); });
  return result;
}

}  // namespace ilr::detail
