#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "ilr/arm/identify/survey.hpp"

namespace ilr::detail {

/// The friction states of a log's rows (q, qd, qdd, torque). A log can be large, so those of
/// consecutive rows are not kept, but found again when they are asked for.
class LogHistory {
 public:
  LogHistory() = default;

  /// Of consecutive rows.
  template <class Lazy = void>
  explicit LogHistory(const RowsView& log) : memory_(LogSurvey(log).memory()) {
    Index continued = 0;
    for (Index i = 0; i < log.rows(); ++i) {
      if (memory_.follow(end_, row_of(log, i).data(), end_)) {
        starts_.push_back(i);
      }
      continued += has_history(end_.states.data()) ? 1 : 0;
    }
    is_motion_ = 2 * continued >= log.rows();
  }

  /// Of a sample of a log, with a row of `states` for each of its rows.
  template <class Lazy = void>
  LogHistory(FrictionMemory memory, RowMatrix states, const Travel& end)
      : memory_(std::move(memory)), kept_(std::move(states)), end_(end) {
    Index continued = 0;
    for (Index i = 0; i < kept_.rows(); ++i) {
      continued += has_history(&kept_(i, 0)) ? 1 : 0;
    }
    is_motion_ = 2 * continued >= kept_.rows();
  }

  [[nodiscard]] const FrictionMemory& memory() const { return memory_; }
  /// Whether most rows go on from those before them. Shuffled ones do not.
  [[nodiscard]] bool is_motion() const { return is_motion_; }
  [[nodiscard]] bool is_of_sample() const { return kept_.size() > 0; }
  /// The rows at which a motion starts, unless it is of a sample.
  [[nodiscard]] const std::vector<Index>& starts() const { return starts_; }
  /// After the last row.
  [[nodiscard]] const Travel& end() const { return end_; }
  /// The states of a sample, from which rows must be removed as they are from the sample.
  [[nodiscard]] RowMatrix& kept() { return kept_; }

  /// The states of the `chosen` rows of the log, or none if it is no motion.
  template <class Lazy = void>
  [[nodiscard]] RowMatrix at(const RowsView& log, const std::vector<Index>& chosen) const {
    if (!is_motion_ || is_of_sample()) {
      return is_motion_ ? rows_at(kept_, chosen) : RowMatrix();
    }
    std::vector<Index> places = even_sample(size_of(chosen), size_of(chosen));
    std::sort(places.begin(), places.end(),
              [&](Index a, Index b) { return chosen[a] < chosen[b]; });
    RowMatrix states(size_of(chosen), state_blocks * memory_.joints());
    Travel travel;
    Index next = 0;
    for (const Index place : places) {
      for (; next <= chosen[place]; ++next) {
        memory_.follow(travel, row_of(log, next).data(), travel);
      }
      std::copy_n(travel.states.data(), states.cols(), &states(place, 0));
    }
    return states;
  }

  /// Calls `use(first, rows, states)` for one piece of the log after another.
  template <class Use>
  void visit(const RowMatrix& log, const Use& use) const {
    constexpr Index piece = 4096;
    Travel travel;
    for (Index first = 0; first < log.rows(); first += piece) {
      const RowsView rows = log.middleRows(first, std::min(piece, log.rows() - first));
      use(first, rows,
          !is_motion_      ? RowMatrix()
          : is_of_sample() ? RowMatrix(kept_.middleRows(first, rows.rows()))
                           : memory_.states_of(rows, travel));
    }
  }

 private:
  [[nodiscard]] bool has_history(const double* states) const {
    const double* first = states + Index{friction_states} * memory_.joints();
    return std::any_of(first, first + memory_.joints(), [](double history) { return history > 0; });
  }

  FrictionMemory memory_;
  RowMatrix kept_;
  std::vector<Index> starts_;
  Travel end_;
  bool is_motion_ = false;
};

}  // namespace ilr::detail
