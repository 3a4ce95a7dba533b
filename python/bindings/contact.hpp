#pragma once

#include <ilr/control/contact_observer.hpp>
#include <ilr/predict/all_rows.hpp>

#include "arrays.hpp"

namespace bindings {

using ContactObserver = ilr::ContactObserver<>;

/// `array` has rows (q, qd, torque). Each result is the external torques, the score, and 1 in a
/// contact. If a row fails, the observer is as it was.
inline Array observed(ContactObserver& observer, const Array& array) {
  const ilr::RowMatrix x = table_of(array);
  const ilr::Index n = observer.external_torque().size();
  ilr::detail::require_size("number of columns", x.cols(), 3 * n);
  ilr::RowMatrix results(x.rows(), n + 2);
  ContactObserver next = observer;
  for (ilr::Index i = 0; i < x.rows(); ++i) {
    ilr::detail::require_predicted(
        next.update(x.row(i).head(n), x.row(i).segment(n, n), x.row(i).tail(n)), i);
    results.row(i) << next.external_torque().transpose(), next.score(), next.in_contact() ? 1 : 0;
  }
  observer = next;
  return array_from(std::move(results));
}

inline void bind_contact(py::module_& module) {
  py::class_<ContactObserver>(module, "ContactObserver")
      .def(py::init([](const ilr::Predictor<>& predictor, double period, double threshold,
                       double response_time) {
        return ContactObserver(predictor, period, {threshold, response_time});
      }))
      .def("update", &observed)
      .def("tare", &ContactObserver::tare)
      .def("restart", &ContactObserver::restart);
}

}  // namespace bindings
