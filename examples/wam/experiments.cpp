#include "wam/experiments.hpp"

#include <Eigen/Cholesky>
#include <memory>
#include <utility>

#include "wam/learning_controller.hpp"

namespace wam {
namespace {

Desired state_in(const ilr::PreparedLog& log, Eigen::Index row) {
  return {log.inputs.row(row).head<4>(), log.inputs.row(row).segment<4>(4),
          log.inputs.row(row).tail<4>()};
}

ControlLaw analytic_law() {
  return [bare = RigidBodyModel()](const Desired& desired, const Measured& measured) mutable {
    return pd_command({}, desired, measured, bare.torque(desired));
  };
}

/// What the bare arm's model leaves of the logged torques.
ilr::RowMatrix analytic_residuals(const ilr::PreparedLog& log) {
  RigidBodyModel bare;
  ilr::RowMatrix residuals = log.targets;
  for (Eigen::Index row = 0; row < residuals.rows(); ++row) {
    residuals.row(row) -= bare.torque(state_in(log, row));
  }
  return residuals;
}

/// The analytic model, with the tool's mass and each joint's viscous and Coulomb friction fitted to
/// the log by least squares.
ControlLaw identified_law(const ilr::PreparedLog& log, const ilr::RowMatrix& residuals) {
  auto terms = [bare = RigidBodyModel(), laden = RigidBodyModel(1)](const Desired& state) mutable {
    Eigen::Matrix<double, 4, 9> columns = Eigen::Matrix<double, 4, 9>::Zero();
    columns.col(0) = laden.torque(state) - bare.torque(state);
    columns.middleCols<4>(1).diagonal() = state.qd;
    columns.rightCols<4>().diagonal() = (state.qd / 0.02).array().tanh();  // A smooth sign.
    return columns;
  };
  Eigen::Matrix<double, 9, 9> gram = Eigen::Matrix<double, 9, 9>::Zero();
  Eigen::Matrix<double, 9, 1> moments = Eigen::Matrix<double, 9, 1>::Zero();
  for (Eigen::Index row = 0; row < residuals.rows(); ++row) {
    const auto columns = terms(state_in(log, row));
    gram += columns.transpose().lazyProduct(columns);
    moments += columns.transpose().lazyProduct(residuals.row(row).head<4>().transpose());
  }
  const Eigen::Matrix<double, 9, 1> parameters = gram.llt().solve(moments);
  return [terms, parameters, bare = RigidBodyModel()](const Desired& desired,
                                                      const Measured& measured) mutable {
    return pd_command({}, desired, measured,
                      bare.torque(desired) + terms(desired).lazyProduct(parameters));
  };
}

}  // namespace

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
  const auto predictor = std::make_shared<const ilr::Predictor<12, 4>>(model.predictor());
  return [predictor, on_analytic, controller = Controller(*predictor), bare = RigidBodyModel()](
             const Desired& desired, const Measured& measured) mutable {
    return controller.tick(desired, measured, bare.gravity(measured.q),
                           on_analytic ? bare.torque(desired) : Joints::Zero());
  };
}

Trajectory held_out_trajectory(int index) {
  ilr::Random random(ilr::Random(1000 + index).bits());
  return random_sines(random);
}

std::vector<Run> track_sines(const ilr::PreparedLog& log, const Model& model) {
  const ilr::RowMatrix residuals = analytic_residuals(log);
  Model residual_model;
  residual_model.fit(log.inputs, residuals);
  const std::vector<std::pair<std::string, ControlLaw>> laws{
      {"pd", gravity_law()},
      {"analytic", analytic_law()},
      {"identified", identified_law(log, residuals)},
      {"ilr", learned_law(model)},
      {"analytic+ilr", learned_law(residual_model, true)}};
  std::vector<Run> runs;
  for (int index = 1; index <= 3; ++index) {
    for (const auto& [name, law] : laws) {
      // A copy of the law starts afresh.
      runs.push_back({"T" + std::to_string(index), name,
                      run_loop(held_out_trajectory(index), ControlLaw(law))});
    }
  }
  Trajectory far = held_out_trajectory(4);
  far.centre = {1.8, -1.2, 2.0, 0};
  runs.push_back({"far", "pd", run_loop(far, gravity_law())});
  runs.push_back({"far", "ilr", run_loop(far, learned_law(model))});
  return runs;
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
    runs.push_back({name, "ilr", run_loop(eight, learned_law(model), options)});
  }
  return runs;
}

ilr::RowMatrix tool_path(const ilr::RowMatrix& angles) {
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

LearningCurves learn_in_batches(const ilr::PreparedLog& log) {
  constexpr int batches = 15;
  constexpr int seeds = 5;
  const Eigen::Index size = log.inputs.rows() / batches;
  // Every seventh row is enough to score.
  const auto nmse = [&](const Model& model, Eigen::Index rows) {
    const auto some = [rows](const ilr::RowMatrix& all) {
      return Eigen::Map<const ilr::RowMatrix, 0, Eigen::OuterStride<>>(
          all.data(), rows / 7, all.cols(), Eigen::OuterStride<>(7 * all.cols()));
    };
    return ilr::score(model.predictor(), some(log.inputs), some(log.targets)).overall.nmse;
  };
  LearningCurves curves{ilr::RowMatrix(batches, seeds), ilr::Vector<ilr::Dynamic>(seeds)};
  for (int seed = 0; seed < seeds; ++seed) {
    ilr::RegressorOptions options;
    options.seed = 1 + seed;
    Model model(options);
    // The seed acts only in a fit, so the first batch gets one.
    model.fit(log.inputs.topRows(size), log.targets.topRows(size));
    for (Eigen::Index batch = 0; batch < batches; ++batch) {
      if (batch > 0) {
        model.update(log.inputs.middleRows(batch * size, size),
                     log.targets.middleRows(batch * size, size));
      }
      curves.sequential(batch, seed) = nmse(model, (batch + 1) * size);
    }
    model.fit(log.inputs, log.targets);
    curves.all_at_once[seed] = nmse(model, batches * size);
  }
  return curves;
}

std::vector<Run> change_tool(const Model& model) {
  Trajectory task = held_out_trajectory(5);
  task.sines[0].hertz.setConstant(1 / (task_ticks * tick_seconds));
  task.sines[1].hertz = 2 * task.sines[0].hertz;
  task.sines[1].amplitude /= 4;  // To stay within the log's accelerations.

  Model forgetful = model;
  ilr::RegressorOptions options = model.options();
  options.memory = 50;
  forgetful.set_options(options);
  // The simulation outruns the clock, so the learner is paced by simulated time, below.
  ilr::OnlineOptions never_by_itself;
  never_by_itself.period = std::chrono::hours(1);
  LearningController controller(std::move(forgetful), never_by_itself);
  const ControlLaw online = [&controller, bare = RigidBodyModel()](
                                const Desired& desired, const Measured& measured) mutable {
    return controller.tick(desired, measured, bare.gravity(measured.q));
  };

  LoopOptions loop;
  loop.seconds = 45;
  loop.before_tick = [&](Eigen::Index tick, SimulatedArm& arm) {
    if (tick == tool_change_tick) {
      arm.add_tool_mass(1);
    }
    if (tick % 250 == 0) {
      controller.learner().flush();
    }
  };
  return {{"task", "frozen", run_loop(task, learned_law(model), loop)},
          {"task", "online", run_loop(task, online, loop)}};
}

}  // namespace wam
