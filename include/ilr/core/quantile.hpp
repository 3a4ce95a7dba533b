#pragma once

#include <algorithm>
#include <vector>

#include "ilr/core/types.hpp"

namespace ilr::detail {

/// The value that a further draw stays under with about this probability. Reorders `values`.
template <class Lazy = void>
inline double quantile(std::vector<double>& values, double probability) {
  const int count = size_of(values);
  const auto place =
      values.begin() + std::min(static_cast<int>(probability * (count + 1)), count - 1);
  std::nth_element(values.begin(), place, values.end());
  return *place;
}

}  // namespace ilr::detail
