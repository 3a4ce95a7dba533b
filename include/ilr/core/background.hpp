#pragma once

#if defined(__unix__) || defined(__APPLE__)
#include <pthread.h>
#include <sched.h>
#include <sys/resource.h>
#endif

namespace ilr::detail {

#ifdef __linux__
/// Moves this thread to every core but those that it may use now, if the system allows any.
inline void leave_own_cores(const cpu_set_t& own) noexcept {
  cpu_set_t others;
  CPU_ZERO(&others);
  for (int core = 0; core < CPU_SETSIZE; ++core) {
    if (!CPU_ISSET(core, &own)) {
      CPU_SET(core, &others);
    }
  }
  // This fails, and changes nothing, if there are no others.
  static_cast<void>(sched_setaffinity(0, sizeof others, &others));
}
#endif

/// Takes from this thread what it inherited of a control thread: its priority, and on Linux its
/// cores. Giving up a priority needs no privilege.
inline void become_background_thread() noexcept {
#if defined(__unix__) || defined(__APPLE__)
  int policy = SCHED_OTHER;
  sched_param parameters{};
#ifdef __linux__
  // glibc's record of a thread's policy is out of date after `sched_setscheduler`.
  policy = sched_getscheduler(0);
#else
  static_cast<void>(pthread_getschedparam(pthread_self(), &policy, &parameters));
#endif
  const bool real_time = policy == SCHED_FIFO || policy == SCHED_RR;
#ifdef __linux__
  // The cores come first: without its priority, this thread might never run again on a busy one.
  if (cpu_set_t own;
      sched_getaffinity(0, sizeof own, &own) == 0 && (real_time || CPU_COUNT(&own) == 1)) {
    leave_own_cores(own);
  }
  // On Linux, this is a property of each thread.
  if (getpriority(PRIO_PROCESS, 0) < 0) {
    static_cast<void>(setpriority(PRIO_PROCESS, 0, 0));
  }
#endif
  if (real_time) {
    parameters.sched_priority = sched_get_priority_min(SCHED_OTHER);
    static_cast<void>(pthread_setschedparam(pthread_self(), SCHED_OTHER, &parameters));
  }
#endif
}

}  // namespace ilr::detail
