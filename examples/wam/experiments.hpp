#pragma once

// The paper's experiments on the simulated arm (docs/wam-example.md).

#include <ilr/ilr.hpp>
#include <string>
#include <vector>

#include "wam/loop.hpp"

namespace wam {

using Model = ilr::Regressor<12, 4>;

struct Run {
  std::string trajectory;
  std::string controller;
  Recording recording;
};

/// Throws unless there is such a run.
const Recording& find_run(const std::vector<Run>& runs, const std::string& trajectory,
                          const std::string& controller);

/// ILR feed-forward and PD. With `on_analytic`, the model gives only the analytic one's residual.
/// Until the model knows a pose to start from, it is `gravity_law`.
ControlLaw learned_law(const Model& model, bool on_analytic = false);

/// One of the trajectories that no log holds.
Trajectory held_out_trajectory(int index);

/// Tracks "T1" to "T3", "faster" (T1 at 1.5 times the speed) and "shifted" (T1 moved by 0.4 rad)
/// with the controllers "pd", "analytic", "identified", "tables", "ilr" and "analytic+ilr". It also
/// tracks "far", which lies well outside the log, with "pd" and "ilr". `model` has learned `log`.
std::vector<Run> track_sines(const ilr::PreparedLog& log, const Model& model);

/// Learns ever longer starts of `log`. Each row holds the seconds, and then the mean MSE on T1 to
/// T3 with "identified", "tables" and "ilr".
ilr::RowMatrix track_by_log_length(const ilr::PreparedLog& log);

/// 30,000 rows of the figure of eight, at ten speeds.
ilr::PreparedLog record_eights();

/// Learns `log`, and tracks the figure at two other speeds, "slow" and "fast", with "pd",
/// "analytic", "tables" and "ilr".
std::vector<Run> track_eights(const ilr::PreparedLog& log);

/// The root mean square distance of the tool from where it should be, in metres.
double tool_error(const Recording& recording);

}  // namespace wam
