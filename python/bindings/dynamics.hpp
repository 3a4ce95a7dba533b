#pragma once

#include <ilr/arm/dynamics.hpp>
#include <ilr/predict/all_rows.hpp>

#include "arrays.hpp"
#include "threads.hpp"

namespace bindings {

using Dynamics = ilr::Dynamics<>;

/// A method that gives a row of n or n² numbers for each row of a table. `call` gets that row's
/// `Arguments` parts side by side, as the rows of a matrix.
template <int Arguments, class Call>
auto on_rows(bool gives_matrices, Call call) {
  return [=](const Dynamics& dynamics, const Array& array) {
    const ilr::RowMatrix x = table_of(array);
    const ilr::Index n = dynamics.joints();
    ilr::detail::require_size("number of columns", x.cols(), Arguments * n);
    return array_from(without_gil([&] {
      ilr::RowMatrix results(x.rows(), gives_matrices ? n * n : n);
      for (ilr::Index i = 0; i < x.rows(); ++i) {
        Eigen::Map<ilr::RowMatrix> result(&results(i, 0), results.cols() / n, n);
        ilr::detail::require_predicted(
            call(dynamics, Eigen::Map<const ilr::RowMatrix>(&x(i, 0), Arguments, n), result), i);
      }
      return results;
    }));
  };
}

inline void bind_dynamics(py::module_& module) {
  using Self = const Dynamics&;
  py::class_<Dynamics>(module, "Dynamics")
      .def(py::init([](const ilr::Predictor<>& predictor) {
        Dynamics dynamics = predictor.dynamics();
        ilr::detail::require(!dynamics.empty(), to_string(ilr::Status::no_dynamics));
        return dynamics;
      }))
      .def("gains", [](Self self) { return array_from(self.gains()); })
      .def("mass_matrix",
           on_rows<1>(true, [](Self self, const auto& x,
                               auto& result) { return self.mass_matrix(x.row(0), result); }))
      .def("coriolis_matrix", on_rows<2>(true,
                                         [](Self self, const auto& x, auto& result) {
                                           return self.coriolis_matrix(x.row(0), x.row(1), result);
                                         }))
      .def("gravity",
           on_rows<1>(false, [](Self self, const auto& x,
                                auto& result) { return self.gravity(x.row(0), result); }))
      .def("inverse", on_rows<3>(false,
                                 [](Self self, const auto& x, auto& result) {
                                   return self.inverse(x.row(0), x.row(1), x.row(2), result);
                                 }))
      .def("forward", on_rows<3>(false, [](Self self, const auto& x, auto& result) {
             return self.forward(x.row(0), x.row(1), x.row(2), result);
           }));
}

}  // namespace bindings
