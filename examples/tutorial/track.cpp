// Follows a new motion with low gains: first with gravity compensation, then with the whole model.

#include <cmath>
#include <ilr/control/feed_forward.hpp>
#include <iomanip>
#include <iostream>
#include <stdexcept>

#include "simulated_arm.hpp"

namespace {

/// The RMS position error over 20 s. A `share` of 0 tells the model of no velocity or acceleration.
double tracking_error(const ilr::Predictor<9, 3>& model, double share) {
  using tutorial::tick;
  constexpr int ticks = 10000;
  tutorial::SimulatedArm arm(tutorial::sines(0));
  const Eigen::Vector3d most_torque(40, 40, 40);   // N m
  const Eigen::Vector3d most_rate(400, 400, 400);  // N m/s
  ilr::FeedForward<3> feed(model, most_torque, most_rate);
  if (const ilr::Status status = feed.start(arm.positions()); status != ilr::Status::ok) {
    throw std::runtime_error(to_string(status));
  }
  double squares = 0;
  for (int k = 0; k < ticks; ++k) {
    const auto [q, qd, qdd] = tutorial::sines(k * tick);
    const Eigen::Vector3d error = q - arm.positions();
    const Eigen::Vector3d feedback = 60 * error + 6 * (qd - arm.velocities());
    feed.update(q, share * qd, share * qdd, tick);
    arm.apply(feed.command(feedback));
    squares += error.squaredNorm();
  }
  return std::sqrt(squares / (3 * ticks));
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 2) {
    std::cerr << "usage: track MODEL\n";
    return 2;
  }
  const auto model = ilr::load_predictor<9, 3>(argv[1]);
  const double gravity_only = tracking_error(model, 0);
  const double whole_model = tracking_error(model, 1);
  std::cout << std::fixed << std::setprecision(2) << "gravity only: RMS error "
            << 1e3 * gravity_only << " mrad\nwhole model:  RMS error " << 1e3 * whole_model
            << " mrad\n";
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
