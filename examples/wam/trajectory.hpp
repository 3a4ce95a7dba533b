#pragma once

#include <Eigen/LU>
#include <array>
#include <cmath>
#include <ilr/core/random.hpp>
#include <vector>

#include "wam/arm.hpp"

namespace wam {

/// A sum of sines for each joint.
struct Trajectory {
  struct Sine {
    Eigen::Array4d amplitude, hertz, phase;
  };

  Joints centre{0, 0.6, 0, 1.5};
  std::vector<Sine> sines;

  [[nodiscard]] Desired at(double time) const {
    Desired state{centre, Joints::Zero(), Joints::Zero()};
    for (const Sine& sine : sines) {
      const Eigen::Array4d rate = 2 * M_PI * sine.hertz;
      const Eigen::Array4d angle = rate * time + sine.phase;
      const Eigen::Array4d offset = sine.amplitude * angle.sin();
      state.q.array() += offset;
      state.qd.array() += sine.amplitude * rate * angle.cos();
      state.qdd.array() -= rate.square() * offset;
    }
    return state;
  }
};

/// Two sines a joint, of 0.15 to 0.35 rad each, at frequencies within a range.
inline Trajectory random_sines(ilr::Random& random, double lowest_hertz = 0.08,
                               double highest_hertz = 0.5) {
  Trajectory trajectory;
  trajectory.sines.resize(2);
  for (Trajectory::Sine& sine : trajectory.sines) {
    for (int joint = 0; joint < 4; ++joint) {
      sine.amplitude[joint] = random.uniform(0.15, 0.35);
      sine.hertz[joint] = random.uniform(lowest_hertz, highest_hertz);
      sine.phase[joint] = random.uniform(0, 2 * M_PI);
    }
  }
  return trajectory;
}

/// The angles, with the third joint at zero, that put the tool at `target`. Newton's method.
inline Joints inverse_kinematics(RigidBodyModel& model, const Eigen::Vector3d& target, Joints q) {
  constexpr std::array<int, 3> free_joints{0, 1, 3};
  for (int iteration = 0; iteration < 12; ++iteration) {
    const Eigen::Vector3d position = model.tool_position(q);
    Eigen::Matrix3d jacobian;
    for (int j = 0; j < 3; ++j) {
      jacobian.col(j) =
          (model.tool_position(q + 1e-6 * Joints::Unit(free_joints[j])) - position) / 1e-6;
    }
    const Eigen::Vector3d step = jacobian.inverse() * (target - position);
    for (int j = 0; j < 3; ++j) {
      q[free_joints[j]] += step[j];
    }
  }
  return q;
}

/// A level figure of eight of the tool, 0.5 m by 0.2 m, as a Fourier series of the joint angles.
inline Trajectory figure_of_eight(RigidBodyModel& model, double hertz) {
  constexpr int points = 32;
  constexpr int harmonics = 10;
  Trajectory trajectory;
  const Eigen::Vector3d middle =
      model.tool_position(trajectory.centre) - Eigen::Vector3d(0.06, 0, 0);
  const Eigen::ArrayXd angles =
      Eigen::ArrayXd::LinSpaced(points, 0, 2 * M_PI * (points - 1) / points);
  Eigen::Matrix<double, 4, points> q;
  for (int i = 0; i < points; ++i) {
    const Eigen::Vector3d offset(0.1 * std::sin(2 * angles[i]), 0.25 * std::sin(angles[i]), 0);
    q.col(i) = inverse_kinematics(model, middle + offset, trajectory.centre);
  }
  trajectory.centre = q.rowwise().mean();
  for (int k = 1; k <= harmonics; ++k) {
    const Eigen::Array4d sines = q.lazyProduct((k * angles).sin().matrix()) * 2 / points;
    const Eigen::Array4d cosines = q.lazyProduct((k * angles).cos().matrix()) * 2 / points;
    trajectory.sines.push_back(
        {sines, Eigen::Array4d::Constant(k * hertz), Eigen::Array4d::Zero()});
    trajectory.sines.push_back(
        {cosines, Eigen::Array4d::Constant(k * hertz), Eigen::Array4d::Constant(M_PI / 2)});
  }
  return trajectory;
}

}  // namespace wam
