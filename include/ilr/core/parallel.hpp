#pragma once

#include <algorithm>
#include <atomic>
#include <exception>
#include <functional>
#include <thread>
#include <vector>

#include "ilr/core/error.hpp"
#include "ilr/core/types.hpp"

namespace ilr::detail {

/// The number of threads that a `threads` option stands for: 0 is one for each core.
inline int thread_count(int option) {
  return option > 0 ? option : std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
}

/// Runs `task(0)`, …, `task(count − 1)`, starting them in order. Tasks that write to separate
/// places give the same result for any number of threads. The first exception stops the rest and is
/// thrown again here.
template <class Lazy = void>
inline void parallel_for(Index count, int threads, const std::function<void(Index)>& task) {
  std::atomic<Index> next{0};
  const auto drain = [&] {
    for (Index i = next++; i < count; i = next++) {
      task(i);
    }
  };
  const Index helpers = std::min<Index>(count, count > 1 ? thread_count(threads) : 1) - 1;
  std::vector<std::thread> pool;
#ifdef ILR_HAS_EXCEPTIONS
  std::exception_ptr failure;
  std::atomic<bool> failed{false};
  const auto guarded = [&](const auto& work) {
    try {
      work();
    } catch (...) {
      next = count;
      if (!failed.exchange(true)) {
        failure = std::current_exception();
      }
    }
  };
#else
  const auto guarded = [](const auto& work) { work(); };
#endif
  guarded([&] {
    for (Index i = 0; i < helpers; ++i) {
      pool.emplace_back([&] { guarded(drain); });
    }
    drain();
  });
  for (std::thread& thread : pool) {
    thread.join();
  }
#ifdef ILR_HAS_EXCEPTIONS
  if (failure) {
    std::rethrow_exception(failure);
  }
#endif
}

/// Runs `count` tasks that cannot fail, each on its own thread. One task runs on this thread, and
/// allocates nothing. If threads cannot be had, all run on this one, so a task may run twice.
template <class Task>
void run_together(int count, const Task& task) noexcept {
  if (count > 1) {
#ifdef ILR_HAS_EXCEPTIONS
    try {
      return parallel_for(count, count, task);
    } catch (const std::exception& /*no_threads*/) {  // NOLINT(bugprone-empty-catch)
    }
#else
    return parallel_for(count, count, task);
#endif
  }
  for (int i = 0; i < count; ++i) {
    task(i);
  }
}

/// Runs `task(begin, end)` over 0, …, count − 1, cut into pieces of `piece` items.
template <class Lazy = void>
inline void parallel_pieces(Index count, Index piece, int threads,
                            const std::function<void(Index, Index)>& task) {
  parallel_for((count + piece - 1) / piece, threads,
               [&](Index i) { task(i * piece, std::min(count, (i + 1) * piece)); });
}

}  // namespace ilr::detail
