#pragma once

#include <atomic>
#include <chrono>
#include <future>
#include <ilr/mixture/options.hpp>
#include <memory>
#include <thread>
#include <utility>

#include "objects.hpp"

namespace bindings {

/// Lets other Python threads run during `work`, which must not touch Python's objects.
template <class Work>
auto without_gil(const Work& work) {
  const py::gil_scoped_release released;
  return work();
}

/// Runs `fit(options)` on a thread of its own, while this one looks out for Ctrl-C.
///
/// A fit can go for seconds without calling `options.progress`. So Ctrl-C returns at once, and the
/// abandoned fit ends at its next call. `fit` must therefore own all that it uses.
template <class Options, class Fit>
auto interruptible(Options options, Fit fit) {
  const auto wanted = std::make_shared<std::atomic<bool>>(true);
  options.progress = [wanted](const ilr::Progress& /*progress*/) { return wanted->load(); };
  std::packaged_task<decltype(fit(options))(Options)> task(std::move(fit));
  auto result = task.get_future();
  std::thread(std::move(task), std::move(options)).detach();
  const auto wait = [&] { return result.wait_for(std::chrono::milliseconds(20)); };
  while (without_gil(wait) != std::future_status::ready) {
    if (PyErr_CheckSignals() != 0) {
      *wanted = false;
      throw py::error_already_set();
    }
  }
  return result.get();
}

}  // namespace bindings
