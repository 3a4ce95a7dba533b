#pragma once

#include <pybind11/pybind11.h>

#include <string>

/// Between Python's objects and those of C++.
namespace bindings {

namespace py = pybind11;

/// A file's names and paths need not be UTF-8.
inline py::str readable(const std::string& text) {
  return py::bytes(text).attr("decode")("utf-8", "replace");
}

/// `__reduce__` for a class with `py::pickle`, which alone aborts under protocols 0 and 1.
inline py::tuple reduced(const py::object& self) {
  return py::make_tuple(py::module_::import("copyreg").attr("__newobj__"),
                        py::make_tuple(py::type::of(self)), self.attr("__getstate__")());
}

}  // namespace bindings
