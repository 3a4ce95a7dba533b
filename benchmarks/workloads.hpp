#pragma once

#include <algorithm>
#include <ilr/ilr.hpp>

#include "support/tasks.hpp"
#ifndef WITHOUT_WAM
#include "wam/experiments.hpp"
#endif

namespace bench {

using ilr::Index;
using ilr::RowMatrix;

/// Training rows in time order, and held-out rows in random order.
struct Workload {
  RowMatrix x, y, queries, targets;
};

inline Workload shuffled(Workload workload) {
  ilr::Random random(1);
  for (Index i = workload.queries.rows() - 1; i > 0; --i) {
    const Index j = random.below(i + 1);
    workload.queries.row(i).swap(workload.queries.row(j));
    workload.targets.row(i).swap(workload.targets.row(j));
  }
  return workload;
}

/// It needs ILR_DATA_DIR.
inline Workload workload_of(const std::string& name) {
  const test::Task task = test::load_task(name);
  return shuffled({task.x(task.train), task.y(task.train), task.x(task.test), task.y(task.test)});
}

inline const Workload& sarcos() {
  static const Workload workload = workload_of("sarcos-blocks");
  return workload;
}

#ifndef WITHOUT_WAM
inline const Workload& simulated_wam() {
  static const Workload workload = [] {
    const ilr::PreparedLog log = wam::record_sines();
    const ilr::PreparedLog test = wam::record_log(
        {wam::held_out_trajectory(1), wam::held_out_trajectory(2), wam::held_out_trajectory(3)},
        3000);
    return shuffled({log.inputs, log.targets, test.inputs, test.targets});
  }();
  return workload;
}
#endif

/// The rows again and again, each copy with noise of 1% of a column's spread.
inline RowMatrix repeated(const RowMatrix& rows, Index copies, ilr::Random& random) {
  const Eigen::RowVectorXd spread =
      (rows.rowwise() - rows.colwise().mean()).colwise().norm() / std::sqrt(rows.rows());
  RowMatrix result(copies * rows.rows(), rows.cols());
  for (Index at = 0; at < result.size(); ++at) {
    result.data()[at] =
        rows.data()[at % rows.size()] + 0.035 * spread[at % rows.cols()] * (random.uniform() - 0.5);
  }
  return result;
}

/// For the mixture alone, which is what the plain loop computes.
inline ilr::RegressorOptions options_for(int threads, int max_components = 0,
                                         ilr::Preset preset = ilr::Preset::standard) {
  ilr::RegressorOptions options;
  options.threads = threads;
  options.max_components = max_components;
  options.preset = preset;
  options.structure = ilr::Structure::none;
  return options;
}

}  // namespace bench
