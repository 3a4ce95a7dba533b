#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "ilr/core/random.hpp"
#include "ilr/mixture/e_step.hpp"
#include "ilr/mixture/point_set.hpp"

namespace ilr::detail {

/// The start of a sequential update: k-means, one row at a time.
///
/// A row joins the nearest cell unless it lies well outside it. Then it founds a new one, and if
/// there is no room, two old cells are merged first: those whose union adds the least squared
/// error.
class Placement {
 public:
  explicit Placement(Index dim) : centres_(dim), first_(dim), second_(dim) {}

  /// Declares a cell from earlier batches.
  void add_cell(const double* centre, double weight, double squared_radius) {
    centres_.set(centres_.size(), centre);
    cells_.push_back({weight, weight * squared_radius, {}});
    weight_ += weight;
    squared_error_ += weight * squared_radius;
  }

  /// Places one row, keeping the number of cells within `limit`.
  template <class Lazy = void>
  void place(Index row, const double* point, Index limit) {
    // Ratios of squared distance to squared radius. Founding a cell needs a stronger case when it
    // costs a merge.
    constexpr double new_with_room = 1.0;
    constexpr double new_without_room = 1.5;
    weight_ += 1;
    if (cells_.empty()) {
      found(0, row, point);
      return;
    }
    const Index nearest = centres_.nearest(point);
    const double distance = centres_.distance(nearest);
    const double squared_radius = std::max(
        {cells_[nearest].squared_error / cells_[nearest].weight, squared_error_ / weight_, 1e-12});
    if (size() < limit && distance > new_with_room * squared_radius) {
      found(size(), row, point);
    } else if (size() > 2 && distance > new_without_room * squared_radius) {
      found(free_a_cell(), row, point);
    } else {
      join(nearest, point, {1, 0, {{row, 1}}});
    }
  }

  [[nodiscard]] int size() const { return size_of(cells_); }
  [[nodiscard]] double weight() const { return weight_; }
  /// The new rows of a cell.
  [[nodiscard]] const WeightedRows& rows(Index cell) const { return cells_[cell].rows; }
  /// In order: the first cell took over the second, whose index then went to a new cell.
  [[nodiscard]] const std::vector<Pair>& merges() const { return merges_; }

 private:
  struct Cell {
    double weight;
    double squared_error;
    WeightedRows rows;
  };

  void found(Index k, Index row, const double* point) {
    centres_.set(k, point);
    cells_.resize(centres_.size());
    cells_[k] = {1, 0, {{row, 1}}};
  }

  void join(Index k, const double* centre, const Cell& other) {
    Cell& cell = cells_[k];
    const double share = other.weight / (cell.weight + other.weight);
    double distance = 0;
    centres_.get(k, first_.data());
    for (int j = 0; j < size_of(first_); ++j) {
      const double step = centre[j] - first_[j];
      distance += step * step;
      first_[j] += share * step;
    }
    centres_.set(k, first_.data());
    const double added = cell.weight * share * distance;
    squared_error_ += added;
    cell.squared_error += other.squared_error + added;
    cell.weight += other.weight;
    cell.rows.insert(cell.rows.end(), other.rows.begin(), other.rows.end());
  }

  /// Makes the cheapest merge among those of the lightest cell and of a few drawn at random.
  /// Returns the index that became free.
  template <class Lazy = void>
  int free_a_cell() {
    constexpr int candidates = 8;
    Random random(std::llround(weight_));
    const auto lightest =
        std::min_element(cells_.begin(), cells_.end(),
                         [](const Cell& a, const Cell& b) { return a.weight < b.weight; });
    double cheapest = 1e300;
    Pair pair{0, 1};
    for (int i = 0; i < std::min(candidates, size()); ++i) {
      const Index drawn = i == 0 ? lightest - cells_.begin() : random.below(size());
      const int b = size() <= candidates ? i : static_cast<int>(drawn);
      centres_.get(b, second_.data());
      centres_.nearest(second_.data());
      for (int a = 0; a < size(); ++a) {
        const double product = centres_.distance(a) * cells_[a].weight * cells_[b].weight;
        const double both = cells_[a].weight + cells_[b].weight;
        if (product < cheapest * both && a != b) {
          cheapest = product / both;
          pair = {a, b};
        }
      }
    }
    centres_.get(pair.second, second_.data());
    join(pair.first, second_.data(), cells_[pair.second]);
    merges_.push_back(pair);
    return pair.second;
  }

  PointSet centres_;
  std::vector<Cell> cells_;
  std::vector<Pair> merges_;
  double weight_ = 0;
  double squared_error_ = 0;
  std::vector<double> first_;
  std::vector<double> second_;
};

}  // namespace ilr::detail
