#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/arm/identify/history.hpp"

namespace ilr::detail {

/// The friction states of a sample that is drawn from a log as it passes. They cannot be found
/// later, since the rows between are gone. Each of the sample's rows has a numbered slot.
struct SampleStates {
  FrictionMemory memory;  ///< Empty until it has started.
  Travel travel{};
  RowMatrix states{};  ///< A row for each slot.

  /// From the rows (q, qd, qdd, torque) in the slots. Unless they are `consecutive`, their states
  /// are guessed.
  template <class Lazy = void>
  static SampleStates of(const RowsView& rows, bool consecutive) {
    SampleStates sample{LogSurvey(rows).memory()};
    sample.states = sample.memory.states_of(rows, sample.travel);
    for (Index i = 0; !consecutive && i < rows.rows(); ++i) {
      sample.memory.guess(row_of(rows, i).data(), &sample.states(i, 0));
    }
    sample.travel.started = consecutive;
    return sample;
  }

  /// Every row of the log must pass here.
  void follow(const double* x) { memory.follow(travel, x, travel); }
  /// Puts the latest one in a slot.
  void keep(Index slot) { std::copy_n(travel.states.data(), states.cols(), &states(slot, 0)); }

  /// Lets the scales follow a log whose motion has become much wider or narrower than it was at
  /// first. Neighbouring states differ by a factor of three, so each takes another's place.
  template <class Lazy = void>
  void rescale(const RowsView& rows) {
    const FrictionMemory wanted = LogSurvey(rows).memory();
    memory.speeds = wanted.speeds;
    memory.accelerations = wanted.accelerations;
    for (int j = 0; j < memory.joints(); ++j) {
      const auto shift =
          static_cast<int>(std::log(wanted.travels[j] / memory.travels[j]) / std::log(3));
      memory.travels[j] *= std::pow(3, shift);
      shift_states(travel.states.data(), j, shift);
      for (Index slot = 0; slot < states.rows(); ++slot) {
        shift_states(&states(slot, 0), j, shift);
      }
    }
  }

  /// Of the slots in this order.
  template <class Lazy = void>
  [[nodiscard]] LogHistory history(const std::vector<Index>& order) const {
    return {memory, rows_at(states, order), travel};
  }

 private:
  void shift_states(double* row, int j, int shift) const {
    const int n = memory.joints();
    for (int step = 0; step < friction_states; ++step) {
      const int k = shift > 0 ? step : friction_states - 1 - step;
      row[k * n + j] = row[std::clamp(k + shift, 0, friction_states - 1) * n + j];
    }
  }
};

}  // namespace ilr::detail
