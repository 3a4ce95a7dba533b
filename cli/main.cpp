// The ilr program's command line (docs/command-line.md).

#include <CLI/CLI.hpp>
#include <cmath>
#include <ilr/io/fields.hpp>
#include <iostream>
#include <map>

#include "cli/commands.hpp"
#include "cli/report/page.hpp"

namespace cli {
namespace {

/// Adds an option that takes one of some words, and stores the value that goes with it.
template <class Target, class Value>
void add_choice(CLI::App& command, const std::string& name, Target& target,
                const std::map<std::string, Value>& choices, const std::string& help) {
  std::vector<std::string> words;
  words.reserve(choices.size());
  for (const auto& choice : choices) {
    words.push_back(choice.first);
  }
  command
      .add_option_function<std::string>(
          name, [&target, known = choices](const std::string& word) { target = known.at(word); },
          help)
      ->check(CLI::IsMember(words));
}

CLI::Validator at_least(int least) {
  std::string rule = "must be a number of at least " + std::to_string(least);
  return {[least, rule = std::move(rule)](const std::string& text) {
            const auto value = ilr::detail::parse_number(text, '.');
            return value && *value >= least ? "" : rule;
          },
          ""};
}

void add_table_options(CLI::App& command, LogFiles& log) {
  add_choice<char, char>(command, "--separator", log.table.separator,
                         {{",", ','}, {";", ';'}, {"|", '|'}, {"tab", '\t'}, {"space", ' '}},
                         "Between columns; detected if not given");
  add_choice<char, char>(command, "--decimal", log.table.decimal, {{".", '.'}, {",", ','}},
                         "The decimal mark; detected if not given");
  command.add_option("--skip-lines", log.table.skip_lines, "Lines to pass over at the top")
      ->check(at_least(0));
  command.add_flag("--skip-bad-rows", log.table.skip_bad_rows,
                   "Leave out ragged rows and rows with a missing value");
  command.add_flag("--transpose", log.transpose, "Each column is a sample");
  command.add_option("--ignore", log.ignore, "Columns to leave out, such as a time stamp");
}

void add_target_files(CLI::App& command, LogFiles& log) {
  command
      .add_option("--targets", log.target_paths, "A separate file of targets; once for each log")
      ->allow_extra_args(false);
}

void add_log_options(CLI::App& command, const std::string& name, LogFiles& log, bool with_targets) {
  command
      .add_option(name, log.paths,
                  "Text tables, NumPy or MATLAB files as FILE[:VARIABLE], or - for standard input")
      ->required();
  command.add_option("--input-columns", log.input_columns,
                     "Names, numbers from 1, ranges (2-13, q1:q7) or patterns (q*)");
  if (with_targets) {
    command.add_option("--target-columns", log.target_columns, "Likewise");
    add_target_files(command, log);
  }
  add_table_options(command, log);
}

void add_threads(CLI::App& command, Arguments& arguments) {
  command
      .add_option("--threads", arguments.regressor.threads, "0, the default, is one for each core")
      ->check(CLI::Range(0, 4096));
}

void add_learning_options(CLI::App& command, Arguments& arguments) {
  command
      .add_option("--components", arguments.regressor.max_components,
                  "A ceiling on the total number of components")
      ->check(at_least(1));
  command
      .add_option_function<double>(
          "--memory", [&](double rows) { arguments.memory = rows; },
          "Samples that updates remember where new ones arrive; 0 is all")
      ->check(at_least(0));
  add_threads(command, arguments);
}

void add_urdf_options(CLI::App& command, Arguments& arguments, const char* help) {
  command.add_option("--urdf", arguments.urdf, help);
  command
      .add_option("--tip", arguments.tip, "The link at which the arm ends, if names do not show it")
      ->needs("--urdf");
}

void add_model_options(CLI::App& command, Arguments& arguments) {
  ilr::RegressorOptions& options = arguments.regressor;
  add_choice<ilr::Preset, ilr::Preset>(command, "--preset", options.preset,
                                       {{"default", ilr::Preset::standard},
                                        {"paper", ilr::Preset::paper},
                                        {"single", ilr::Preset::single}},
                                       "The model's recipe");
  add_choice<std::optional<ilr::Fallback>, ilr::Fallback>(command, "--fallback", options.fallback,
                                                          {{"linear", ilr::Fallback::linear},
                                                           {"mean", ilr::Fallback::mean},
                                                           {"zero", ilr::Fallback::zero}},
                                                          "The prediction far from all data");
  add_choice<ilr::Structure, ilr::Structure>(
      command, "--structure", options.structure,
      {{"auto", ilr::Structure::automatic},
       {"arm", ilr::Structure::arm},
       {"none", ilr::Structure::none}},
      "Whether the model stands on an arm's physics; auto lets held-out motion decide");
  add_urdf_options(command, arguments, "The arm's description, which the log may overrule");
  command.add_option("--degree", options.degree, "Of the local polynomials, from 1 to 5");
  command.add_option("--seed", options.seed, "Of the random starts")->check(at_least(0));
  add_learning_options(command, arguments);
}

void add_fit_options(CLI::App& command, const std::string& name, Arguments& arguments) {
  add_log_options(command, name, arguments.log, true);
  command
      .add_option("--inputs", arguments.log.inputs,
                  "The first N columns are inputs, and the rest targets")
      ->check(at_least(1))
      ->excludes("--input-columns");
  add_model_options(command, arguments);
}

/// From "2-3.5,10-12".
void add_periods(const std::string& text, std::vector<ilr::detail::Period>& periods) {
  for (std::size_t begin = 0, end = 0; begin <= text.size(); begin = end + 1) {
    end = std::min(text.find(',', begin), text.size());
    const std::string item = text.substr(begin, end - begin);
    const std::size_t dash = std::min(item.find('-'), item.size());
    const auto seconds = [](std::string_view part) {
      return ilr::detail::parse_number(ilr::detail::trimmed(part), '.').value_or(NAN);
    };
    const ilr::detail::Period period{seconds(item.substr(0, dash)),
                                     seconds(item.substr(std::min(dash + 1, item.size())))};
    if (!(period.from < period.to)) {
      throw UsageError("--leave-out takes seconds such as 2-3.5,10-12, and not '" +
                       printable(item) + "'");
    }
    // Its ends are left out too.
    periods.push_back({period.from - 1e-9, period.to + 1e-9});
  }
}

void add_time_options(CLI::App& command, std::vector<ilr::detail::Period>& left_out) {
  command
      .add_option_function<double>(
          "--from",
          [&](double from) {
            left_out.push_back({-HUGE_VAL, from - 1e-9});
          },
          "Start so many seconds after each recording's first row")
      ->check(at_least(0));
  command
      .add_option_function<double>(
          "--to",
          [&](double to) {
            left_out.push_back({to + 1e-9, HUGE_VAL});
          },
          "End so many seconds after it")
      ->check(at_least(0));
  command
      .add_option_function<std::vector<std::string>>(
          "--leave-out",
          [&](const std::vector<std::string>& lists) {
            for (const std::string& list : lists) {
              add_periods(list, left_out);
            }
          },
          "Seconds to leave out, such as 2-3.5,10-12")
      ->allow_extra_args(false);
}

void add_raw_options(CLI::App& command, const std::string& name, Arguments& arguments) {
  RawOptions& raw = arguments.raw;
  command
      .add_option(
          name, arguments.log.paths,
          "Logs of time, positions and torques: ROS bags, text tables, JSON, NumPy or MATLAB files")
      ->required();
  command.add_option("--positions", raw.positions,
                     "The columns of the positions, or the joints' names, from base to tip");
  command
      .add_option("--joints", raw.joints,
                  "The columns are the time, N positions, perhaps N velocities, and torques")
      ->check(CLI::Range(1, 1024))
      ->excludes("--positions");
  command.add_option("--velocities", raw.velocities, "The columns of the measured velocities");
  command.add_option("--torques", raw.torques, "The columns of the torques");
  add_target_files(command, arguments.log);
  command.add_option("--topic", raw.topics, "A bag's topic; twice if the efforts have their own")
      ->allow_extra_args(false);
  command.add_option("--time", raw.time,
                     "The column of the time, or two: whole seconds and their fraction");
  add_choice<double, double>(command, "--time-unit", raw.prepare.time_unit,
                             {{"s", 1}, {"ms", 1e-3}, {"us", 1e-6}, {"ns", 1e-9}},
                             "Of the time, if neither its name nor its size shows it");
  command.add_option("--rate", raw.prepare.rate, "Rows a second, if there is no usable clock")
      ->check(CLI::Range(1e-9, 1e9))
      ->excludes("--time-unit");
  command
      .add_option("--cutoff", raw.prepare.cutoff,
                  "Of the low-pass filter, in Hz; chosen from the log if not given")
      ->check(at_least(0));
  command.add_option("--gap", raw.prepare.gap, "A longer step in time starts a new stretch")
      ->check(at_least(0));
  command.add_option("--keep-every", raw.prepare.keep_every, "Keep one row in N")
      ->check(at_least(1));
  add_time_options(command, raw.left_out);
  add_table_options(command, arguments.log);
}

void add_plan_options(CLI::App& command, Arguments& arguments) {
  PlanArguments& own = arguments.plan;
  command.add_option("--limits", own.limits,
                     "A CSV of joint,low,high,speed,acceleration,start, and perhaps torque");
  add_urdf_options(command, arguments, "The arm's description, with its limits");
  const auto add_list = [&](const char* name, std::vector<double>& values, const char* help) {
    command.add_option(name, values, help)->delimiter(',')->needs("--urdf")->excludes("--limits");
  };
  add_list("--acceleration", own.accelerations, "Each joint's limit, or one for all");
  add_list("--start", own.start, "Each joint's position at the start and the end");
  command.add_option("--model", arguments.model, "Plan for what this model does not know yet");
  command.add_option("--seconds", own.seconds, "The motion's length, from 2 to 600")
      ->required()
      ->check(CLI::Range(2.0, 600.0));
  command.add_option("--rate", own.rate, "Rows a second, from 20 to 10000; 500 if not given")
      ->check(CLI::Range(20.0, 10000.0));
  command.add_option("--seed", arguments.regressor.seed, "Another one gives another motion")
      ->check(at_least(0));
  add_threads(command, arguments);
  command.add_option("-o,--output", arguments.output, "The CSV to write")->required();
}

void add_commands(CLI::App& app, Arguments& arguments) {
  const auto add = [&](const char* name, const char* help,
                       void (*action)(const Arguments&)) -> CLI::App& {
    return *app.add_subcommand(name, help)->final_callback([&arguments, action] {
      const LogFiles& log = arguments.log;
      if (!log.target_paths.empty() && log.target_paths.size() != log.paths.size()) {
        throw UsageError("give --targets once for each log");
      }
      check_report_path(arguments);
      protect_inputs(arguments, action == &update);
      action(arguments);
    });
  };
  const auto add_model = [&](CLI::App& command) {
    command.add_option("MODEL", arguments.model, "A file from ilr learn or ilr fit")->required();
  };
  const auto add_report = [&](CLI::App& command) {
    command
        .add_option("--report", arguments.report,
                    "An HTML page to write: errors, plots, and what to record")
        ->type_name("FILE.html")
        ->check([](const std::string& path) { return path.empty() ? "needs a file's name" : ""; });
  };

  add_plan_options(add("plan", "Plan a motion to record. It knows nothing of collisions", &plan),
                   arguments);

  CLI::App& learning =
      add("learn", "From raw logs to a model: repair, filter, check and fit", &learn);
  learning.preparse_callback([&](std::size_t /*count*/) { arguments.raw.prepare.keep_every = 0; });
  add_raw_options(learning, "RAW", arguments);
  learning.add_option("-o,--output", arguments.output, "The model file to write")->required();
  add_report(learning);
  add_model_options(learning, arguments);

  CLI::App& fitting = add("fit", "Learn a model from prepared logs", &fit);
  add_fit_options(fitting, "TRAIN", arguments);
  fitting.add_option("-o,--output", arguments.output, "The model file to write")->required();
  fitting.add_flag("--stream", arguments.stream,
                   "Read the logs twice, and never hold them in memory");

  CLI::App& predicting = add("predict", "Write means and standard deviations as CSV", &predict);
  add_model(predicting);
  add_log_options(predicting, "INPUT", arguments.log, false);
  predicting.add_flag("--motion", arguments.motion,
                      "Take the rows as one motion in time order, which friction remembers");
  predicting.add_flag("--familiarity", arguments.familiarity,
                      "Add a column: how familiar each row is, from 0 to 1");
  predicting.add_flag("--trust", arguments.trust,
                      "Add a last column: how much of each torque to apply, from 0 to 1");
  predicting.add_flag("--mass-matrix", arguments.mass_matrix,
                      "Add the mass matrix, row by row, after all other columns");
  add_threads(predicting, arguments);

  CLI::App& scoring = add("score", "Measure a model's errors on a log", &score);
  add_model(scoring);
  add_log_options(scoring, "TEST", arguments.log, true);
  scoring
      .add_option("--train", arguments.training_logs,
                  "A training log, to warn of rows that are in both")
      ->allow_extra_args(false);
  scoring.add_flag("--json", arguments.json, "Print JSON");
  add_report(scoring);

  CLI::App& evaluating =
      add("evaluate", "Fit part of a log, and score the rest beside linear regression", &evaluate);
  add_fit_options(evaluating, "LOG", arguments);
  evaluating
      .add_option("--holdout", arguments.holdout,
                  "The test rows; future is the default, and motion the honest one if the log "
                  "repeats itself")
      ->check(CLI::IsMember({"blocks", "future", "interleaved", "motion"}));
  evaluating.add_flag("--json", arguments.json, "Print JSON");
  add_report(evaluating);

  CLI::App& updating = add("update", "Teach a model more logs", &update);
  add_model(updating);
  add_log_options(updating, "LOG", arguments.log, true);
  updating.add_option("-o,--output", arguments.output, "The model file to write, if not MODEL");
  add_learning_options(updating, arguments);

  CLI::App& exporting =
      add("export", "Write a model's predictor for a controller, or its inertias for a simulator",
          &export_model);
  add_model(exporting);
  exporting.add_option("-o,--output", arguments.output, "The file to write")->required();
  add_choice<bool, bool>(exporting, "--as", arguments.as_urdf,
                         {{"predictor", false}, {"urdf", true}},
                         "What to write; the default is the predictor");
  add_urdf_options(exporting, arguments, "The original, whose inertias and friction are replaced");

  CLI::App& watching =
      add("contacts", "Write the times at which something touched the arm", &contacts);
  add_model(watching);
  add_raw_options(watching, "RAW", arguments);
  watching.add_option("-o,--output", arguments.output, "The CSV to write, if not standard output");
  watching
      .add_option("--threshold", arguments.contact.threshold,
                  "In standard deviations; 6 if not given")
      ->check(CLI::Range(1e-9, 1e9));
  add_urdf_options(watching, arguments,
                   "A description, whose arm gives the joints and their order");

  CLI::App& describing = add("info", "Say what a model file holds", &info);
  add_model(describing);
  describing.add_flag("--json", arguments.json, "Print JSON");

  CLI::App& preparing = add("prepare", "Repair, filter and differentiate raw logs", &prepare);
  add_raw_options(preparing, "LOG", arguments);
  preparing.add_option("-o,--output", arguments.output, "The CSV to write, if not standard output");
  add_urdf_options(preparing, arguments,
                   "A description, whose arm gives the joints and their order");
}

/// CLI11 would take a whole number with a leading zero for an octal one.
void read_as_decimal(CLI::App& command) {
  const auto without_zeros = [](std::string text) {
    const std::size_t first = text.find_first_not_of(" +-");
    while (first < text.size() && text[first] == '0' && ilr::detail::is_digit(text[first + 1])) {
      text.erase(first, 1);
    }
    return text;
  };
  for (CLI::Option* option : command.get_options()) {
    const std::string type = option->get_type_name();
    if (ilr::detail::starts_with(type, "INT") || ilr::detail::starts_with(type, "UINT")) {
      option->transform(without_zeros);
    }
  }
}

int run(int argc, char** argv) {
  CLI::App app("Infinite Local Regression: learn inverse dynamics, with error bars", "ilr");
  app.set_version_flag("--version", ILR_VERSION);
  app.require_subcommand(1);
  Arguments arguments;
  add_commands(app, arguments);
  for (CLI::App* command : app.get_subcommands({})) {
    read_as_decimal(*command);
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  if (!std::cout.flush()) {
    throw ilr::Error("cannot write to standard output");
  }
  return 0;
}

}  // namespace
}  // namespace cli

int main(int argc, char** argv) try {
  return cli::run(argc, argv);
} catch (const cli::UsageError& error) {
  std::cerr << "ilr: " << error.what() << '\n';
  return 2;
} catch (const std::exception& error) {
  std::cerr << "ilr: " << error.what() << '\n';
  return 1;
}
