// What a planned motion teaches simulated arms, against random sums of sines (docs/results.md).

#include "support/excitation.hpp"

#include <iomanip>
#include <iostream>

int main() try {
  using Arm = test::TimidlyLoggedArm;
  constexpr int arms = 5;
  std::cout
      << "Test MSE over the median of five random motions, of the kind that does better. Each "
         "cell is the geometric mean of "
      << arms << " arms, and their range.\n\n"
      << "| Joints | From the model | From the description | From the limits alone |\n"
      << "|---|---|---|---|\n"
      << std::setprecision(2);
  for (const int joints : {4, 6, 7}) {
    Eigen::Array<double, arms, 3> ratios;
    for (int k = 0; k < arms; ++k) {
      Arm arm(joints, 100 * joints + k);
      const double harmonics = arm.error_after_random(Arm::Sines::harmonics);
      const double random = std::min(harmonics, arm.error_after_random(Arm::Sines::octaves));
      const ilr::PlanOptions options{Arm::rate};
      int column = 0;
      for (const ilr::PlannedMotion& motion :
           {ilr::plan_motion(arm.model(), arm.limits(), Arm::seconds, options),
            ilr::plan_motion(arm.arm().chain(), arm.limits(), Arm::seconds, options),
            ilr::plan_motion(arm.limits(), Arm::seconds, options)}) {
        ratios(k, column++) = arm.error_after(motion.states) / random;
      }
    }
    std::cout << "| " << joints;
    for (const auto& column : ratios.colwise()) {
      std::cout << " | " << std::exp(column.log().mean()) << " (" << column.minCoeff() << " to "
                << column.maxCoeff() << ')';
    }
    std::cout << " |\n" << std::flush;
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
