#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "ilr/arm/identify/recipe.hpp"
#include "ilr/arm/rigid_body.hpp"
#include "ilr/core/arrays.hpp"
#include "ilr/core/runs.hpp"

namespace ilr::detail {

/// Weighted sums over rows whose errors last. They tell a changed arm from a failed sensor, which a
/// regression alone would take for links without mass, or with a negative one.
struct ChangeEvidence {
  /// Sums of 1, of 1 for each strange row, of the variance that was expected, and of values and
  /// their squares.
  enum Column {
    weight,
    strange,
    expected,
    error,
    squared_error,
    torque,
    squared_torque,
    squared_stuck_error,
    squared_sum,  ///< Of the torque and its prediction.
    count
  };

  RowMatrix sums;  ///< A row for each joint.

  /// What one joint's torque was, in one row.
  struct Reading {
    double measured;
    double error;  ///< Of the arm as it was before these errors.
    double stddev;
    bool is_strange;  ///< Whether the motion is unlike any that the model has learned.
    bool is_stuck;    ///< Whether it is as in the row before, though the prediction has moved.
  };

  void add(Index joint, const Reading& reading, double share) {
    const double miss = reading.error;
    const std::array<double, count> values{1,
                                           reading.is_strange ? 1.0 : 0.0,
                                           reading.stddev * reading.stddev,
                                           miss,
                                           miss * miss,
                                           reading.measured,
                                           reading.measured * reading.measured,
                                           reading.is_stuck ? miss * miss : 0,
                                           std::pow(2 * reading.measured - miss, 2)};
    add_scaled(&sums(joint, 0), values.data(), share, count);
  }

  /// Whether most of the motion was strange, so that the model itself may be what is wrong.
  [[nodiscard]] bool is_strange() const {
    return 2 * sums.col(strange).sum() > sums.col(weight).sum();
  }

  /// Whether most of the errors are on joints whose sensors look failed. A few may be, since a tool
  /// that comes off can silence a wrist. `usual` is the size of each joint's errors.
  [[nodiscard]] bool blames_sensors(const std::vector<double>& usual) const {
    double lead = 0;
    for (Index j = 0; j < sums.rows(); ++j) {
      if (sums(j, weight) > 0) {
        const double size = std::log(std::max(mean(j, squared_error) / mean(j, expected), 1.0));
        lead += looks_failed(j, usual[j]) ? size : -size;
      }
    }
    return lead > 0;
  }

  /// Whether a changed arm, which leaves each joint this mean squared error, explains the errors.
  [[nodiscard]] bool is_explained_by(const JointValues& left) const {
    for (Index j = 0; j < sums.rows(); ++j) {
      if (sums(j, weight) > 0 &&
          left[j] > std::max(likely(j), arm_recipe::slight_share * mean(j, squared_error))) {
        return false;
      }
    }
    return true;
  }

 private:
  /// The largest mean squared error that is not unlikely.
  [[nodiscard]] double likely(Index j) const {
    return unlikely_deviations * unlikely_deviations * mean(j, expected);
  }

  [[nodiscard]] double mean(Index j, Column column) const {
    return sums(j, column) / sums(j, weight);
  }

  /// Whether the torque is clipped, or explained far better as negated, zero or constant. The last
  /// two leave only the sensor's noise, however wide the error bars are.
  [[nodiscard]] bool looks_failed(Index j, double usual) const {
    const auto variance = [&](Column values, Column squares) {
      return mean(j, squares) - std::pow(mean(j, values), 2);
    };
    const double noise = std::pow(unlikely_deviations * usual, 2);
    const double slight = arm_recipe::slight_share * mean(j, squared_error);
    return mean(j, squared_stuck_error) > mean(j, squared_error) / 2 ||
           mean(j, squared_sum) < std::min(slight, likely(j)) ||
           mean(j, squared_torque) < std::min(slight, noise) ||
           variance(torque, squared_torque) <
               std::min(arm_recipe::slight_share * variance(error, squared_error), noise);
  }
};

}  // namespace ilr::detail
