// The time that planning takes. speed.py compares it with that of a fit.

#include <benchmark/benchmark.h>

#include <vector>

#include "workloads.hpp"

namespace bench {
namespace {

/// 20 s on one thread, within the limits of the Panda's URDF.
void planning(benchmark::State& state, bool with_model) {
  std::vector<ilr::JointLimits> limits{
      {-2.89, 2.89, 2.17, 10, 0, 87},   {-1.76, 1.76, 2.17, 10, -0.78, 87},
      {-2.89, 2.89, 2.17, 10, 0, 87},   {-3.07, -0.07, 2.17, 10, -2.35, 87},
      {-2.89, 2.89, 2.61, 10, 0, 12},   {-0.01, 3.75, 2.61, 10, 1.57, 12},
      {-2.89, 2.89, 2.61, 10, 0.78, 12}};
  ilr::Regressor<21, 7> model;
  if (with_model) {
    const Workload log = workload_of("panda-recordings");
    model.fit(log.x, log.y);
  } else {
    for (ilr::JointLimits& joint : limits) {
      joint.torque.reset();
    }
  }
  const ilr::Predictor<21, 7> predictor = with_model ? model.predictor() : ilr::Predictor<21, 7>();
  ilr::PlanOptions options;
  options.threads = 1;
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(with_model ? ilr::plan_motion(predictor, limits, 20, options)
                                        : ilr::plan_motion(limits, 20, options));
  }
}

[[maybe_unused]] const bool planning_added = [] {
  if (!test::data_folder().empty()) {
    benchmark::RegisterBenchmark("plan/model", &planning, true)->Iterations(1);
    benchmark::RegisterBenchmark("plan/limits", &planning, false)->Iterations(1);
  }
  return true;
}();

}  // namespace
}  // namespace bench
