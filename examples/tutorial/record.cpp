// Moves the simulated arm for a minute under stiff PD control, and prints the log as CSV.

#include <iostream>
#include <string>

#include "simulated_arm.hpp"

int main(int argc, char** argv) try {
  const bool elbow_still = argc == 2 && std::string(argv[1]) == "--elbow-still";
  if (argc > 1 && !elbow_still) {
    std::cerr << "usage: record [--elbow-still] > FILE.csv\n";
    return 2;
  }
  const Eigen::Vector3d size(1.5, 1.2, elbow_still ? 0 : 1.5);
  const int variant = elbow_still ? 0 : 1;
  tutorial::SimulatedArm arm(tutorial::sines(0, size, variant));

  const Eigen::IOFormat cells(7, Eigen::DontAlignCols, "", "", ",");
  std::cout << "time,base_position,shoulder_position,elbow_position,"
               "base_effort,shoulder_effort,elbow_effort\n";
  for (int k = 0; k * tutorial::tick < 60; ++k) {
    const double time = k * tutorial::tick;
    const tutorial::Motion desired = tutorial::sines(time, size, variant);
    const Eigen::Vector3d q = arm.positions();
    arm.apply(1500 * (desired.q - q) + 40 * (desired.qd - arm.velocities()));
    std::cout << time << q.format(cells) << arm.efforts().format(cells) << '\n';
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
