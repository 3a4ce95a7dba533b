#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "ilr/distributions/moments.hpp"

/// How a fit holds its finished scales while it fits and validates the rest.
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

/// Each row's component. Below 65,536 components it takes two bytes a row.
class CompactLabels {
 public:
  void reserve(Index rows) { low_.reserve(rows); }

  /// Precondition: no label is negative.
  void assign(const std::vector<int>& labels) {
    low_.assign(labels.begin(), labels.end());
    high_.resize(*std::max_element(labels.begin(), labels.end()) > 0xffff ? labels.size() : 0);
    for (std::size_t row = 0; row < high_.size(); ++row) {
      high_[row] = labels[row] >> 16;
    }
  }

  int operator[](Index row) const { return low_[row] + (high_.empty() ? 0 : high_[row] << 16); }

 private:
  std::vector<std::uint16_t> low_;
  std::vector<std::uint16_t> high_;
};

}  // namespace ilr::detail
