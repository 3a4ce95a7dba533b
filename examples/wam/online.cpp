#include "wam/online.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace wam {
namespace {

ilr::PreparedLog held_out_log(double shift) {
  std::vector<Trajectory> trajectories;
  for (int index = 1; index <= 3; ++index) {
    trajectories.push_back(held_out_trajectory(index));
    trajectories.back().centre.array() += shift;
  }
  return record_log(trajectories, 4000);
}

ilr::Score score_on(const Model& model, const ilr::PreparedLog& log) {
  return ilr::score(model.predictor(), log.inputs, log.targets).overall;
}

double median_of(ilr::RowMatrix values) {
  double* middle = values.data() + values.size() / 2;
  std::nth_element(values.data(), middle, values.data() + values.size());
  return *middle;
}

ilr::BatchPrediction predictions_on(const Model& model, const ilr::PreparedLog& log) {
  const auto predictor = model.predictor();
  ilr::BatchPrediction out = predictor.make_batch_output(log.inputs.rows());
  if (const ilr::Status status = predictor.predict_batch(log.inputs, out);
      status != ilr::Status::ok) {
    throw ilr::Error(to_string(status));
  }
  return out;
}

double tracking_mse(const Model& model) {
  const ControlLaw law = learned_law(model);
  double sum = 0;
  for (int index = 1; index <= 3; ++index) {
    sum += run_loop(held_out_trajectory(index), ControlLaw(law)).mse();
  }
  return sum / 3;
}

}  // namespace

LearningCurves learn_in_batches(const ilr::PreparedLog& log, Scoring scoring) {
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
  LearningCurves curves{ilr::RowMatrix::Constant(batches, seeds, NAN),
                        ilr::Vector<ilr::Dynamic>(seeds)};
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
      if (scoring == Scoring::after_each_batch || batch + 1 == batches) {
        curves.sequential(batch, seed) = nmse(model, (batch + 1) * size);
      }
    }
    model.fit(log.inputs, log.targets);
    curves.all_at_once[seed] = nmse(model, batches * size);
  }
  return curves;
}

std::vector<Honesty> honesty_through_updates(const ilr::PreparedLog& log) {
  const ilr::PreparedLog inside = held_out_log(0);
  const ilr::PreparedLog outside = held_out_log(0.5);
  Model model;
  std::vector<Honesty> stages;
  const auto add_stage = [&] {
    stages.push_back({score_on(model, inside).coverage, score_on(model, outside).coverage,
                      median_of(predictions_on(model, outside).familiarity),
                      median_of(predictions_on(model, inside).stddev)});
  };
  const Eigen::Index fitted = log.inputs.rows() / 3;
  model.fit(log.inputs.topRows(fitted), log.targets.topRows(fitted));
  add_stage();
  model.update(log.inputs.row(fitted), log.targets.row(fitted));
  add_stage();
  for (Eigen::Index first = fitted + 1; first < log.inputs.rows(); first += 1000) {
    const Eigen::Index count = std::min<Eigen::Index>(1000, log.inputs.rows() - first);
    model.update(log.inputs.middleRows(first, count), log.targets.middleRows(first, count));
  }
  add_stage();
  return stages;
}

ControlLaw learning_law(LearningController& controller) {
  return [&controller, started = false, waiting = gravity_law()](const Desired& desired,
                                                                 const Measured& measured) mutable {
    started = started || controller.start(desired.q) == ilr::Status::ok;
    return started ? controller.tick(desired, measured) : waiting(desired, measured);
  };
}

OnlineRun run_online(Model model, const Trajectory& trajectory, LoopOptions loop,
                     Eigen::Index round_ticks) {
  ilr::RegressorOptions options = model.options();
  options.memory = 50;
  model.set_options(options);
  // The simulation outruns the clock, so the learner is paced by simulated time, below.
  ilr::OnlineOptions never_by_itself;
  never_by_itself.period = std::chrono::hours(1);
  LearningController controller(std::move(model), never_by_itself);
  loop.before_tick = [&, event = loop.before_tick](Eigen::Index tick, SimulatedArm& arm) {
    if (event) {
      event(tick, arm);
    }
    if (tick % round_ticks == 0) {
      controller.learner().flush();
    }
  };
  return {run_loop(trajectory, learning_law(controller), loop), controller.learner().snapshot(),
          controller.learner().dropped()};
}

Trajectory repeated_task() {
  Trajectory task = held_out_trajectory(5);
  task.sines[0].hertz.setConstant(1 / (task_ticks * tick_seconds));
  task.sines[1].hertz = 2 * task.sines[0].hertz;
  task.sines[1].amplitude /= 4;  // To stay within the log's accelerations.
  return task;
}

std::vector<Run> change_tool(const Model& model, const Trajectory& trajectory) {
  LoopOptions loop;
  loop.seconds = 40;
  loop.before_tick = [](Eigen::Index tick, SimulatedArm& arm) {
    if (tick == tool_change_tick) {
      arm.add_tool_mass(1);
    }
  };
  return {{"task", "frozen", run_loop(trajectory, learned_law(model), loop)},
          {"task", "online", run_online(model, trajectory, loop).recording}};
}

double mse_before_tool_change(const Recording& recording) {
  return recording.mse(Recording::settling, tool_change_tick - Recording::settling);
}

double growth_after_tool_change(const Recording& recording) {
  return recording.mse(tool_change_tick + 5000, 5000) / mse_before_tool_change(recording);
}

double damage_of(const Model& model, const Trajectory& trajectory, double seconds) {
  LoopOptions loop;
  loop.seconds = seconds;
  return tracking_mse(run_online(model, trajectory, loop, 250).model) / tracking_mse(model);
}

GlitchEffect glitch_effect(const Model& model, int joint) {
  constexpr Eigen::Index glitch_tick = 1511;
  // The arm needs a second to settle from the jolt that its PD controller gives it.
  constexpr Eigen::Index next_cycle = glitch_tick + task_ticks / 2;
  LoopOptions loop;
  loop.seconds = (next_cycle + task_ticks) * tick_seconds;
  const OnlineRun clean = run_online(model, repeated_task(), loop);
  loop.before_tick = [joint](Eigen::Index tick, SimulatedArm& arm) {
    if (tick == glitch_tick) {
      arm.misread(0.5 * Joints::Unit(joint));
    }
  };
  const OnlineRun hit = run_online(model, repeated_task(), loop);
  const ilr::RowMatrix usual = clean.recording.feed_forward.bottomRows(task_ticks);
  const ilr::PreparedLog test = held_out_log(0);
  return {score_on(hit.model, test).mse / score_on(clean.model, test).mse,
          (hit.recording.feed_forward.bottomRows(task_ticks) - usual).cwiseAbs().maxCoeff() /
              usual.cwiseAbs().maxCoeff(),
          hit.left_out, clean.left_out};
}

}  // namespace wam
