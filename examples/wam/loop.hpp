#pragma once

// The 500 Hz loop between a controller and the simulated arm.

#include <functional>
#include <ilr/signal/prepare.hpp>
#include <vector>

#include "wam/trajectory.hpp"

namespace wam {

using ControlLaw = std::function<Command(const Desired&, const Measured&)>;

struct LoopOptions {
  double seconds = 22;
  std::uint64_t seed = 1;  ///< Of the encoder noise.
  bool real_time = false;  ///< Pace the ticks by the wall clock.
  /// Called before each tick, with its index.
  std::function<void(Eigen::Index, SimulatedArm&)> before_tick;
};

/// One row for each tick.
struct Recording {
  ilr::RowMatrix desired, actual, measured, torque, feed_forward, feedback;
  std::vector<double> tick_microseconds;  ///< Spent in the control law.
  int missed_deadlines = 0;

  /// The first two seconds, in which every controller settles, count in no figure.
  static constexpr Eigen::Index settling = 1000;

  [[nodiscard]] Eigen::Index ticks() const { return desired.rows(); }
  [[nodiscard]] double mse(Eigen::Index first, Eigen::Index count) const {
    return (desired - actual).middleRows(first, count).array().square().mean();
  }
  [[nodiscard]] double mse() const { return mse(settling, ticks() - settling); }
  [[nodiscard]] double pd_torque() const {
    return feedback.bottomRows(ticks() - settling).cwiseAbs().mean();
  }
  /// The largest change of any joint's feed-forward from one tick to the next, settling included.
  [[nodiscard]] double largest_step() const {
    return (feed_forward.bottomRows(ticks() - 1) - feed_forward.topRows(ticks() - 1))
        .cwiseAbs()
        .maxCoeff();
  }
};

Recording run_loop(const Trajectory& trajectory, const ControlLaw& law,
                   const LoopOptions& options = {});

/// PD about a given feed-forward torque, for the simulated baselines.
Command pd_command(const Gains& gains, const Desired& desired, const Measured& measured,
                   const Joints& feed_forward);

/// PD with gravity compensation from the bare arm's model.
ControlLaw gravity_law(const Gains& gains = {});

/// Drives the arm along each trajectory under stiff PD, logs what a real arm would (time, measured
/// positions and commanded torques), and prepares `rows_each` rows of each to learn from.
ilr::PreparedLog record_log(const std::vector<Trajectory>& trajectories, Eigen::Index rows_each);

/// 150,000 rows of slow and fast sines.
ilr::PreparedLog record_sines();

}  // namespace wam
