#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "ilr/arm/joint_doubt.hpp"
#include "ilr/core/aligned_vector.hpp"
#include "ilr/kernels/doubt.hpp"

namespace ilr::detail {

/// One joint's doubt, laid out for the kernels.
class DoubtTables {
 public:
  /// `places` says where each of the joint's columns lies in the table of a query.
  DoubtTables(const JointDoubt& doubt, const std::vector<Index>& places) {
    constexpr int group = DoubtLayout::group;
    const Index count = size_of(doubt.columns);
    const Index size = round_up(count, DoubtLayout::chains);
    for (Index k = 0; k < size; ++k) {
      // A column that only fills up has no weight, but must have a value.
      places_.push_back(static_cast<std::uint16_t>(places[doubt.columns[k < count ? k : 0]]));
    }
    const auto entry = [&](Index row, Index k) {
      return doubt.factor[triangle(count) - triangle(count - row) + k - row];
    };
    for (Index top = 0; top < size; top += group) {
      const Index start = size_of(factor_);
      factor_.resize(start + (size - top) * group);
      for (Index k = top; k < count; ++k) {
        double square = 0;
        for (Index row = top; row <= k; ++row) {
          if (row < top + group) {
            factor_[start + (k - top) * group + row - top] = entry(row, k);
          } else {
            square += std::pow(entry(row, k), 2);
          }
        }
        if (k >= top + group) {
          lengths_.push_back(static_cast<float>(std::sqrt(square)));
        }
      }
      lengths_.resize(round_up(lengths_.size(), group));
    }
  }

  /// It points into this.
  [[nodiscard]] DoubtLayout::Joint layout() const noexcept {
    return {size_of(places_), places_.data(), factor_.data(), lengths_.data()};
  }

 private:
  std::vector<std::uint16_t> places_;
  AlignedVector<float> factor_;
  AlignedVector<float> lengths_;
};

}  // namespace ilr::detail
