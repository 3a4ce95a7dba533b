// The default model of real arms, against the Newton-Euler torque of Orocos KDL for seven joints.

#include <benchmark/benchmark.h>

#include <chrono>
#include <filesystem>
#include <kdl/chaindynparam.hpp>
#include <kdl/chainidsolver_recursive_newton_euler.hpp>
#include <memory>

#include "support/chains.hpp"
#include "support/kdl.hpp"
#include "workloads.hpp"

namespace bench {
namespace {

/// A task's model, fitted when a benchmark first asks for it.
struct RealArm {
  std::string task;
  RowMatrix queries{};
  RowMatrix motion{};  ///< The same rows in time order.
  ilr::Predictor<21, 7> predictor{};
  double megabytes = 0;

  void prepare(benchmark::State& state) {
    if (queries.rows() == 0) {
      const Workload workload = workload_of(task);
      ilr::Regressor<21, 7> model;
      model.fit(workload.x, workload.y);
      predictor = model.predictor();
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

/// Times `call` on each query in turn. A cold one is the median of calls that each follow a sweep
/// of 128 MB through the caches.
template <class Call>
void time_calls(benchmark::State& state, const RowMatrix& queries, bool cold, const Call& call) {
  using Query = Eigen::Matrix<double, 21, 1>;
  std::vector<std::uint64_t> ballast(cold ? std::size_t{1} << 24U : 0);
  for (Index i = 0; state.KeepRunning(); ++i) {
    std::vector<double> times;
    for (Index k = 0; cold && k < 61; ++k) {
      for (std::size_t at = 0; at < ballast.size(); at += 8) {
        benchmark::DoNotOptimize(++ballast[at]);
      }
      const Query query = queries.row(k);
      const auto start = std::chrono::steady_clock::now();
      benchmark::DoNotOptimize(call(query));
      times.push_back(
          std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
    }
    if (cold) {
      state.SetIterationTime(ilr::detail::quantile(times, 0.5));
    } else {
      benchmark::DoNotOptimize(call(Query(queries.row(i % queries.rows()))));
    }
  }
}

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

void add_real_arm(const std::string& task) {
  const auto arm = std::make_shared<RealArm>(RealArm{task});
  const auto add = [&](const std::string& what, bool cold, const auto& run) {
    const std::string name = "real/" + task + '/' + what + (cold ? "/cold" : "");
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
    add("kdl", cold,
        [arm](benchmark::State& state, bool swept) { time_kdl(state, arm->queries, swept); });
    add("mean", cold, single(ilr::Want::mean));
  }
  add("stddev", false, single(ilr::Want::stddev));
  add("step", false, [arm](benchmark::State& state, bool /*cold*/) {
    auto out = arm->predictor.make_output(ilr::Want::mean);
    time_calls(state, arm->motion, false,
               [&](const auto& query) { return arm->predictor.step(query, out); });
  });
  add("kdl_mass_matrix", false, [arm](benchmark::State& state, bool /*cold*/) {
    ilr::Random random(1);
    const KDL::Chain chain = test::kdl_chain_of(test::random_chain(7, 0, random));
    KDL::ChainDynParam solver(chain, {0, 0, -9.81});
    KDL::JntArray q(7);
    KDL::JntSpaceInertiaMatrix mass(7);
    time_calls(state, arm->queries, false, [&](const auto& query) {
      q.data = query.head(7);
      return solver.JntToMass(q, mass);
    });
  });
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
  add("far", false, [arm](benchmark::State& state, bool /*cold*/) {
    const Eigen::RowVectorXd centre = arm->queries.colwise().mean();
    const RowMatrix far = (30 * (arm->queries.rowwise() - centre)).rowwise() + centre;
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
  for (const char* task : {"panda-recordings", "kuka-recordings", "sarcos-blocks"}) {
    if (!test::data_folder().empty()) {
      add_real_arm(task);
    }
  }
  return true;
}();

}  // namespace
}  // namespace bench
