#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/regression/model/recipe.hpp"

namespace ilr::detail {

/// The number of components that scale `index` has when it is full.
inline int scale_capacity(int index) {
  return index <= 3 ? 1 << index
                    : static_cast<int>(std::lround(8 * std::pow(recipe::scale_ratio, index - 3)));
}

/// The sizes of the scales, coarsest first: growing, the last at most `finest`, and at most
/// `ceiling` in all. No size falls as `finest` grows.
inline std::vector<int> scale_sizes(double finest, int ceiling) {
  std::vector<int> sizes{1};
  for (int room = ceiling - 1; sizes.back() + 1 <= finest; room -= sizes.back()) {
    const int capacity = scale_capacity(size_of(sizes));
    if (room < 2) {
      break;
    }
    // A scale takes the rest of the room if the next one would not be larger.
    const int most = room - capacity <= capacity ? room : capacity;
    sizes.push_back(static_cast<int>(std::min<double>(most, finest)));
    if (most == room) {
      break;
    }
  }
  return sizes;
}

/// How many scales of these sizes stand on the trend, in a model of so many rows.
inline int coarse_count(const std::vector<int>& sizes, double rows) {
  return static_cast<int>(std::count_if(sizes.begin(), sizes.end(), [&](int size) {
    return size == 1 || size * recipe::coarse_rows <= rows;
  }));
}

}  // namespace ilr::detail
