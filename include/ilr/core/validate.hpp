#pragma once

#include <cmath>
#include <string>

#include "ilr/core/error.hpp"
#include "ilr/core/types.hpp"

namespace ilr::detail {

inline bool is_learnable(double value) noexcept {
  return is_finite(value) && std::abs(value) <= largest_value;
}

inline bool is_positive(double value) noexcept { return is_finite(value) && value > 0; }

inline bool is_non_negative(double value) noexcept { return is_finite(value) && value >= 0; }

/// Throws unless every entry is finite and of usable size, naming the first that is not.
template <class Derived>
void require_learnable(const Eigen::DenseBase<Derived>& values, const char* name,
                       Index first_row = 0) {
  for (Index i = 0; i < values.rows(); ++i) {
    for (Index j = 0; j < values.cols(); ++j) {
      const double value = values(i, j);
      if (!is_learnable(value)) {
        throw Error(std::string(name) + ": the value at row " + std::to_string(first_row + i) +
                    ", column " + std::to_string(j) + " (counting from 0) is " +
                    (is_finite(value) ? "larger than 1e100" : "NaN or infinite"));
      }
    }
  }
}

/// Throws if `actual` contradicts `size`, which may be `Dynamic`. Returns `actual`.
inline Index checked_size(Index actual, int size, const char* what) {
  if (size != Dynamic) {
    require_size(what, actual, size);
  }
  if (actual < 1) {
    throw Error(std::string(what) + ": must be at least 1");
  }
  return actual;
}

}  // namespace ilr::detail
