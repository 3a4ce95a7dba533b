#include "wam/loop.hpp"

#include <chrono>
#include <thread>

namespace wam {

Recording run_loop(const Trajectory& trajectory, const ControlLaw& law,
                   const LoopOptions& options) {
  using Clock = std::chrono::steady_clock;
  constexpr auto period = std::chrono::microseconds(2000);
  const Eigen::Index ticks = std::lround(options.seconds / tick_seconds);
  const ilr::RowMatrix blank = ilr::RowMatrix::Zero(ticks, 4);
  Recording record{blank, blank, blank, blank, blank, blank, std::vector<double>(ticks), 0};
  SimulatedArm arm(trajectory.at(0), options.seed);
  Clock::time_point deadline = Clock::now();
  for (Eigen::Index tick = 0; tick < ticks; ++tick) {
    if (options.before_tick) {
      options.before_tick(tick, arm);
    }
    const Desired desired = trajectory.at(static_cast<double>(tick) * tick_seconds);
    const Measured measured = arm.measure();
    const Clock::time_point start = Clock::now();
    const Command command = law(desired, measured);
    const Clock::time_point end = Clock::now();
    record.tick_microseconds[tick] = std::chrono::duration<double, std::micro>(end - start).count();
    record.desired.row(tick) = desired.q;
    record.actual.row(tick) = arm.true_position();
    record.measured.row(tick) = measured.q;
    record.torque.row(tick) = command.torque;
    record.feed_forward.row(tick) = command.feed_forward;
    record.feedback.row(tick) = command.feedback;
    arm.apply(command.torque);
    if (options.real_time) {
      deadline += period;
      record.missed_deadlines += end > deadline ? 1 : 0;
      std::this_thread::sleep_until(deadline);
    }
  }
  return record;
}

Command pd_command(const Gains& gains, const Desired& desired, const Measured& measured,
                   const Joints& feed_forward) {
  const Joints feedback = pd_feedback(gains, desired, measured);
  return {(feed_forward + feedback).cwiseMin(gains.torque_limit).cwiseMax(-gains.torque_limit),
          feed_forward, feedback};
}

ControlLaw gravity_law(const Gains& gains) {
  return
      [gains, bare = RigidBodyModel()](const Desired& desired, const Measured& measured) mutable {
        return pd_command(gains, desired, measured, bare.gravity(measured.q));
      };
}

ilr::PreparedLog record_log(const std::vector<Trajectory>& trajectories, Eigen::Index rows_each) {
  constexpr Eigen::Index lost_at_the_ends = 36;  // To the filter.
  const Eigen::Index ticks = rows_each + lost_at_the_ends;
  const auto count = static_cast<Eigen::Index>(trajectories.size());
  ilr::RowMatrix raw(count * ticks, 9);
  const ControlLaw stiff = gravity_law({{200, 300, 100, 100}, {7, 15, 5, 2.5}});
  for (Eigen::Index i = 0; i < count; ++i) {
    LoopOptions options;
    options.seconds = 0.5 + static_cast<double>(ticks) * tick_seconds;  // With time to settle.
    options.seed = 100 + i;
    const Recording record = run_loop(trajectories[i], stiff, options);
    // The clock starts again with each recording, which is how `prepare_log` tells them apart.
    raw.middleRows(i * ticks, ticks)
        << Eigen::VectorXd::LinSpaced(ticks, 0, static_cast<double>(ticks - 1) * tick_seconds),
        record.measured.bottomRows(ticks), record.torque.bottomRows(ticks);
  }
  return ilr::prepare_log(raw.col(0), raw.middleCols(1, 4), raw.rightCols(4), {filter_cutoff});
}

ilr::PreparedLog record_sines() {
  ilr::Random random(1);
  std::vector<Trajectory> trajectories(30);
  for (std::size_t i = 0; i < trajectories.size(); ++i) {
    trajectories[i] = i % 3 == 0 ? random_sines(random, 0.08, 0.25)
                                 : random_sines(random, i % 3 == 1 ? 0.08 : 0.25, 0.5);
  }
  return record_log(trajectories, 5000);
}

}  // namespace wam
