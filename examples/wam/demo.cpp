// Runs the experiments on the simulated WAM, prints their tables, and writes the plots' data.

#ifdef __linux__
#include <sched.h>
#endif

#include <CLI/CLI.hpp>
#include <algorithm>
#include <cstdio>
#include <iostream>
#include <optional>
#include <sstream>

#include "common/csv.hpp"
#include "wam/contact.hpp"
#include "wam/online.hpp"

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
  const Recording& distant = find_run(runs, "far", "ilr");
  std::printf(
      "\nFar outside the log, ILR+PD has %.2f times the MSE of PD; its largest torque is %.1f N "
      "m\n",
      distant.mse() / find_run(runs, "far", "pd").mse(), distant.torque.cwiseAbs().maxCoeff());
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

void report_tool_change(const Model& model, const Folder& folder) {
  std::printf(
      "\n1 kg is added to the tool: tracking MSE before, and from 10 to 20 s after over "
      "that\n%-14s %14s %14s %13s %13s\n",
      "motion", "frozen, before", "online, before", "frozen, ratio", "online, ratio");
  for (int index = 4; index <= 9; ++index) {
    const std::vector<Run> runs =
        change_tool(model, index == 4 ? repeated_task() : held_out_trajectory(index));
    const auto before = [&](int i) { return mse_before_tool_change(runs[i].recording); };
    std::printf("%-14s %14.2e %14.2e %13.0f %13.2f\n", index == 4 ? "repeats" : "never repeats",
                before(0), before(1), growth_after_tool_change(runs[0].recording),
                growth_after_tool_change(runs[1].recording));
    if (index == 5) {
      constexpr Eigen::Index second = 500;
      ilr::RowMatrix rows(runs[0].recording.ticks() / second, 2);
      for (Eigen::Index row = 0; row < rows.rows(); ++row) {
        rows.row(row) << runs[0].recording.mse(row * second, second),
            runs[1].recording.mse(row * second, second);
      }
      write_csv(folder / "tool_change.csv", "frozen,online", rows);
    }
  }
}

void report_safety(const ilr::PreparedLog& log, const Model& model) {
  std::printf("\nError bars through updates\n%-14s %9s %18s %21s %14s\n", "rows", "coverage",
              "coverage outside", "familiarity outside", "median stddev");
  const std::vector<Honesty> stages = honesty_through_updates(log);
  for (const auto& [name, stage] :
       {std::pair("50,000 fitted", stages[0]), std::pair("one more", stages[1]),
        std::pair("150,000", stages[2])}) {
    std::printf("%-14s %9.3f %18.3f %21.4f %14.4f\n", name, stage.coverage, stage.outside_coverage,
                stage.outside_familiarity, stage.stddev);
  }
  std::printf(
      "\nTracking MSE on T1 to T3, over that before: %.2f after standing still for 30 s, %.2f "
      "after ten minutes of one task\n",
      damage_of(model, Trajectory(), 30), damage_of(model, repeated_task(), 600));
  std::printf("\nOne encoder reading is off by 0.5 rad\n%-6s %15s %23s %14s\n", "joint",
              "test MSE, ratio", "change of feed-forward", "rows left out");
  for (int joint = 0; joint < 4; ++joint) {
    const GlitchEffect effect = glitch_effect(model, joint);
    std::printf("%-6d %15.3f %22.1f%% %14zu\n", joint + 1, effect.mse_ratio,
                100 * effect.feed_forward_change, effect.left_out);
  }
}

void report_contacts(const std::vector<Sensitivity>& results) {
  std::printf(
      "\nThe smallest push that is found within 50 ms, at no false alarm in five minutes\n%-11s "
      "%11s %10s\n",
      "detector", "median (N)", "worst (N)");
  for (const auto& [detector, median, worst] : results) {
    std::printf("%-11s %11.1f %10.1f\n", detector.c_str(), median, worst);
  }
}

/// Gives this thread a real-time priority and one core, as a control thread has, if it may.
bool become_control_thread() {
#ifdef __linux__
  cpu_set_t one{};
  CPU_SET(sched_getcpu(), &one);
  const sched_param priority{80};
  return sched_setaffinity(0, sizeof one, &one) == 0 &&
         sched_setscheduler(0, SCHED_FIFO, &priority) == 0;
#else
  return false;
#endif
}

void run_by_the_clock(const Model& model, bool learning) {
  const bool privileged = become_control_thread();
  LoopOptions options;
  options.seconds = 10;
  options.real_time = true;
  std::optional<LearningController> controller;
  const ControlLaw law = learning ? learning_law(controller.emplace(model)) : learned_law(model);
  const Recording recording = run_loop(held_out_trajectory(1), law, options);
  std::printf("\nPaced by the wall clock, %s: %d of %td deadlines missed, MSE %.2e\n",
              privileged ? "pinned under SCHED_FIFO" : "without a real-time priority",
              recording.missed_deadlines, recording.ticks(), recording.mse());
  if (controller) {
    std::printf("It learned %zu samples meanwhile, and dropped %zu.\n",
                controller->learner().learned(), controller->learner().dropped());
  }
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
  bool contact = false;
  app.add_option("--output", folder, "The folder for the tables");
  app.add_flag("--real-time", real_time,
               "Also run by the wall clock, with and without learning, and count missed deadlines");
  app.add_flag("--online", online, "Run the online experiments in place of the tracking ones");
  app.add_flag("--contact", contact,
               "Detect pushes on the tool in place of the tracking experiments");
  CLI11_PARSE(app, argc, argv);

  std::puts("The arm is simulated, in MuJoCo. Recording five minutes of sines, and learning them.");
  const ilr::PreparedLog sines = wam::record_sines();
  wam::Model model;
  model.fit(sines.inputs, sines.targets);
  std::printf("Learned from %td rows: structure %s, %d components.\n", sines.inputs.rows(),
              to_string(model.structure()), model.components());
  if (online) {
    wam::report_batches(wam::learn_in_batches(wam::record_eights()), folder);
    wam::report_tool_change(model, folder);
    wam::report_safety(sines, model);
  }
  if (contact) {
    wam::report_contacts(wam::contact_sensitivities(sines, model));
  }
  if (!online && !contact) {
    wam::report_sines(wam::track_sines(sines, model), folder);
    wam::report_log_lengths(wam::track_by_log_length(sines), folder);
    wam::report_eights(wam::track_eights(wam::record_eights()));
  }
  if (real_time) {
    wam::run_by_the_clock(model, false);
    wam::run_by_the_clock(model, true);
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
