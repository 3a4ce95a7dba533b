#include "module.hpp"

#include <exception>
#include <ilr/core/error.hpp>
#include <utility>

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
  bindings::bind_learner(module);
  bindings::bind_mixture(module);
  bindings::bind_prepare(module);
}
