#pragma once

#include <iostream>

#include "ros2_control_stand_in.hpp"
#include "tutorial/simulated_arm.hpp"

/// Takes a controller through its life on the simulated arm, and prints how far that has sagged
/// after a second. Returns 1 if it cannot be configured, and 2 if it cannot be activated.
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
  return 0;
}
