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

  /// Precondition: there is at least one, and all have one size.
  explicit PackedMoments(const std::vector<Moments<Dynamic>>& list) : dim_(list.front().dim()) {
    values_.reserve(list.size() * (dim_ + 1) * (dim_ + 2) / 2);
    for (const Moments<Dynamic>& moments : list) {
      values_.push_back(moments.weight());
      for (Index j = 0; j < dim_; ++j) {
        values_.push_back(moments.mean()[j]);
        const double* diagonal = &moments.scatter()(j, j);
        values_.insert(values_.end(), diagonal, diagonal + dim_ - j);
      }
    }
  }

  template <class Lazy = void>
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

/// Each row's component, in as few bytes as the largest needs.
class CompactLabels {
 public:
  /// Precondition: there is a label, and none is negative.
  void assign(const std::vector<int>& labels) {
    const int largest = *std::max_element(labels.begin(), labels.end());
    width_ = largest > 0xffff ? 4 : (largest > 0xff ? 2 : 1);
    bytes_.resize(labels.size() * width_);
    for (std::size_t at = 0; at < bytes_.size(); at += width_) {
      for (std::size_t k = 0; k < width_; ++k) {
        bytes_[at + k] = static_cast<std::uint8_t>(labels[at / width_] >> (8 * k));
      }
    }
  }

  int operator[](Index row) const {
    int label = 0;
    for (std::size_t k = 0; k < width_; ++k) {
      label |= bytes_[row * width_ + k] << (8 * k);
    }
    return label;
  }

 private:
  std::size_t width_ = 1;
  std::vector<std::uint8_t> bytes_;
};

}  // namespace ilr::detail
