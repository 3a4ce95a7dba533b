// The extension module `ilr._core`. It is private: src/ilr/ builds the public classes on it, and
// src/ilr/_core.pyi lists it. It is one source file, so that its parts share their templates.

#include <exception>
#include <ilr/core/error.hpp>
#include <utility>

#include "contact.hpp"
#include "dynamics.hpp"
#include "learner.hpp"
#include "mixture.hpp"
#include "plan.hpp"
#include "predictor.hpp"
#include "prepare.hpp"

PYBIND11_MODULE(_core, module) {
  pybind11::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      if (thrown) {
        std::rethrow_exception(std::move(thrown));
      }
    } catch (const ilr::Error& error) {
      PyErr_SetObject(PyExc_ValueError, bindings::readable(error.what()).ptr());
    }
  });
  bindings::bind_predictor(module);
  bindings::bind_dynamics(module);
  bindings::bind_contact(module);
  bindings::bind_learner(module);
  bindings::bind_mixture(module);
  bindings::bind_plan(module);
  bindings::bind_prepare(module);
}
