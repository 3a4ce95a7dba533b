#include "wam/experiments.hpp"

#include <utility>

#include "wam/baselines.hpp"

namespace wam {

const Recording& find_run(const std::vector<Run>& runs, const std::string& trajectory,
                          const std::string& controller) {
  for (const Run& run : runs) {
    if (run.trajectory == trajectory && run.controller == controller) {
      return run.recording;
    }
  }
  throw ilr::Error("there is no run of " + controller + " on " + trajectory);
}

ControlLaw learned_law(const Model& model, bool on_analytic) {
  const ilr::Predictor<12, 4> predictor = model.predictor();
  return [on_analytic, controller = Controller(predictor, {}), started = false,
          waiting = gravity_law(),
          bare = RigidBodyModel()](const Desired& desired, const Measured& measured) mutable {
    started = started || controller.start(desired.q) == ilr::Status::ok;
    return started ? controller.tick(desired, measured,
                                     on_analytic ? bare.torque(desired) : Joints::Zero())
                   : waiting(desired, measured);
  };
}

Trajectory held_out_trajectory(int index) {
  ilr::Random random(ilr::Random(1000 + index).bits());
  return random_sines(random);
}

std::vector<Run> track_sines(const ilr::PreparedLog& log, const Model& model) {
  Model residual_model;
  residual_model.fit(log.inputs, analytic_residuals(log));
  const std::vector<std::pair<std::string, ControlLaw>> laws{
      {"pd", gravity_law()},
      {"analytic", analytic_law()},
      {"identified", identified_law(log)},
      {"tables", tables_law(log)},
      {"ilr", learned_law(model)},
      {"analytic+ilr", learned_law(residual_model, true)}};
  Trajectory faster = held_out_trajectory(1);
  for (Trajectory::Sine& sine : faster.sines) {
    sine.hertz *= 1.5;
  }
  Trajectory shifted = held_out_trajectory(1);
  shifted.centre.array() += 0.4;
  std::vector<Run> runs;
  for (const auto& [title, trajectory] :
       {std::pair("T1", held_out_trajectory(1)), std::pair("T2", held_out_trajectory(2)),
        std::pair("T3", held_out_trajectory(3)), std::pair("faster", faster),
        std::pair("shifted", shifted)}) {
    for (const auto& [name, law] : laws) {
      // A copy of the law starts afresh.
      runs.push_back({title, name, run_loop(trajectory, ControlLaw(law))});
    }
  }
  Trajectory distant = held_out_trajectory(4);
  distant.centre = {1.8, -1.2, 2.0, 0};
  runs.push_back({"far", "pd", run_loop(distant, gravity_law())});
  runs.push_back({"far", "ilr", run_loop(distant, learned_law(model))});
  return runs;
}

ilr::RowMatrix track_by_log_length(const ilr::PreparedLog& log) {
  const std::vector<double> lengths{5, 10, 20, 40, 80, 160, 300};
  ilr::RowMatrix table = ilr::RowMatrix::Zero(static_cast<Eigen::Index>(lengths.size()), 4);
  for (Eigen::Index row = 0; row < table.rows(); ++row) {
    const Eigen::Index rows = std::lround(lengths[row] / tick_seconds);
    const ilr::PreparedLog start{log.inputs.topRows(rows), log.targets.topRows(rows),
                                 log.time.head(rows)};
    Model model;
    model.fit(start.inputs, start.targets);
    table(row, 0) = lengths[row];
    Eigen::Index column = 1;
    for (const ControlLaw& law : {identified_law(start), tables_law(start), learned_law(model)}) {
      for (int index = 1; index <= 3; ++index) {
        table(row, column) += run_loop(held_out_trajectory(index), ControlLaw(law)).mse() / 3;
      }
      ++column;
    }
  }
  return table;
}

ilr::PreparedLog record_eights() {
  RigidBodyModel bare;
  std::vector<Trajectory> trajectories;
  for (const double hertz : {0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.55}) {
    trajectories.push_back(figure_of_eight(bare, hertz));
  }
  return record_log(trajectories, 3000);
}

std::vector<Run> track_eights(const ilr::PreparedLog& log) {
  Model model;
  model.fit(log.inputs, log.targets);
  RigidBodyModel bare;
  LoopOptions options;
  options.seconds = 12;
  std::vector<Run> runs;
  for (const auto& [name, hertz] : {std::pair("slow", 0.275), std::pair("fast", 0.425)}) {
    const Trajectory eight = figure_of_eight(bare, hertz);
    runs.push_back({name, "pd", run_loop(eight, gravity_law(), options)});
    runs.push_back({name, "analytic", run_loop(eight, analytic_law(), options)});
    runs.push_back({name, "tables", run_loop(eight, tables_law(log), options)});
    runs.push_back({name, "ilr", run_loop(eight, learned_law(model), options)});
  }
  return runs;
}

/// The tool's position at each row of joint angles.
static ilr::RowMatrix tool_path(const ilr::RowMatrix& angles) {
  RigidBodyModel bare;
  ilr::RowMatrix path(angles.rows(), 3);
  for (Eigen::Index row = 0; row < angles.rows(); ++row) {
    path.row(row) = bare.tool_position(angles.row(row).head<4>());
  }
  return path;
}

double tool_error(const Recording& recording) {
  const ilr::RowMatrix errors = tool_path(recording.actual) - tool_path(recording.desired);
  return std::sqrt(
      errors.bottomRows(recording.ticks() - Recording::settling).rowwise().squaredNorm().mean());
}

}  // namespace wam
