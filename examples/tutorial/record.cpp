// Runs a planned motion on the simulated arm under stiff PD control, and prints the log as CSV.

#include <cmath>
#include <ilr/io/table.hpp>
#include <iostream>
#include <stdexcept>

#include "simulated_arm.hpp"

int main(int argc, char** argv) try {
  if (argc != 2) {
    std::cerr << "usage: record MOTION.csv > LOG.csv\n";
    return 2;
  }
  const ilr::RowMatrix rows = ilr::read_table(argv[1]).values;
  if (rows.rows() < 2 || rows.cols() != 10 || std::abs(rows(1, 0) - tutorial::tick) > 1e-9) {
    throw std::runtime_error("the motion must be of three joints, at 500 rows a second");
  }
  const auto desired_at = [&](Eigen::Index k) {
    const auto row = rows.row(k);
    return tutorial::Motion{row.segment<3>(1), row.segment<3>(4), row.segment<3>(7)};
  };
  tutorial::SimulatedArm arm(desired_at(0));  // A real arm must be moved to that pose first.

  const Eigen::IOFormat cells(7, Eigen::DontAlignCols, "", "", ",");
  std::cout << "time,base_position,shoulder_position,elbow_position,"
               "base_effort,shoulder_effort,elbow_effort\n";
  for (Eigen::Index k = 0; k < rows.rows(); ++k) {
    const tutorial::Motion desired = desired_at(k);
    const Eigen::Vector3d q = arm.positions();
    arm.apply(1500 * (desired.q - q) + 40 * (desired.qd - arm.velocities()));
    std::cout << rows(k, 0) << q.format(cells) << arm.efforts().format(cells) << '\n';
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
