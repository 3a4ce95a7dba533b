#pragma once

#include <algorithm>
#include <vector>

#include "ilr/core/aligned_vector.hpp"
#include "ilr/core/types.hpp"
#include "ilr/kernels/dispatch.hpp"
#include "ilr/kernels/distance.hpp"

namespace ilr::detail {

/// Turns a data row into a point: the columns with a non-zero weight, each times its weight.
class Metric {
 public:
  explicit Metric(const VectorView& weights) {
    for (Index j = 0; j < weights.size(); ++j) {
      if (weights[j] != 0) {
        columns_.push_back(j);
        weights_.push_back(weights[j]);
      }
    }
  }

  [[nodiscard]] Index dim() const { return size_of(columns_); }

  /// The same metric, on the first `count` columns alone.
  [[nodiscard]] Metric on_first(Index count) const {
    Metric result = *this;
    result.columns_.erase(std::lower_bound(result.columns_.begin(), result.columns_.end(), count),
                          result.columns_.end());
    return result;
  }

  void project(const double* row, double* point) const {
    for (Index j = 0; j < dim(); ++j) {
      point[j] = weights_[j] * row[columns_[j]];
    }
  }

  /// The scatter of the points, from that of the rows.
  [[nodiscard]] Matrix<Dynamic, Dynamic> project(const MatrixView& scatter) const {
    Matrix<Dynamic, Dynamic> result(dim(), dim());
    for (Index j = 0; j < dim(); ++j) {
      for (Index i = 0; i < dim(); ++i) {
        result(i, j) = weights_[i] * weights_[j] * scatter(columns_[i], columns_[j]);
      }
    }
    return result;
  }

  /// The mean squared distance from their mean of rows with these column variances.
  [[nodiscard]] double squared_radius(const double* variances) const {
    double sum = 0;
    for (Index j = 0; j < dim(); ++j) {
      sum += weights_[j] * weights_[j] * variances[columns_[j]];
    }
    return sum;
  }

 private:
  std::vector<Index> columns_;
  std::vector<double> weights_;
};

/// Points laid out for the distance kernel.
class PointSet {
 public:
  explicit PointSet(Index dim, Kernel kernel = fastest_kernel()) : dim_(dim), kernel_(kernel) {}

  [[nodiscard]] Index size() const { return size_; }

  /// Replaces point `k`, or appends one if `k == size()`.
  void set(Index k, const double* point) {
    if (k == size_ && size_++ % block == 0) {
      grow();
    }
    double* target = points_.data() + offset(k);
    for (Index j = 0; j < dim_; ++j) {
      target[j * block] = point[j];
    }
  }

  void get(Index k, double* point) const {
    const double* source = points_.data() + offset(k);
    for (Index j = 0; j < dim_; ++j) {
      point[j] = source[j * block];
    }
  }

  /// The index of the point nearest to `query`. Precondition: `size() > 0`.
  template <class Lazy = void>
  Index nearest(const double* query) {
    return dispatch(kernel_, DistanceJob{points_.data(), stretch_.data(), size_, dim_, query,
                                         distances_.data()});
  }

  /// The squared distance of point `k` from the last query, to 1 part in 1e5.
  [[nodiscard]] double distance(Index k) const { return distances_[k]; }

 private:
  static constexpr int block = DistanceJob::block;

  [[nodiscard]] Index offset(Index k) const { return k / block * block * dim_ + k % block; }

  void grow() {
    points_.resize(points_.size() + block * dim_, 1e140);
    distances_.resize(distances_.size() + block);
    // Data on a grid are full of exact ties. A slightly different stretch for each point settles
    // them, where rounding otherwise would, and a change of units would then change the model.
    for (int i = 0; i < block; ++i) {
      const double turns = 0.6180339887498949 * size_of(stretch_);
      stretch_.push_back(1 + 1e-5 * (turns - static_cast<double>(static_cast<Index>(turns))));
    }
  }

  Index dim_;
  Kernel kernel_;
  Index size_ = 0;
  AlignedVector<double> points_;
  AlignedVector<double> stretch_;
  AlignedVector<double> distances_;
};

}  // namespace ilr::detail
