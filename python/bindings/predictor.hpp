#pragma once

#include <ilr/predict.hpp>
#include <ilr/predict/all_rows.hpp>
#include <ilr/regression/inspect.hpp>
#include <string>
#include <vector>

#include "arrays.hpp"
#include "threads.hpp"

namespace bindings {

using Predictor = ilr::Predictor<>;

using ilr::detail::Travel;

/// With `before`, the rows go on from that motion, and the answers hold the one after them.
inline py::dict answers_of(const Predictor& predictor, const Array& x, bool stddev, bool jacobian,
                           int threads, const Travel* before) {
  const Table table = table_of(x);
  const ilr::Want want = (stddev ? ilr::Want::stddev : ilr::Want::mean) |
                         (jacobian ? ilr::Want::jacobian : ilr::Want::mean);
  Travel travel = before != nullptr ? *before : Travel();
  ilr::BatchPrediction out = without_gil([&] {
    return ilr::detail::predict_all_rows(predictor, table, want, threads,
                                         before != nullptr
                                             ? ilr::detail::motion_states(predictor, table, travel)
                                             : ilr::RowMatrix());
  });
  py::dict answers;
  answers["mean"] = array_from(std::move(out.mean));
  answers["stddev"] = array_from(std::move(out.stddev));
  answers["jacobian"] = array_from(std::move(out.jacobian));
  answers["familiarity"] = array_from(std::move(out.familiarity));
  answers["trust"] = array_from(std::move(out.trust));
  if (before != nullptr) {
    answers["travel"] = travel;
  }
  return answers;
}

inline py::list names_of(const std::vector<std::string>& names) {
  py::list result;
  for (const std::string& name : names) {
    result.append(readable(name));
  }
  return result;
}

inline void bind_predictor(py::module_& module) {
  using Self = const Predictor&;
  const py::call_guard<py::gil_scoped_release> released;
  py::class_<Travel>(module, "Travel")
      .def(py::init())
      // A copy of a model begins a motion of its own.
      .def("__reduce__",
           [](const py::object& self) { return py::make_tuple(py::type::of(self), py::tuple()); });
  py::class_<Predictor>(module, "Predictor")
      .def_static(
          "load", [](const std::string& path) { return ilr::load_predictor(path); }, released)
      .def("save", &Predictor::save, released)
      .def("predict", &answers_of)
      .def("inputs", &Predictor::inputs)
      .def("outputs", &Predictor::outputs)
      .def("components", &Predictor::components)
      .def("has_arm", &Predictor::has_arm)
      .def("input_names", [](Self self) { return names_of(self.column_names().inputs); })
      .def("output_names", [](Self self) { return names_of(self.column_names().outputs); })
      .def("__reduce__", &reduced)
      .def(py::pickle([](Self self) { return py::bytes(ilr::detail::to_bytes(self)); },
                      [](const py::bytes& bytes) {
                        return ilr::detail::predictor_from_bytes(std::string(bytes));
                      }));
}

}  // namespace bindings
