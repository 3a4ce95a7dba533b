// Pinocchio's Newton-Euler torque for seven joints, at its fastest. speed.py sets it beside ilr's.

#if __has_include(<pinocchio/algorithm/rnea.hpp>)

#include <pinocchio/algorithm/rnea.hpp>
#include <string>

#include "timing.hpp"

namespace bench {
namespace {

void pinocchio_torque(benchmark::State& state, bool cold) {
  pinocchio::Model model;
  for (pinocchio::JointIndex parent = 0; parent < 7;) {
    parent = model.addJoint(parent, pinocchio::JointModelRZ(), pinocchio::SE3::Random(),
                            std::to_string(parent));
    model.appendBodyToJoint(parent, pinocchio::Inertia::Random());
  }
  pinocchio::Data data(model);
  time_calls(state, 2 * ilr::RowMatrix::Random(4000, 21), cold, [&](const auto& query) {
    return pinocchio::rnea(model, data, query.head(7), query.segment(7, 7), query.tail(7))[0];
  });
}

BENCHMARK_CAPTURE(pinocchio_torque, warm, false);
BENCHMARK_CAPTURE(pinocchio_torque, cold, true)->UseManualTime()->Iterations(1);

}  // namespace
}  // namespace bench

#endif
