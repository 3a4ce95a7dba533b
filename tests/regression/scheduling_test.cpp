// What an `OnlineLearner` does to a real-time thread beside it.

#include <sched.h>
#include <sys/resource.h>

#include <thread>

#include "support/models.hpp"

namespace test {

struct Scheduling {
  int policy = sched_getscheduler(0);
  cpu_set_t cores{};

  Scheduling() { EXPECT_EQ(sched_getaffinity(0, sizeof cores, &cores), 0); }
};

/// That of a learner which is made by a thread on one core, after that thread has run `prepare`.
std::optional<Scheduling> learner_of_pinned_thread(int core, const std::function<bool()>& prepare) {
  std::optional<Scheduling> seen;
  std::thread([&] {
    cpu_set_t one{};
    CPU_SET(core, &one);
    ASSERT_EQ(sched_setaffinity(0, sizeof one, &one), 0);
    if (prepare()) {
      const int policy = sched_getscheduler(0);
      ilr::OnlineOptions options;
      options.on_start = [&] { seen.emplace(); };
      const ilr::OnlineLearner<> learner(Model(2, 1), options);
      EXPECT_EQ(sched_getscheduler(0), policy);
      EXPECT_EQ(sched_getcpu(), core);
    }
  }).join();
  return seen;
}

TEST(Scheduling, ALearnerLeavesItsCreatorsCore) {
  const Scheduling own;
  if (CPU_COUNT(&own.cores) < 2) {
    GTEST_SKIP() << "there is only one core";
  }
  const int core = sched_getcpu();
  const auto seen = learner_of_pinned_thread(core, [] { return true; });
  EXPECT_TRUE(seen && !CPU_ISSET(core, &seen->cores));
}

TEST(Scheduling, ALearnerDropsItsCreatorsRealTimePriority) {
  const auto seen = learner_of_pinned_thread(sched_getcpu(), [] {
    const sched_param priority{10};
    return sched_setscheduler(0, SCHED_FIFO, &priority) == 0;
  });
  if (!seen) {
    GTEST_SKIP() << "this user may not have a real-time priority";
  }
  EXPECT_TRUE(seen && seen->policy == SCHED_OTHER);
}

TEST(Scheduling, ObservingTakesNoPageFaults) {
  constexpr int samples = 200000;
  ilr::OnlineLearner<> learner(Model(21, 7), {samples, std::chrono::hours(1), {}});
  const auto faults = [] {
    rusage usage{};
    getrusage(RUSAGE_THREAD, &usage);
    return usage.ru_minflt;  // NOLINT(cppcoreguidelines-pro-type-union-access)
  };
  const Vec x = Vec::Ones(21);
  // The first call may have to map its own code.
  bool taken = learner.observe(x, x.head(7)) == ilr::Status::ok;
  const long before = faults();
  for (int n = 1; n < samples; ++n) {
    taken = taken && learner.observe(x, x.head(7)) == ilr::Status::ok;
  }
  EXPECT_EQ(faults() - before, 0);
  EXPECT_TRUE(taken);
}

}  // namespace test
