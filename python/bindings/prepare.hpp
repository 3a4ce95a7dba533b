#pragma once

#include <ilr/signal/prepare.hpp>

#include "arrays.hpp"
#include "threads.hpp"

namespace bindings {

/// `time` has one column, and `velocities` may have none.
inline py::dict prepared_log(const Array& time, const Array& positions, const Array& velocities,
                             const Array& torques, const ilr::PrepareOptions& options) {
  const Table stamps = table_of(time);
  ilr::detail::require_size("number of time columns", stamps.cols(), 1);
  ilr::PreparedLog log =
      without_gil([&, q = table_of(positions), qd = table_of(velocities), tau = table_of(torques)] {
        return ilr::prepare_log_with_velocities(stamps.col(0), q, qd, tau, options);
      });
  py::list repairs;
  for (const ilr::Repair& repair : log.repairs) {
    repairs.append(py::make_tuple(to_string(repair.kind), repair.count, repair.first_row));
  }
  py::dict fields;
  fields["inputs"] = array_from(std::move(log.inputs));
  fields["targets"] = array_from(std::move(log.targets));
  fields["time"] = array_from(std::move(log.time));
  fields["segments"] = log.segments;
  fields["cutoff"] = log.cutoff;
  fields["rate"] = log.rate;
  fields["repairs"] = repairs;
  fields["measured_velocity"] = log.measured_velocity;
  return fields;
}

inline void bind_prepare(py::module_& module) {
  py::class_<ilr::PrepareOptions>(module, "PrepareOptions")
      .def(py::init())
      .def_readwrite("cutoff", &ilr::PrepareOptions::cutoff)
      .def_readwrite("gap", &ilr::PrepareOptions::gap)
      .def_readwrite("keep_every", &ilr::PrepareOptions::keep_every)
      .def_readwrite("time_unit", &ilr::PrepareOptions::time_unit)
      .def_readwrite("rate", &ilr::PrepareOptions::rate)
      .def_readwrite("repair", &ilr::PrepareOptions::repair);
  module.def("prepare_log", &prepared_log);
}

}  // namespace bindings
