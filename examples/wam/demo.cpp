// Runs the experiments on the simulated WAM, prints their tables, and writes the plots' data.

#include <CLI/CLI.hpp>
#include <algorithm>
#include <cstdio>
#include <iostream>
#include <sstream>

#include "common/csv.hpp"
#include "wam/experiments.hpp"

namespace wam {
namespace {

using Folder = std::filesystem::path;

void report_ticks(std::vector<double> times) {
  std::sort(times.begin(), times.end());
  std::printf(
      "A tick of ILR+PD, of a 2000 us budget: median %.1f us, 99.9th percentile %.1f us, worst "
      "%.1f us\n",
      times[times.size() / 2], times[times.size() * 999 / 1000], times.back());
}

Eigen::VectorXd seconds_of(const Recording& recording) {
  return Eigen::VectorXd::LinSpaced(recording.ticks(), 0,
                                    static_cast<double>(recording.ticks() - 1) * tick_seconds);
}

void report_sines(const std::vector<Run>& runs, const Folder& folder) {
  std::ostringstream table;
  table << "trajectory,controller,mse,pd_torque\n";
  std::vector<double> times;
  std::printf("\n%-11s %-13s %12s %16s %20s %19s\n", "trajectory", "controller", "MSE (rad^2)",
              "PD torque (N m)", "over tables' MSE", "largest step (N m)");
  for (const auto& [trajectory, controller, recording] : runs) {
    if (trajectory == "far") {
      continue;
    }
    table << trajectory << ',' << controller << ',' << recording.mse() << ','
          << recording.pd_torque() << '\n';
    std::printf("%-11s %-13s %12.2e %16.3f %20.2f %19.3f\n", trajectory.c_str(), controller.c_str(),
                recording.mse(), recording.pd_torque(),
                recording.mse() / find_run(runs, trajectory, "tables").mse(),
                recording.largest_step());
    if (controller == "ilr") {
      times.insert(times.end(), recording.tick_microseconds.begin(),
                   recording.tick_microseconds.end());
    }
  }
  write_file(folder / "tracking.csv", table.str());
  const Recording& far = find_run(runs, "far", "ilr");
  std::printf(
      "\nFar outside the log, ILR+PD has %.2f times the MSE of PD; its largest torque is %.1f N "
      "m\n",
      far.mse() / find_run(runs, "far", "pd").mse(), far.torque.cwiseAbs().maxCoeff());
  report_ticks(times);

  const Recording& learned = find_run(runs, "T1", "ilr");
  ilr::RowMatrix rows(learned.ticks(), 9);
  rows << seconds_of(learned), find_run(runs, "T1", "tables").actual - learned.desired,
      learned.actual - learned.desired;
  write_csv(folder / "errors.csv", "time,tables1,tables2,tables3,tables4,ilr1,ilr2,ilr3,ilr4", rows,
            10);
}

void report_log_lengths(const ilr::RowMatrix& table, const Folder& folder) {
  std::printf("\nMean MSE on T1 to T3, by the length of the log\n%-8s %11s %11s %11s\n", "seconds",
              "identified", "tables", "ilr");
  for (const auto& row : table.rowwise()) {
    std::printf("%-8.0f %11.2e %11.2e %11.2e\n", row[0], row[1], row[2], row[3]);
  }
  write_csv(folder / "log_lengths.csv", "seconds,identified,tables,ilr", table);
}

void report_eights(const std::vector<Run>& runs) {
  std::printf("\n%-16s %-13s %19s\n", "figure of eight", "controller", "tool RMS error (mm)");
  for (const auto& [speed, controller, recording] : runs) {
    std::printf("%-16s %-13s %19.2f\n", speed.c_str(), controller.c_str(),
                1000 * tool_error(recording));
  }
}

void report_batches(const LearningCurves& curves, const Folder& folder) {
  const Eigen::Index last = curves.sequential.rows() - 1;
  std::printf("\nThe figure of eight in 15 batches\n%-5s %16s %17s %6s\n", "seed",
              "NMSE, in batches", "NMSE, all at once", "ratio");
  for (int seed = 0; seed < curves.all_at_once.size(); ++seed) {
    std::printf("%-5d %16.2e %17.2e %6.2f\n", seed + 1, curves.sequential(last, seed),
                curves.all_at_once[seed], curves.sequential(last, seed) / curves.all_at_once[seed]);
  }
  ilr::RowMatrix rows(last + 1, 6);
  rows << curves.sequential, Eigen::VectorXd::Constant(last + 1, curves.all_at_once.mean());
  write_csv(folder / "batches.csv", "seed1,seed2,seed3,seed4,seed5,all_at_once", rows);
}

void report_tool_change(const std::vector<Run>& runs, const Folder& folder) {
  std::printf(
      "\n1 kg is added to the tool: tracking MSE over one 2.5 s cycle\n%-7s %10s %18s %7s\n",
      "model", "before", "17.5 to 20 s after", "ratio");
  constexpr Eigen::Index second = 500;
  ilr::RowMatrix rows(runs[0].recording.ticks() / second, 2);
  for (int i = 0; i < 2; ++i) {
    const Recording& recording = runs[i].recording;
    const double before = recording.mse(tool_change_tick - task_ticks, task_ticks);
    const double after = recording.mse(tool_change_tick + 20 * second - task_ticks, task_ticks);
    std::printf("%-7s %10.2e %18.2e %7.2f\n", runs[i].controller.c_str(), before, after,
                after / before);
    for (Eigen::Index row = 0; row < rows.rows(); ++row) {
      rows(row, i) = recording.mse(row * second, second);
    }
  }
  write_csv(folder / "tool_change.csv", "frozen,online", rows);
}

void run_by_the_clock(const Model& model) {
  LoopOptions options;
  options.seconds = 10;
  options.real_time = true;
  const Recording recording = run_loop(held_out_trajectory(1), learned_law(model), options);
  std::printf("\nPaced by the wall clock: %d of %td deadlines missed, MSE %.2e\n",
              recording.missed_deadlines, recording.ticks(), recording.mse());
  report_ticks(recording.tick_microseconds);
}

}  // namespace
}  // namespace wam

int main(int argc, char** argv) try {
  CLI::App app(
      "Learns a simulated Barrett WAM's inverse dynamics, and tracks trajectories with it");
  std::string folder = "build/demo";
  bool real_time = false;
  bool online = false;
  app.add_option("--output", folder, "The folder for the tables");
  app.add_flag("--real-time", real_time,
               "Also run ten seconds by the wall clock, and count missed deadlines");
  app.add_flag("--online", online, "Run the online experiments in place of the tracking ones");
  CLI11_PARSE(app, argc, argv);

  std::puts("The arm is simulated, in MuJoCo. Recording five minutes of sines, and learning them.");
  const ilr::PreparedLog sines = wam::record_sines();
  wam::Model model;
  model.fit(sines.inputs, sines.targets);
  std::printf("Learned from %td rows: structure %s, %d components.\n", sines.inputs.rows(),
              to_string(model.structure()), model.components());
  if (online) {
    wam::report_batches(wam::learn_in_batches(wam::record_eights()), folder);
    wam::report_tool_change(wam::change_tool(model), folder);
  } else {
    wam::report_sines(wam::track_sines(sines, model), folder);
    wam::report_log_lengths(wam::track_by_log_length(sines), folder);
    wam::report_eights(wam::track_eights(wam::record_eights()));
  }
  if (real_time) {
    wam::run_by_the_clock(model);
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
