#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <vector>

#include "ilr/arm/identify/survey.hpp"
#include "ilr/regression/model/update_recipe.hpp"

namespace ilr::detail {

/// A bounded sample of a model's raw rows (x, y), from which its arm can be identified again. Rows
/// are numbered as they arrive. Invariant: there is one number for each row.
struct Reservoir {
  std::vector<double> values;  ///< The rows, one after another, in no order.
  std::vector<double> numbers;
  double arrived = 0;  ///< The next row's number.
  double weight = 0;   ///< The number of rows that were wanted.
  /// It is read before the first row is dropped, and is unset until then.
  std::optional<LogTiming> timing;
  double judged = 0;     ///< The arm has been judged on the rows before this one.
  double searched = 0;   ///< Likewise, its geometry was last searched for.
  Index identified = 0;  ///< How many rows it was last identified from.

  /// That of a log which has been fitted.
  template <class Lazy = void>
  static Reservoir of(const RowsView& log, std::uint64_t seed) {
    Reservoir reservoir;
    Random random(seed);
    for (const Index row : scattered_sample(log.rows(), recipe::reservoir_rows, random)) {
      reservoir.append(row_of(log, row), static_cast<double>(row));
    }
    reservoir.arrived = reservoir.weight = reservoir.judged = reservoir.searched =
        static_cast<double>(log.rows());
    reservoir.identified = log.rows();
    if (log.rows() > reservoir.size()) {
      reservoir.timing = timing_of(log);
    }
    return reservoir;
  }

  [[nodiscard]] Index size() const { return size_of(numbers); }
  [[nodiscard]] bool holds_all() const { return !timing; }
  /// The number of rows on which the arm has not been judged.
  [[nodiscard]] Index fresh() const {
    return std::count_if(numbers.begin(), numbers.end(),
                         [&](double number) { return number >= judged; });
  }

  /// In the order in which they came. Precondition: there are some.
  template <class Lazy = void>
  [[nodiscard]] RowMatrix rows() const {
    std::vector<Index> order = even_sample(size(), size());
    std::sort(order.begin(), order.end(),
              [&](Index a, Index b) { return numbers[a] < numbers[b]; });
    return rows_at(Eigen::Map<const RowMatrix>(values.data(), size(), size_of(values) / size()),
                   order);
  }

  /// Once it is full, all rows that are `wanted` have the same chance of being kept, and others
  /// none.
  template <class Lazy = void>
  void offer(const VectorView& row, bool wanted) {
    const double number = arrived++;
    weight += wanted ? 1 : 0;
    if (size() < recipe::reservoir_rows) {
      return append(row, number);
    }
    if (!timing) {
      timing = timing_of(rows());
    }
    Random random(Random(std::llround(number)).bits());
    if (wanted && random.uniform() * weight < static_cast<double>(size())) {
      const Index slot = random.below(size());
      std::copy(row.begin(), row.end(), values.begin() + slot * row.size());
      numbers[slot] = number;
    }
  }

 private:
  void append(const VectorView& row, double number) {
    values.insert(values.end(), row.begin(), row.end());
    numbers.push_back(number);
  }
};

}  // namespace ilr::detail
