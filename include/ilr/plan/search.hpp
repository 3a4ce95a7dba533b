#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/plan/corridor.hpp"
#include "ilr/plan/leftover.hpp"
#include "ilr/plan/torque_gauge.hpp"

namespace ilr::detail {

/// Improves a motion by projected gradient descent with momentum. The limits must outlive it.
class MotionSearch {
 public:
  /// It begins with a random motion.
  template <class Lazy = void>
  MotionSearch(const ArmLimits& limits, const Spline& spline, std::uint64_t seed)
      : limits_(limits),
        spline_(spline),
        random_(seed),
        points_(RowMatrix::Zero(spline.points(), joints())),
        drift_(points_) {
    for (int j = 0; j < joints(); ++j) {
      const JointLimits& joint = limits[j];
      Corridor& corridor = corridors_.emplace_back(joint, spline, (j + 0.5) / joints());
      // Each leg is about as long as the joint takes for half its range.
      const double stride = reach(joints() + j) * spline.span();
      const double turns = std::min(stride / reach(j), 0.5);
      double target = 0;
      Corridor::Points own(spline.points());
      for (Index i = Spline::degree; i < spline.spans; ++i) {
        if (i == Spline::degree || random_.uniform() < turns) {
          target = random_.uniform(joint.low, joint.high) - joint.start;
        }
        own[i] = own[i - 1] + std::clamp(target - own[i - 1], -stride, stride);
      }
      corridor.pull_inside(own, last_rounds);
      set_points(j, own);
    }
  }

  /// Takes one step of this `length` in limits, towards less doubt and away from the torque limits.
  template <class Lazy = void>
  void step(const LeftoverDoubt& doubt, const TorqueGauge& gauge, double length, int threads) {
    // New times and directions in each step keep it from fitting their gaps.
    const double offset = random_.uniform();
    const RowMatrix states = samples(points_, offset);
    std::vector<double> probes(states.cols());
    for (int k = 0; k < size_of(probes); ++k) {
      probes[k] = (random_.uniform() < 0.5 ? -1 : 1) * plan_recipe::probe * reach(k);
    }
    RowMatrix by_state = RowMatrix::Zero(states.rows(), states.cols());
    doubt.add_slopes(states, spline_.seconds(), probes, by_state);
    if (gauge.has_limits()) {
      add_torque_slopes(gauge, states, probes, by_state, threads);
    }
    RowMatrix by_point = RowMatrix::Zero(points_.rows(), joints());
    for (Index i = 0; i < states.rows(); ++i) {
      Spline::add_slopes(weights_of(i, offset), &by_state(i, 0), by_point);
    }
    for (int j = 0; j < joints(); ++j) {
      Corridor::Points own = column_of(by_point, j);
      const double size = std::sqrt(corridors_[j].make_step(own));
      for (Index i = 0; i < points_.rows(); ++i) {
        drift_(i, j) *= plan_recipe::momentum;
        drift_(i, j) -= is_positive(size) ? (1 - plan_recipe::momentum) * own[i] / size : 0;
        own[i] = points_(i, j) + length * drift_(i, j);
      }
      corridors_[j].pull_inside(own, rounds);
      set_points(j, own);
    }
  }

  /// Ends the search, with points that keep all limits but those of torque.
  template <class Lazy = void>
  const RowMatrix& finish() {
    for (int j = 0; j < joints(); ++j) {
      Corridor::Points own = column_of(points_, j);
      corridors_[j].pull_inside(own, last_rounds);
      corridors_[j].enforce(own);
      set_points(j, own);
    }
    return points_;
  }

  /// A few states in each span of some `points`. `offset` is from 0 to 1, in their distance.
  template <class Lazy = void>
  [[nodiscard]] RowMatrix samples(const RowMatrix& points, double offset) const {
    RowMatrix states(spline_.spans * plan_recipe::samples_per_span, 3 * joints());
    for (Index i = 0; i < states.rows(); ++i) {
      write_state(weights_of(i, offset), points, &states(i, 0));
    }
    return states;
  }

  /// The rows of some `points`.
  template <class Lazy = void>
  [[nodiscard]] PlannedMotion motion_of(const RowMatrix& points) const {
    PlannedMotion motion;
    motion.time.resize(spline_.rows);
    motion.states.resize(spline_.rows, Index{3} * joints());
    for (Index i = 0; i < spline_.rows; ++i) {
      const auto row = static_cast<double>(i);
      motion.time[i] = row / spline_.rate;
      write_state(spline_.weights_at(row / static_cast<double>(spline_.rows_per_span)), points,
                  &motion.states(i, 0));
    }
    return motion;
  }

 private:
  static constexpr int rounds = 40;         ///< Of pulling a step's points inside,
  static constexpr int last_rounds = 2000;  ///< and those of the first and the last motion.

  [[nodiscard]] int joints() const { return size_of(limits_); }
  /// Of entry `k` of a state.
  [[nodiscard]] double reach(int k) const { return reach_of(limits_[k % joints()])[k / joints()]; }

  [[nodiscard]] Spline::Weights weights_of(Index sample, double offset) const {
    return spline_.weights_at((static_cast<double>(sample) + offset) /
                              plan_recipe::samples_per_span);
  }

  void write_state(const Spline::Weights& weights, const RowMatrix& points, double* x) const {
    Spline::write_state(weights, points, x);
    for (int j = 0; j < joints(); ++j) {
      x[j] += limits_[j].start;
    }
  }

  template <class Lazy = void>
  static Corridor::Points column_of(const RowMatrix& table, int j) {
    return {table.col(j).begin(), table.col(j).end()};
  }

  template <class Lazy = void>
  void set_points(int j, const Corridor::Points& own) {
    std::copy(own.begin(), own.end(), points_.col(j).begin());
  }

  /// Of the mean squared excess of torque, with its weight.
  template <class Lazy = void>
  void add_torque_slopes(const TorqueGauge& gauge, const RowMatrix& states,
                         const std::vector<double>& probes, RowMatrix& slopes, int threads) const {
    const double weight = plan_recipe::torque_weight / static_cast<double>(states.rows());
    parallel_pieces(states.rows(), 32, threads, [&](Index begin, Index end) {
      TorqueGauge own = gauge;
      for (Index i = begin; i < end; ++i) {
        const double excess = own.excess(&states(i, 0));
        for (Index k = 0; excess > 0 && k < states.cols(); ++k) {
          StateArray state = state_array(&states(i, 0), joints());
          state[k] += probes[k];
          slopes(i, k) +=
              weight * (std::pow(own.excess(state.data()), 2) - excess * excess) / probes[k];
        }
        if (const double over =
                excess + std::log(plan_recipe::torque_onset / (1 - plan_recipe::margin));
            over > 0) {
          add_distance_slopes(&states(i, 0), weight * plan_recipe::homing * over, &slopes(i, 0));
        }
      }
    });
  }

  /// Of a state's distance from rest at the start, in reaches, times `weight`.
  void add_distance_slopes(const double* state, double weight, double* slopes) const {
    StateArray away{};
    for (int k = 0; k < 3 * joints(); ++k) {
      away[k] = (state[k] - (k < joints() ? limits_[k].start : 0)) / reach(k);
    }
    const double distance = std::sqrt(dot(away.data(), away.data(), Index{3} * joints()) + 1e-9);
    for (int k = 0; k < 3 * joints(); ++k) {
      slopes[k] += weight * away[k] / (distance * reach(k));
    }
  }

  const ArmLimits& limits_;
  Spline spline_;
  Random random_;
  RowMatrix points_;
  RowMatrix drift_;  ///< The recent mean of the steps' directions.
  std::vector<Corridor> corridors_;
};

}  // namespace ilr::detail
