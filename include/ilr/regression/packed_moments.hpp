#pragma once

#include <vector>

#include "ilr/distributions/moments.hpp"

namespace ilr::detail {

/// A list of moments in half the memory: each scatter as its lower triangle.
class PackedMoments {
 public:
  PackedMoments() = default;

  /// An empty list with room for `count` moments of size `dim`.
  PackedMoments(Index dim, Index count) : dim_(dim) {
    values_.reserve(count * (dim + 1) * (dim + 2) / 2);
  }

  /// Precondition: all have this list's size.
  void append(const std::vector<Moments<Dynamic>>& list) {
    for (const Moments<Dynamic>& moments : list) {
      values_.push_back(moments.weight());
      for (Index j = 0; j < dim_; ++j) {
        values_.push_back(moments.mean()[j]);
        const double* diagonal = &moments.scatter()(j, j);
        values_.insert(values_.end(), diagonal, diagonal + dim_ - j);
      }
    }
  }

  [[nodiscard]] std::vector<Moments<Dynamic>> unpacked() const {
    std::vector<Moments<Dynamic>> list;
    Vector<Dynamic> mean(dim_);
    AnyMatrix scatter(dim_, dim_);
    for (auto next = values_.begin(); next != values_.end();) {
      const double weight = *next++;
      for (Index j = 0; j < dim_; ++j) {
        mean[j] = *next++;
        for (Index i = j; i < dim_; ++i) {
          scatter(i, j) = scatter(j, i) = *next++;
        }
      }
      list.emplace_back(weight, mean, scatter);
    }
    return list;
  }

 private:
  Index dim_ = 0;
  std::vector<double> values_;
};

}  // namespace ilr::detail
