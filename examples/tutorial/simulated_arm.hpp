#pragma once

// Stands in for your robot: three joints with gearbox friction, a cable, and noisy sensors.

#include <cmath>
#include <ilr/arm/chain.hpp>
#include <random>
#include <vector>

namespace tutorial {

inline constexpr double tick = 0.002;  // Seconds.

struct Motion {
  Eigen::Vector3d q, qd, qdd;
};

/// A task for the arm: three sines for each joint.
inline Motion sines(double time) {
  const Eigen::Vector3d size(1.3, 1, 1.3);
  Motion motion{Eigen::Vector3d::Zero(), Eigen::Vector3d::Zero(), Eigen::Vector3d::Zero()};
  for (int j = 0; j < 3; ++j) {
    for (int k = 0; k < 3; ++k) {
      const double rate = (0.57 + 0.11 * j) * std::pow(2.3, k);
      const double part = size[j] * (3 - k) / 6;
      const double phase = rate * time + 2 * k + j + 4;
      motion.q[j] += part * std::sin(phase);
      motion.qd[j] += part * rate * std::cos(phase);
      motion.qdd[j] -= part * rate * rate * std::sin(phase);
    }
  }
  return motion;
}

class SimulatedArm {
 public:
  explicit SimulatedArm(const Motion& start) : q_(start.q), qd_(start.qd) {}

  Eigen::Vector3d positions() { return q_ + noise(2e-5); }
  Eigen::Vector3d velocities() { return qd_ + noise(2e-3); }
  Eigen::Vector3d efforts() { return applied_ + noise(0.1); }

  /// Holds the motors' torque for one tick.
  void apply(const Eigen::Vector3d& torque) {
    applied_ = torque;
    Eigen::Matrix<double, 9, 1> state;
    state << q_, qd_, 0, 0, 0;
    Eigen::Matrix3d inertia = chain_.torque_jacobian(state).rightCols(3);
    inertia.diagonal() += Eigen::Vector3d(0.3, 0.3, 0.15);  // The rotors.
    const Eigen::Vector3d friction = 1.2 * (qd_.array() / 0.03).tanh() + 0.8 * qd_.array();
    const Eigen::Vector3d cable(0.6 * std::sin(2 * q_[0]), 0, 0.4 * q_[2]);
    const Eigen::Vector3d change =
        tick * inertia.inverse() * (torque - chain_.torque(state) - friction - cable);
    q_ += tick * (qd_ + change / 2);
    qd_ += change;
  }

 private:
  static ilr::Chain chain() {
    std::vector<ilr::Link> links(3);
    links[0].inertia = 0.05 * Eigen::Matrix3d::Identity();
    links[2].origin = {0.4, 0, 0};
    for (int j = 1; j < 3; ++j) {
      links[j].axis = Eigen::Vector3d::UnitY();
      links[j].mass = 4.0 - j;
      links[j].centre_of_mass = {0.2, 0.01, 0};
      links[j].inertia = 0.03 * Eigen::Matrix3d::Identity();
    }
    return ilr::Chain(links);
  }

  Eigen::Vector3d noise(double size) {
    return Eigen::Vector3d::NullaryExpr([&] { return size * normal_(random_); });
  }

  ilr::Chain chain_ = chain();
  Eigen::Vector3d q_;
  Eigen::Vector3d qd_;
  Eigen::Vector3d applied_ = Eigen::Vector3d::Zero();
  std::mt19937 random_;
  std::normal_distribution<double> normal_;
};

}  // namespace tutorial
