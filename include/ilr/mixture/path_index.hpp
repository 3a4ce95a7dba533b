#pragma once

#include <algorithm>
#include <vector>

#include "ilr/core/arrays.hpp"
#include "ilr/mixture/point_set.hpp"

namespace ilr::detail {

/// Finds the nearest of many points that were added in their order along a path. It skips the
/// pieces of the path that lie too far away. Its plain twin is `PointSet`.
class PathIndex {
 public:
  explicit PathIndex(Index dim) : dim_(dim), starts_(dim) {}

  void add(const double* point) {
    if (pieces_.empty() || pieces_.back().size() == piece) {
      starts_.set(starts_.size(), point);
      pieces_.emplace_back(dim_);
      low_.insert(low_.end(), point, point + dim_);
      high_.insert(high_.end(), point, point + dim_);
    }
    pieces_.back().set(pieces_.back().size(), point);
    for (Index j = 0, at = size_of(low_) - dim_; j < dim_; ++j, ++at) {
      low_[at] = std::min(low_[at], point[j]);
      high_[at] = std::max(high_[at], point[j]);
    }
  }

  /// Precondition: a point has been added.
  template <class Lazy = void>
  Index nearest(const double* query) {
    Index best = 0;
    double least = 1e300;
    const auto search = [&](Index p) {
      const Index k = pieces_[p].nearest(query);
      best = pieces_[p].distance(k) < least ? p * piece + k : best;
      least = std::min(least, pieces_[p].distance(k));
    };
    search(starts_.nearest(query));
    for (Index p = 0; p < size_of(pieces_); ++p) {
      double outside = 0;
      for (Index j = 0, at = p * dim_; j < dim_ && outside < least; ++j, ++at) {
        const double gap = query[j] - std::clamp(query[j], low_[at], high_[at]);
        outside += gap * gap;
      }
      if (outside < least) {
        search(p);
      }
    }
    return best;
  }

 private:
  static constexpr Index piece = 64;

  Index dim_;
  PointSet starts_;
  std::vector<PointSet> pieces_;
  std::vector<double> low_;  ///< These two are each piece's box.
  std::vector<double> high_;
};

}  // namespace ilr::detail
