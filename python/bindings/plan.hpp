#pragma once

#include <array>
#include <ilr/plan/plan.hpp>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "arrays.hpp"
#include "chain.hpp"
#include "threads.hpp"

namespace bindings {

/// The fields of `ilr::JointLimits`, in their order.
using JointRow = std::tuple<std::array<double, 5>, std::optional<double>, std::string>;

inline py::dict planned_motion(const std::vector<JointRow>& joints, double seconds,
                               const ilr::PlanOptions& options,
                               const std::optional<ilr::Predictor<>>& model,
                               const std::optional<std::pair<LinkRows, Gravity>>& chain) {
  std::vector<ilr::JointLimits> limits;
  limits.reserve(joints.size());
  for (const auto& [numbers, torque, name] : joints) {
    limits.push_back({numbers[0], numbers[1], numbers[2], numbers[3], numbers[4], torque, name});
  }
  const auto described =
      chain ? std::optional(chain_of(chain->first, chain->second)) : std::nullopt;
  ilr::PlannedMotion motion =
      interruptible(options, [limits = std::move(limits), seconds, learned = model,
                              arm = described](const ilr::PlanOptions& watched) {
        if (learned) {
          return ilr::plan_motion(*learned, limits, seconds, watched);
        }
        return arm ? ilr::plan_motion(*arm, limits, seconds, watched)
                   : ilr::plan_motion(limits, seconds, watched);
      });
  py::dict fields;
  fields["time"] = array_from(std::move(motion.time));
  fields["states"] = array_from(std::move(motion.states));
  fields["doubt_before"] = array_from(std::move(motion.doubt_before));
  fields["doubt_after"] = array_from(std::move(motion.doubt_after));
  fields["torque_share"] = array_from(std::move(motion.torque_share));
  return fields;
}

inline void bind_plan(py::module_& module) {
  py::class_<ilr::PlanOptions>(module, "PlanOptions")
      .def(py::init())
      .def_readwrite("rate", &ilr::PlanOptions::rate)
      .def_readwrite("seed", &ilr::PlanOptions::seed)
      .def_readwrite("threads", &ilr::PlanOptions::threads);
  module.def("plan_motion", &planned_motion);
}

}  // namespace bindings
