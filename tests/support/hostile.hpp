#pragma once

#include <array>
#include <ilr/control/feed_forward.hpp>
#include <ilr/core/random.hpp>
#include <limits>

namespace test {

struct HostileRun {
  long broken = 0;  ///< Ticks that broke a limit, or changed the torque though they failed.
  long good = 0;
  long clamped = 0;
  long limited = 0;
  long faded = 0;
};

/// Drives a `FeedForward` of two joints with motion, jumps and every kind of bad argument. It is
/// fit to be built with -ffast-math.
template <int Joints>
HostileRun run_hostile(const ilr::Predictor<>& model, long ticks) {
  using Limits = std::numeric_limits<double>;
  const std::array<double, 10> odd{Limits::quiet_NaN(),
                                   Limits::infinity(),
                                   -Limits::infinity(),
                                   1e200,
                                   -Limits::max(),
                                   1e8,
                                   -30,
                                   0,
                                   3600,
                                   Limits::denorm_min()};
  const Eigen::Vector2d most_torque(8, 2);
  const Eigen::Vector2d most_rate(300, 50);
  ilr::Random random(1);
  HostileRun run;
  for (long round = 0; round < ticks / 1000; ++round) {
    ilr::FeedForward<Joints> feed(model, most_torque, most_rate, {round % 3 > 0, 0.02});
    Eigen::VectorXd x = Eigen::VectorXd::Zero(9);
    for (int tick = 0; tick < 1000; ++tick) {
      const auto sometimes = [&](double share) { return random.uniform() < share; };
      x = sometimes(0.01) ? Eigen::VectorXd(random.normal(9, 1))
                          : Eigen::VectorXd(0.999 * x + 0.01 * random.normal(9, 1));
      Eigen::VectorXd given = x;
      while (sometimes(0.3)) {
        given[random.below(9)] = odd[random.below(odd.size())];
      }
      const auto part = [&](int k) {
        return given.segment(3 * k, sometimes(0.01) ? random.below(4) : 2);
      };
      const double period = sometimes(0.2) ? odd[random.below(odd.size())] : 0.001;
      const Eigen::Vector2d before = feed.torque();
      const bool starts = sometimes(0.02);
      const ilr::Status status =
          starts ? feed.start(part(0)) : feed.update(part(0), part(1), part(2), period);
      const bool is_good = status == ilr::Status::ok;
      const double time = is_good ? (starts ? 1e9 : std::min(period, 0.01)) : 0;
      const Eigen::Vector2d command = feed.command(part(2));
      bool keeps = true;
      for (int j = 0; j < 2; ++j) {
        const double torque = feed.torque()[j];
        keeps = keeps && ilr::detail::is_finite(torque) && ilr::detail::is_finite(command[j]) &&
                std::max(std::abs(torque), std::abs(command[j])) <= most_torque[j] &&
                std::abs(torque - before[j]) <= most_rate[j] * time + (is_good ? 1e-14 : 0);
      }
      run.broken += keeps ? 0 : 1;
      run.good += is_good ? 1 : 0;
      run.clamped += is_good && feed.clamped() ? 1 : 0;
      run.limited += is_good && feed.limited() ? 1 : 0;
      run.faded += is_good && feed.faded() ? 1 : 0;
    }
  }
  return run;
}

}  // namespace test
