#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "ilr/regression/model/sample_states.hpp"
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
  /// Like the timing, they start when the first row is dropped.
  SampleStates friction{};

  /// That of a log which has been fitted, from its `sound` rows.
  template <class Lazy = void>
  static Reservoir of(const RowsView& log, const LogHistory& history, std::vector<Index> sound,
                      std::uint64_t seed) {
    Reservoir reservoir;
    Random random(seed);
    const std::vector<Index> chosen =
        scattered_among(std::move(sound), recipe::reservoir_rows, random);
    for (const Index row : chosen) {
      reservoir.append(row_of(log, row), static_cast<double>(row));
    }
    reservoir.arrived = reservoir.weight = reservoir.judged = reservoir.searched =
        static_cast<double>(log.rows());
    reservoir.identified = log.rows();
    if (log.rows() > reservoir.size()) {
      reservoir.timing = timing_of(log);
    }
    if (history.is_motion() && (reservoir.timing || history.is_of_sample())) {
      reservoir.friction = {history.memory(), history.end(), history.at(log, chosen)};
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
    return rows_at(stored_rows(), order());
  }

  /// Of `rows()`, or nothing if they show it themselves.
  template <class Lazy = void>
  [[nodiscard]] std::optional<LogHistory> history() const {
    return friction.memory.empty() ? std::nullopt : std::optional(friction.history(order()));
  }

  /// Once it is full, all rows that are `wanted` have the same chance of being kept, and others
  /// none.
  template <class Lazy = void>
  void offer(const VectorView& row, bool wanted) {
    const double number = arrived++;
    weight += wanted ? 1 : 0;
    if (size() < recipe::reservoir_rows) {
      append(row, number);
      if (!friction.memory.empty()) {
        friction.follow(row.data());
        friction.states.conservativeResize(size(), Eigen::NoChange);
        friction.keep(size() - 1);
      }
      return;
    }
    if (friction.memory.empty()) {
      friction = SampleStates::of(stored_rows(), holds_all());
    }
    if (!timing) {
      timing = timing_of(rows());
    }
    friction.follow(row.data());
    Random random(Random(std::llround(number)).bits());
    if (wanted && random.uniform() * weight < static_cast<double>(size())) {
      const Index slot = random.below(size());
      std::copy(row.begin(), row.end(), values.begin() + slot * row.size());
      numbers[slot] = number;
      friction.keep(slot);
    }
    if (std::llround(number) % recipe::fewest_fresh_rows == 0) {
      friction.rescale(stored_rows());
    }
  }

 private:
  [[nodiscard]] Eigen::Map<const RowMatrix> stored_rows() const {
    return {values.data(), size(), size_of(values) / size()};
  }

  [[nodiscard]] std::vector<Index> order() const {
    std::vector<Index> result = even_sample(size(), size());
    std::sort(result.begin(), result.end(),
              [&](Index a, Index b) { return numbers[a] < numbers[b]; });
    return result;
  }

  void append(const VectorView& row, double number) {
    values.insert(values.end(), row.begin(), row.end());
    numbers.push_back(number);
  }
};

}  // namespace ilr::detail
