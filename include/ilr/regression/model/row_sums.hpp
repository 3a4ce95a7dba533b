#pragma once

#include <cstdint>
#include <vector>

#include "ilr/predict/input_ranges.hpp"
#include "ilr/regression/model/totals.hpp"

namespace ilr::detail {

/// Some rows, summed against one state of one model.
struct RowSums {
  std::uint32_t model = 0;  ///< That state's fingerprint.
  int outputs = 0;
  Totals totals;
  std::vector<std::vector<Moments<Dynamic>>> scales;
  InputRanges ranges{};

  /// Throws unless both were summed against the same model.
  template <class Lazy = void>
  RowSums& operator+=(const RowSums& other) {
    require(model == other.model && shape() == other.shape(),
            "the statistics were summed against different models");
    totals += other.totals;
    ranges += other.ranges;
    for (std::size_t s = 0; s < scales.size(); ++s) {
      for (std::size_t k = 0; k < scales[s].size(); ++k) {
        scales[s][k] += other.scales[s][k];
      }
    }
    return *this;
  }

  [[nodiscard]] std::vector<Index> shape() const {
    std::vector<Index> sizes{totals.targets.dim(), totals.residuals.dim()};
    for (const auto& scale : scales) {
      sizes.push_back(size_of(scale));
    }
    return sizes;
  }
};

}  // namespace ilr::detail
