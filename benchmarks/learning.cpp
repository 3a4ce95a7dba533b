// Fitting and online learning. speed.py turns the times into ratios.

#include <benchmark/benchmark.h>

#include <chrono>
#include <string>
#include <thread>

#include "workloads.hpp"

namespace bench {
namespace {

const Workload& panda() {
  static const Workload workload = workload_of("panda-recordings");
  return workload;
}

void default_fit(benchmark::State& state, const Workload& (*workload)(), int threads, Index copies,
                 ilr::Structure structure) {
  const Workload& data = workload();
  ilr::Random random(1);
  const RowMatrix x = copies > 1 ? repeated(data.x, copies, random) : data.x;
  const RowMatrix y = copies > 1 ? repeated(data.y, copies, random) : data.y;
  ilr::RegressorOptions options = options_for(threads);
  options.structure = structure;
  ilr::Regressor<21, 7> model(options);
  while (state.KeepRunning()) {
    model.fit(x, y);
  }
  state.counters["mse"] = ilr::score(model.predictor(), data.queries, data.targets).overall.mse;
}

/// The mean of iterations 2 to 6, each an M step, an E step and the bound.
void vbem_iteration(benchmark::State& state) {
  RowMatrix rows = test::load_task("sarcos-published").train;
  rows.rowwise() -= rows.colwise().mean().eval();
  rows.array().rowwise() /= rows.array().square().colwise().mean().sqrt().eval();
  ilr::FitOptions options;
  options.moves = false;
  options.tolerance = 0;
  options.max_iterations = 6;
  options.threads = 1;
  std::vector<std::chrono::steady_clock::time_point> times;
  options.progress = [&](const ilr::Progress& /*progress*/) {
    times.push_back(std::chrono::steady_clock::now());
    return true;
  };
  ilr::TruncatedDPMixture<ilr::Gaussian<28>> mixture(ilr::Gaussian<28>::weak_prior(), 256);
  while (state.KeepRunning()) {
    times.clear();
    mixture.fit(rows, options);
    state.SetIterationTime(std::chrono::duration<double>(times.back() - times.front()).count() / 5);
  }
}

/// From a default model of half the log, with forgetting: the time for each row of the other half,
/// handed over in rounds of 2,000 and published after each.
template <int In, int Out>
void online_learning(benchmark::State& state, const Workload& (*workload)()) {
  const Workload& data = workload();
  const Index half = data.x.rows() / 2;
  ilr::RegressorOptions options = options_for(0);
  options.memory = 1000;
  ilr::Regressor<In, Out> model(options);
  model.fit(data.x.topRows(half), data.y.topRows(half));
  ilr::OnlineLearner<In, Out> learner(model, {2000, std::chrono::hours(1), {}});
  for (Index row = 0; state.KeepRunning();) {
    learner.observe(data.x.row(half + row), data.y.row(half + row));
    if (++row % 2000 == 0) {
      learner.flush();
    }
  }
  state.counters["dropped"] = static_cast<double>(learner.dropped());
}

/// Rounds of 25 rows, which is the default period at 500 Hz, for a default model of half the log
/// that forgets. It times publishing each round, as `OnlineLearner` does, or else a whole freeze.
template <int In, int Out>
void publishing(benchmark::State& state, const Workload& (*workload)(), bool whole) {
  const Workload& data = workload();
  const Index half = data.x.rows() / 2;
  static const ilr::Regressor<In, Out> fitted = [&] {
    ilr::Regressor<In, Out> model;
    model.fit(data.x.topRows(half), data.y.topRows(half));
    ilr::RegressorOptions options;
    options.memory = 1000;
    options.threads = 1;
    model.set_options(options);
    return model;
  }();
  ilr::Regressor<In, Out> model = fitted;
  ilr::detail::TripleBuffer<ilr::Predictor<In, Out>> published;
  published.publish(ilr::detail::Access::live_predictor(model, {}));
  using Clock = std::chrono::steady_clock;
  std::chrono::duration<double> learning{0};
  for (Index row = half; state.KeepRunning(); row += 25) {
    const Clock::time_point start = Clock::now();
    model.update(data.x.middleRows(row, 25), data.y.middleRows(row, 25));
    const Clock::time_point learned = Clock::now();
    published.publish(whole ? model.predictor() : ilr::detail::Access::live_predictor(model, {}));
    state.SetIterationTime(std::chrono::duration<double>(Clock::now() - learned).count());
    learning += learned - start;
    benchmark::DoNotOptimize(published.newest().components());
  }
  state.counters["learning"] = {learning.count(), benchmark::Counter::kAvgIterations};
}

template <int In, int Out>
void add_publishing(const std::string& arm, const Workload& (*workload)()) {
  for (const bool whole : {false, true}) {
    benchmark::RegisterBenchmark(("publish/" + arm + (whole ? "/whole" : "/changed")).c_str(),
                                 &publishing<In, Out>, workload, whole)
        ->Iterations(whole ? 20 : 400)
        ->Repetitions(1)
        ->UseManualTime();
  }
}

[[maybe_unused]] const bool learning_added = [] {
  using benchmark::RegisterBenchmark;
  if (!test::data_folder().empty()) {
    constexpr ilr::Structure none = ilr::Structure::none;
    constexpr ilr::Structure automatic = ilr::Structure::automatic;
    RegisterBenchmark("fit/sarcos-blocks", &default_fit, &sarcos, 1, 1, automatic)->Iterations(1);
    RegisterBenchmark("fit/panda-recordings", &default_fit, &panda, 1, 1, automatic)->Iterations(1);
    RegisterBenchmark("fit/one_thread", &default_fit, &sarcos, 1, 1, none)->Iterations(1);
    RegisterBenchmark("fit/two_threads", &default_fit, &sarcos, 2, 1, none)->Iterations(1);
    RegisterBenchmark("fit/ten_times", &default_fit, &sarcos, 1, 10, none)
        ->Iterations(1)
        ->Repetitions(1);
    RegisterBenchmark("fit/vbem_iteration", &vbem_iteration)->Iterations(1)->UseManualTime();
    add_publishing<21, 7>("sarcos", &sarcos);
    RegisterBenchmark("online/sarcos", &online_learning<21, 7>, &sarcos)
        ->Iterations(16000)
        ->Repetitions(1);
  }
#ifndef WITHOUT_WAM
  add_publishing<12, 4>("wam", &simulated_wam);
  RegisterBenchmark("online/wam", &online_learning<12, 4>, &simulated_wam)
      ->Iterations(16000)
      ->Repetitions(1);
#endif
  return true;
}();

}  // namespace
}  // namespace bench
