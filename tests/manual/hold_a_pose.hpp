#pragma once

#include <cmath>
#include <iostream>

#include "ros2_control_stand_in.hpp"
#include "tutorial/simulated_arm.hpp"

/// Takes a controller through its life on the simulated arm, and prints how far that has sagged
/// after a second. Returns 1 if it cannot be configured, 2 if it cannot be activated, and 3 if a
/// bad state then makes it command an unsafe torque, or spoils another joint's.
inline int hold_a_pose(controller_interface::ControllerInterface&& controller, const char* model) {
  using controller_interface::CallbackReturn;
  const Eigen::Vector3d pose(0.3, -0.4, 0.8);
  tutorial::SimulatedArm arm({pose, Eigen::Vector3d::Zero(), Eigen::Vector3d::Zero()});
  const auto read = [&] {
    for (int j = 0; j < 3; ++j) {
      controller.state_interfaces_[j].value = arm.positions()[j];
      controller.state_interfaces_[3 + j].value = arm.velocities()[j];
    }
  };
  controller.get_node()->model = model;
  if (controller.on_configure({}) != CallbackReturn::SUCCESS) {
    return 1;
  }
  read();
  if (controller.on_activate({}) != CallbackReturn::SUCCESS) {
    return 2;
  }
  for (int k = 0; k * tutorial::tick < 1; ++k) {
    read();
    controller.update({}, {tutorial::tick});
    const auto& efforts = controller.command_interfaces_;
    arm.apply({efforts[0].value, efforts[1].value, efforts[2].value});
  }
  std::cout << (arm.positions() - pose).norm() << '\n';
  for (const double bad : {double{NAN}, double{INFINITY}, 1e200, -10.0}) {
    for (int state = 0; state < 6; ++state) {
      read();
      controller.update({}, {tutorial::tick});
      const auto before = controller.command_interfaces_;
      controller.state_interfaces_[state].value = bad;
      controller.update({}, {tutorial::tick});
      for (int j = 0; j < 3; ++j) {
        const double effort = controller.command_interfaces_[j].value;
        if (!(std::abs(effort) <= 40 &&
              (j == state % 3 || std::abs(effort - before[j].value) < 1e-6))) {
          return 3;
        }
      }
    }
  }
  return 0;
}
