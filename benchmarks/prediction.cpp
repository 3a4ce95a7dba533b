// Prediction, against the plain loop over the same model. speed.py turns the times into ratios.

#include <benchmark/benchmark.h>

#include <chrono>
#include <memory>

#include "support/plain_predictor.hpp"
#include "workloads.hpp"

namespace bench {
namespace {

using ilr::Want;

/// A model, fitted when a benchmark first asks for it.
template <int In, int Out>
struct Subject {
  const Workload& (*workload)();
  ilr::RegressorOptions options;
  ilr::Regressor<In, Out> model{options};
  ilr::Predictor<In, Out> predictor{};

  const RowMatrix& prepare(benchmark::State& state) {
    if (model.components() == 0) {
      model.fit(workload().x, workload().y);
      predictor = model.predictor();
    }
    state.counters["components"] = model.components();
    return workload().queries;
  }

  void plain(benchmark::State& state) {
    const RowMatrix& queries = prepare(state);
    test::PlainPredictor<In, Out> loop(model);
    for (Index i = 0; state.KeepRunning(); ++i) {
      benchmark::DoNotOptimize(loop.mean(queries.row(i % queries.rows()).transpose()));
    }
  }

  void single(benchmark::State& state, Want want, ilr::Kernel kernel) {
    const RowMatrix& queries = prepare(state);
    const auto own = kernel == predictor.kernel() ? predictor : model.predictor({1e-6, kernel});
    auto out = own.make_output(want);
    for (Index i = 0; state.KeepRunning(); ++i) {
      benchmark::DoNotOptimize(own.predict(queries.row(i % queries.rows()), out));
    }
  }

  void batch(benchmark::State& state) {
    const RowMatrix& queries = prepare(state);
    auto out = predictor.make_batch_output(queries.rows(), Want::mean);
    while (state.KeepRunningBatch(queries.rows())) {
      benchmark::DoNotOptimize(predictor.predict_batch(queries, out));
    }
  }

  /// Held-out rows, half of them thrown up to 3,000 times as far from the mean or pushed along one
  /// input. Each query's time is the least of five passes, which leaves out interruptions.
  void slowest(benchmark::State& state) {
    RowMatrix queries = prepare(state).topRows(3000);
    const Eigen::RowVectorXd mean = queries.colwise().mean();
    const Eigen::RowVectorXd range = queries.colwise().maxCoeff() - queries.colwise().minCoeff();
    ilr::Random random(1);
    for (Index i = 0; i < 1500; i += 2) {
      queries.row(i) =
          mean + (queries.row(i) - mean) * std::pow(3000, std::pow(random.uniform(), 2));
      queries(i + 1, i / 2 % In) += range[i / 2 % In] * std::pow(100, random.uniform()) / 5;
    }
    auto out = predictor.make_output(Want::mean);
    while (state.KeepRunning()) {
      Eigen::ArrayXd least = Eigen::ArrayXd::Constant(queries.rows(), 1e9);
      for (Index at = 0; at < 5 * queries.rows(); ++at) {
        const Index i = at * 7 % queries.rows();
        const auto start = std::chrono::steady_clock::now();
        benchmark::DoNotOptimize(predictor.predict(queries.row(i), out));
        least[i] = std::min(
            least[i],
            std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
      }
      state.SetIterationTime(least.maxCoeff());
    }
  }
};

template <class Run>
benchmark::internal::Benchmark* add_timing(const std::string& name, const Run& run) {
  return benchmark::RegisterBenchmark(name.c_str(), run)
      ->Unit(benchmark::kMicrosecond)
      ->MinTime(0.1);
}

template <int In, int Out>
void add_predictions(const std::string& name, const Workload& (*workload)(), int paper_components) {
  const auto subject = [&](int ceiling, ilr::Preset preset) {
    return std::make_shared<Subject<In, Out>>(
        Subject<In, Out>{workload, options_for(0, ceiling, preset)});
  };
  const auto add_single = [](const std::string& label, const auto& of, Want want,
                             ilr::Kernel kernel = ilr::fastest_kernel()) {
    add_timing(label, [=](benchmark::State& state) { of->single(state, want, kernel); });
  };
  const auto standard = subject(0, ilr::Preset::standard);
  const auto paper = subject(paper_components, ilr::Preset::paper);
  add_timing(name + "/plain", [=](benchmark::State& state) { standard->plain(state); });
  add_single(name + "/mean", standard, Want::mean);
  add_single(name + "/stddev", standard, Want::stddev);
  add_single(name + "/jacobian", standard, Want::jacobian);
  const auto arm = subject(0, ilr::Preset::standard);
  arm->model.set_options({});
  add_single(name + "/arm/mean", arm, Want::mean);
  add_single(name + "/arm/stddev", arm, Want::stddev);
  add_single(name + "/arm/jacobian", arm, Want::jacobian);
  add_timing(name + "/batch", [=](benchmark::State& state) { standard->batch(state); });
  benchmark::RegisterBenchmark((name + "/slowest").c_str(),
                               [=](benchmark::State& state) { standard->slowest(state); })
      ->Unit(benchmark::kMicrosecond)
      ->UseManualTime()
      ->Iterations(1);
  add_timing(name + "/paper/plain", [=](benchmark::State& state) { paper->plain(state); });
  add_single(name + "/paper/mean", paper, Want::mean);
  for (const ilr::Kernel kernel : {ilr::Kernel::portable, ilr::Kernel::avx2}) {
    if (is_available(kernel)) {
      add_single(name + "/kernel/" + to_string(kernel), standard, Want::mean, kernel);
    }
  }
  for (const int ceiling : {100, 400, 1500}) {
    add_single(name + "/ceiling/" + std::to_string(ceiling),
               subject(ceiling, ilr::Preset::standard), Want::mean);
  }
}

[[maybe_unused]] const bool predictions_added = [] {
  if (!test::data_folder().empty()) {
    add_predictions<21, 7>("predict/sarcos", &sarcos, 1700);
  }
#ifndef WITHOUT_WAM
  add_predictions<12, 4>("predict/wam", &simulated_wam, 1350);
#endif
  return true;
}();

}  // namespace
}  // namespace bench
