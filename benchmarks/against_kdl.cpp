// The default model of real arms, against the Newton-Euler torque of Orocos KDL for seven joints.

#include <filesystem>
#include <kdl/chaindynparam.hpp>
#include <kdl/chainidsolver_recursive_newton_euler.hpp>
#include <memory>

#include "support/chains.hpp"
#include "support/kdl.hpp"
#include "timing.hpp"
#include "workloads.hpp"

namespace bench {
namespace {

/// A task's model, fitted when a benchmark first asks for it.
struct RealArm {
  std::string task;
  std::uint64_t seed;
  RowMatrix queries{};
  RowMatrix motion{};  ///< The same rows in time order.
  ilr::Predictor<21, 7> predictor{};
  ilr::Predictor<21, 7> published{};  ///< As an `OnlineLearner` does, after an update.
  double megabytes = 0;

  void prepare(benchmark::State& state) {
    if (queries.rows() == 0) {
      const Workload workload = workload_of(task);
      ilr::RegressorOptions options;
      options.seed = seed;
      ilr::Regressor<21, 7> model(options);
      model.fit(workload.x, workload.y);
      predictor = model.predictor();
      model.update(workload.x.topRows(100), workload.y.topRows(100));
      published = ilr::detail::Access::live_predictor(model, {});
      queries = workload.queries;
      const test::Task rows = test::load_task(task);
      motion = rows.x(rows.test);
      const auto path = std::filesystem::temp_directory_path() / ("ilr-benchmark-" + task);
      predictor.save(path.string());
      megabytes = static_cast<double>(std::filesystem::file_size(path)) / 1e6;
      std::filesystem::remove(path);
    }
    state.counters["components"] = predictor.components();
    state.counters["megabytes"] = megabytes;
  }
};

void time_kdl(benchmark::State& state, const RowMatrix& queries, bool cold) {
  ilr::Random random(1);
  const KDL::Chain chain = test::kdl_chain_of(test::random_chain(7, 0, random));
  KDL::ChainIdSolver_RNE solver(chain, {0, 0, -9.81});
  std::vector<KDL::JntArray> arrays(4, KDL::JntArray(7));
  const KDL::Wrenches none(7);
  time_calls(state, queries, cold, [&](const auto& query) {
    for (Index order = 0; order < 3; ++order) {
      arrays[order].data = query.segment(7 * order, 7);
    }
    return solver.CartToJnt(arrays[0], arrays[1], arrays[2], none, arrays[3]);
  });
}

void time_kdl_mass_matrix(benchmark::State& state, const RowMatrix& queries) {
  ilr::Random random(1);
  const KDL::Chain chain = test::kdl_chain_of(test::random_chain(7, 0, random));
  KDL::ChainDynParam solver(chain, {0, 0, -9.81});
  KDL::JntArray q(7);
  KDL::JntSpaceInertiaMatrix mass(7);
  time_calls(state, queries, false, [&](const auto& query) {
    q.data = query.head(7);
    return solver.JntToMass(q, mass);
  });
}

/// The rows, as far from their centre as they are, times `factor`.
RowMatrix spread_out(const RowMatrix& rows, double factor) {
  const Eigen::RowVectorXd centre = rows.colwise().mean();
  return (factor * (rows.rowwise() - centre)).rowwise() + centre;
}

/// The time of the slowest of some held-out queries, also moved ever further out of the log. Each
/// has the least of five passes, so that an interrupt does not count.
void time_slowest(benchmark::State& state, const RealArm& arm) {
  auto out = arm.predictor.make_output();
  while (state.KeepRunning()) {
    double slowest = 0;
    for (const double factor : {1.0, 1.25, 1.5, 2.0, 3.0}) {
      const RowMatrix queries = spread_out(arm.queries.topRows(500), factor);
      std::vector<double> times(queries.rows(), 1);
      for (Index call = 0; call < 5 * queries.rows(); ++call) {
        const Index i = call % queries.rows();
        times[i] = std::min(times[i],
                            seconds_of([&] { return arm.predictor.predict(queries.row(i), out); }));
      }
      slowest = std::max(slowest, *std::max_element(times.begin(), times.end()));
    }
    state.SetIterationTime(slowest);
  }
}

void add_real_arm(const std::string& task, std::uint64_t seed) {
  const auto arm = std::make_shared<RealArm>(RealArm{task, seed});
  const std::string prefix = "real/" + task + '/' + std::to_string(seed) + '/';
  const auto add = [&](const std::string& what, bool cold, const auto& run) {
    const std::string name = prefix + what + (cold ? "/cold" : "");
    auto* added = benchmark::RegisterBenchmark(name.c_str(), [=](benchmark::State& state) {
      arm->prepare(state);
      run(state, cold);
    });
    (cold ? added->UseManualTime()->Iterations(1) : added->MinTime(0.1))
        ->Unit(benchmark::kMicrosecond);
  };
  const auto single = [arm](ilr::Want want) {
    return [arm, want](benchmark::State& state, bool cold) {
      auto out = arm->predictor.make_output(want);
      time_calls(state, arm->queries, cold,
                 [&](const auto& query) { return arm->predictor.predict(query, out); });
    };
  };
  for (const bool cold : {false, true}) {
    if (seed == 1) {
      add("kdl", cold,
          [arm](benchmark::State& state, bool swept) { time_kdl(state, arm->queries, swept); });
    }
    add("mean", cold, single(ilr::Want::mean));
  }
  add("stddev", false, single(ilr::Want::stddev));
  for (const ilr::Want want : {ilr::Want::mean, ilr::Want::stddev}) {
    add(want == ilr::Want::mean ? "step" : "step_stddev", false,
        [arm, want](benchmark::State& state, bool /*cold*/) {
          auto out = arm->predictor.make_output(want);
          time_calls(state, arm->motion, false,
                     [&](const auto& query) { return arm->predictor.step(query, out); });
        });
  }
  benchmark::RegisterBenchmark((prefix + "slowest").c_str(),
                               [arm](benchmark::State& state) {
                                 arm->prepare(state);
                                 time_slowest(state, *arm);
                               })
      ->UseManualTime()
      ->Iterations(1)
      ->Unit(benchmark::kMicrosecond);
  if (seed == 1) {
    add("kdl_mass_matrix", false, [arm](benchmark::State& state, bool /*cold*/) {
      time_kdl_mass_matrix(state, arm->queries);
    });
  }
  add("mass_matrix", false, [arm](benchmark::State& state, bool /*cold*/) {
    const ilr::Dynamics<7> body = arm->predictor.dynamics();
    Eigen::Matrix<double, 7, 7> mass;
    time_calls(state, arm->queries, false, [&](const auto& query) {
      const ilr::Status status = body.mass_matrix(query.head(7), mass);
      benchmark::DoNotOptimize(mass);
      return status;
    });
  });
  add("feed_forward", false, [arm](benchmark::State& state, bool /*cold*/) {
    const Eigen::VectorXd limits = Eigen::VectorXd::Constant(7, 1000);
    ilr::FeedForward<7> feed(arm->predictor, limits, limits);
    if (feed.start(arm->motion.row(0).head(7)) != ilr::Status::ok) {
      state.SkipWithError("the first pose is not trusted");
    }
    time_calls(state, arm->motion, false, [&](const auto& query) {
      return feed.update(query.head(7), query.segment(7, 7), query.tail(7), 0.001);
    });
  });
  add("contact_observer", false, [arm](benchmark::State& state, bool /*cold*/) {
    ilr::ContactObserver<7> observer(arm->predictor, 0.01);
    time_calls(state, arm->motion, false, [&](const auto& query) {
      return observer.update(query.head(7), query.segment(7, 7), query.tail(7));
    });
  });
  add("published", false, [arm](benchmark::State& state, bool /*cold*/) {
    auto out = arm->published.make_output(ilr::Want::mean);
    time_calls(state, arm->queries, false,
               [&](const auto& query) { return arm->published.predict(query, out); });
  });
  add("far", false, [arm](benchmark::State& state, bool /*cold*/) {
    const RowMatrix far = spread_out(arm->queries, 30);
    auto out = arm->predictor.make_output(ilr::Want::mean);
    time_calls(state, far, false,
               [&](const auto& query) { return arm->predictor.predict(query, out); });
  });
  add("batch", false, [arm](benchmark::State& state, bool /*cold*/) {
    const RowMatrix rows = arm->queries.replicate(2, 1).topRows(1000);
    auto out = arm->predictor.make_batch_output(rows.rows(), ilr::Want::mean);
    while (state.KeepRunningBatch(rows.rows())) {
      benchmark::DoNotOptimize(arm->predictor.predict_batch(rows, out));
    }
  });
}

[[maybe_unused]] const bool real_arms_added = [] {
  for (const char* task : {"panda-recordings", "kuka-recordings", "lwr4-recordings",
                           "krang-recordings", "sarcos-blocks"}) {
    for (std::uint64_t seed = 1; seed <= 3 && !test::data_folder().empty(); ++seed) {
      add_real_arm(task, seed);
    }
  }
  return true;
}();

}  // namespace
}  // namespace bench
