#pragma once

// Experiments in which the simulated arm goes on learning (docs/wam-example.md, "Online").

#include "wam/experiments.hpp"
#include "wam/learning_controller.hpp"

namespace wam {

/// When a model that learns in batches is scored. The other scores are NaN.
enum class Scoring { after_each_batch, at_the_end };

struct LearningCurves {
  ilr::RowMatrix sequential;              ///< [batch][seed]: the NMSE on the rows so far.
  ilr::Vector<ilr::Dynamic> all_at_once;  ///< For each seed, of one fit on all rows.
};

/// Learns `log` in 15 consecutive batches, with five seeds.
LearningCurves learn_in_batches(const ilr::PreparedLog& log,
                                Scoring scoring = Scoring::after_each_batch);

/// The shares of torques within 1.96 standard deviations, and how familiar the motion is.
struct Honesty {
  double coverage;          ///< On T1 to T3.
  double outside_coverage;  ///< On those, moved by half a radian.
  double outside_familiarity;
  double stddev;  ///< The median on T1 to T3.
};

/// After a fit of a third of `log`, after one more row, and after updates with all the rest.
std::vector<Honesty> honesty_through_updates(const ilr::PreparedLog& log);

/// `controller` must outlive it.
ControlLaw learning_law(LearningController& controller);

struct OnlineRun {
  Recording recording;
  Model model;  ///< At the end.
  std::size_t left_out;
};

/// Tracks with a `LearningController` at a memory of 50, in rounds of `round_ticks`.
OnlineRun run_online(Model model, const Trajectory& trajectory, LoopOptions loop,
                     Eigen::Index round_ticks = 25);

/// The period of `repeated_task`, in ticks.
inline constexpr Eigen::Index task_ticks = 1250;
Trajectory repeated_task();

/// The tick at which `change_tool` adds 1 kg.
inline constexpr Eigen::Index tool_change_tick = 10000;

/// Tracks for 40 s while the tool changes, with `model` "frozen" and "online".
std::vector<Run> change_tool(const Model& model, const Trajectory& trajectory);

double mse_before_tool_change(const Recording& recording);
/// The tracking MSE from 10 to 20 s after the tool changed, over that before.
double growth_after_tool_change(const Recording& recording);

/// The mean tracking MSE on T1 to T3 after learning along `trajectory`, over that before.
double damage_of(const Model& model, const Trajectory& trajectory, double seconds);

/// What one encoder reading that is off by 0.5 rad does to a learning arm, against a run without
/// it.
struct GlitchEffect {
  double mse_ratio;  ///< On the torques of T1 to T3.
  /// The largest change of feed-forward in the task's next cycle, over the largest feed-forward.
  double feed_forward_change;
  std::size_t left_out;
  std::size_t left_out_without;
};

GlitchEffect glitch_effect(const Model& model, int joint);

}  // namespace wam
