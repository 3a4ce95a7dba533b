// The commands that learn: learn, fit, update and evaluate.

#include <algorithm>
#include <array>
#include <cmath>
#include <ilr/regression/diagnose.hpp>
#include <ilr/regression/holdout.hpp>
#include <ilr/regression/regressor.hpp>
#include <iostream>
#include <numeric>
#include <set>
#include <utility>

#include "cli/commands.hpp"
#include "cli/diagnosis.hpp"
#include "cli/holdout.hpp"
#include "cli/output.hpp"
#include "cli/raw/recordings.hpp"
#include "cli/report/page.hpp"

namespace cli {
namespace {

void require_inputs(const LogFiles& log) {
  if (log.inputs == 0 && log.input_columns.empty() && log.target_columns.empty() &&
      log.target_paths.empty()) {
    throw UsageError(
        "say which columns are inputs, with --inputs, --input-columns, --target-columns or "
        "--targets");
  }
}

/// Options that no model takes are a fault in the command line.
void check_usage(const ilr::RegressorOptions& options) {
  try {
    ilr::Regressor<>().set_options(options);
  } catch (const ilr::Error& error) {
    throw UsageError(error.what());
  }
}

ilr::RegressorOptions fit_options(const Arguments& arguments) {
  ilr::RegressorOptions options = arguments.regressor;
  options.memory = arguments.memory.value_or(0);
  options.progress = progress_bar();
  // Any chain shows what contradicts one. The log chooses the real one.
  if (!arguments.urdf.empty()) {
    options.chain = ilr::Chain({ilr::Link()});
  }
  check_usage(options);
  return options;
}

/// With a description, this gives `log` the joints of its arm, and `options` their chain.
void describe(Description* description, Log& log, ilr::RegressorOptions& options) {
  if (description != nullptr) {
    description->arrange(log);
    options.chain = description->chain();
  }
}

Diagnosis diagnosis_of(const ilr::LogFindings& findings, const Description* description) {
  return {findings,
          {},
          description != nullptr ? description->faults(findings.description)
                                 : std::vector<std::string>()};
}

void warn_of_spikes(ilr::Index count) {
  if (count > 0) {
    warn("left out " + std::to_string(count) + " rows with a value absurdly far from all others");
  }
}

void save_model(const ilr::Regressor<>& model, const std::string& path) {
  model.save(path);
  std::cerr << "saved " << path << ": " << model.inputs() << " inputs, " << model.outputs()
            << " outputs, " << std::llround(model.rows()) << " rows, " << model.components()
            << " components, structure " << to_string(model.structure()) << '\n';
}

void fit_streaming(const Arguments& arguments, ilr::RegressorOptions options,
                   Description* description) {
  for (const auto* paths : {&arguments.log.paths, &arguments.log.target_paths}) {
    if (std::count(paths->begin(), paths->end(), "-") > 0) {
      throw UsageError("--stream reads the log twice, so it cannot read standard input");
    }
  }
  Log outline = description != nullptr ? outline_of(arguments.log) : Log();
  describe(description, outline, options);
  ilr::Regressor<> model(options);
  const auto source = [&](const ilr::RowSink& sink) {
    stream_log(arguments.log, {}, [&](Log batch) {
      if (description != nullptr) {
        description->arrange(batch);
      }
      outline.names = batch.names;
      sink(batch.x, batch.y);
    });
  };
  const ilr::RegressorReport report = model.fit_stream(source);
  warn_of_spikes(report.spikes);
  outline.y.resize(0, model.outputs());
  diagnosis_of(report.findings, description).tell_all(outline);
  model.set_column_names(outline.names);
  save_model(model, arguments.output);
}

Log training_log(const LogFiles& files) {
  Log log = read_log(files);
  warn_of_constant_torques(log.y, names_or_numbers(log.names.outputs, "y", log.y.cols()));
  return log;
}

ilr::RowMatrix rows_of(const Log& log) {
  ilr::RowMatrix rows(log.x.rows(), log.x.cols() + log.y.cols());
  rows << log.x, log.y;
  return rows;
}

Diagnosis fit_log(ilr::Regressor<>& model, const Log& log, const Description* description) {
  const ilr::RegressorReport report = model.fit(log.x, log.y);
  warn_of_spikes(report.spikes);
  model.set_column_names(log.names);
  return diagnosis_of(report.findings, description);
}

/// Scores a model of the training rows on the test rows. The result refers to `log` and `split`.
Examination examine(const ilr::Regressor<>& model, const Log& log, const Holdout& split) {
  const ilr::Index m = log.x.cols();
  const ilr::Index d = log.y.cols();
  const ilr::Predictor<> predictor = model.predictor();
  // A controller would know the whole motion that led to a test row, though none of its torques.
  const ilr::RowMatrix states = ilr::detail::motion_states(predictor, log.x);
  const auto states_at = [&](const std::vector<ilr::Index>& places) {
    return states.size() > 0 ? ilr::RowMatrix(states(places, Eigen::all)) : ilr::RowMatrix();
  };
  Examination examination(predictor, split.test.leftCols(m), split.test.rightCols(d),
                          states_at(split.test_places), log.names);
  examination.logged = &log.x;
  examination.log = &log;
  examination.ranges = ilr::detail::InputRanges::of(log.x, m);
  if (predictor.has_arm()) {
    const auto physics =
        ilr::detail::physics_at(predictor, split.train.leftCols(m), states_at(split.train_places));
    examination.learned_errors =
        (physics.whole - split.train.rightCols(d)).colwise().norm() / std::sqrt(split.train.rows());
  }
  return examination;
}

std::string test_sentence(const Holdout& split, const std::string& kind) {
  return "The test is " + std::to_string(split.test.rows()) +
         " held-out rows: " + held_out_words(kind) +
         ". The model on this page learned from the other " + std::to_string(split.train.rows()) +
         '.';
}

/// Says how a model of the `sound` ones among the mended `rows` of a raw log does on held-out
/// motion. Returns the report, if one is asked for.
std::string check_on_new_motion(const Arguments& arguments, const Log& log,
                                const ilr::RowMatrix& rows, const std::vector<ilr::Index>& sound,
                                const Diagnosis& diagnosis, const ilr::RegressorOptions& options) {
  const Holdout split = hold_out(rows, log.x.cols(), sound, "motion");
  ilr::Regressor<> model(options);
  model.fit(split.train.leftCols(log.x.cols()), split.train.rightCols(log.y.cols()));
  Examination examination = examine(model, log, split);
  const ScoreSheet sheet = examination.sheet();
  const Eigen::VectorXd spreads = Eigen::VectorXd::NullaryExpr(
      log.y.cols(), [&](ilr::Index j) { return spread_of(rows(sound, log.x.cols() + j)); });
  const std::vector<std::string> names = names_or_numbers(sheet.names, "tau", log.y.cols());
  print_joint_errors(names, sheet.scores, spreads);
  std::cout << "These are the errors on " << sheet.rows << " rows of held-out motion"
            << (sheet.as_motion ? ", each with the travel that led to it" : "")
            << ". The saved model has learned from all " << sound.size()
            << (diagnosis.findings.left_out.empty() ? " rows.\n" : " sound rows.\n") << std::flush;
  std::array<std::vector<std::string>, 2> poor;
  for (int j = 0; j < spreads.size(); ++j) {
    if (spreads[j] > 0 && sheet.scores.outputs[j].mse > spreads[j] * spreads[j]) {
      poor[examination.more_rows_help(j) ? 1 : 0].push_back(names[j]);
    }
  }
  for (const int helps : {0, 1}) {
    if (!poor[helps].empty()) {
      caution("on new motion the error is larger than the torque's spread for " +
              listed(poor[helps]) +
              (helps == 1 ? "; record longer, with more poses and speeds (see ilr plan --help)"
                          : "; it is about as large on the rows that were learned, so look for "
                            "noise or a wrong column"));
    }
  }
  if (sheet.structure != ilr::Structure::arm && options.structure == ilr::Structure::automatic) {
    caution(
        "no arm's physics was found, so the model holds only near the logged motion; are the "
        "joints in order from the base to the tip?");
  }
  if (arguments.report.empty()) {
    return {};
  }
  examination.is_arm = true;
  examination.flatters = split.repeats;
  examination.spreads = spreads;
  examination.diagnosis = &diagnosis;
  return report_page(arguments, examination,
                     test_sentence(split, "motion") + " The one in " + arguments.output +
                         " has learned from both.");
}

}  // namespace

void learn(const Arguments& arguments) {
  ilr::RegressorOptions options = fit_options(arguments);
  const auto description = description_of(arguments);
  RawOptions raw = raw_options(arguments, description.get());
  raw.needs_an_arm = true;
  Log log = read_recordings(raw, false);
  describe(description.get(), log, options);
  ilr::Regressor<> model(options);
  Diagnosis diagnosis = fit_log(model, log, description.get());
  ilr::RowMatrix rows = rows_of(log);
  const std::vector<ilr::Index> sound = ilr::detail::mend_as_fitted(rows, diagnosis.findings);
  if (model.structure() == ilr::Structure::arm && !options.chain) {
    diagnosis.joint_order = ilr::detail::likelier_joint_order(model.predictor(), rows, sound,
                                                              diagnosis.findings, options);
  }
  diagnosis.tell_all(log);
  const std::string page = check_on_new_motion(arguments, log, rows, sound, diagnosis, options);
  save_model(model, arguments.output);
  if (!page.empty()) {
    save_report(arguments, page);
  }
}

void fit(const Arguments& arguments) {
  require_inputs(arguments.log);
  ilr::RegressorOptions options = fit_options(arguments);
  const auto description = description_of(arguments);
  if (arguments.stream) {
    return fit_streaming(arguments, options, description.get());
  }
  Log log = training_log(arguments.log);
  describe(description.get(), log, options);
  ilr::Regressor<> model(options);
  fit_log(model, log, description.get()).tell_all(log);
  save_model(model, arguments.output);
}

void update(const Arguments& arguments) {
  check_usage(arguments.regressor);
  auto model = ilr::Regressor<>::load(arguments.model);
  ilr::RegressorOptions options = model.options();
  options.memory = arguments.memory.value_or(options.memory);
  options.threads = arguments.regressor.threads;
  if (arguments.regressor.max_components > 0) {
    options.max_components = arguments.regressor.max_components;
  }
  model.set_options(options);
  const std::vector<std::string> names =
      names_or_numbers(model.column_names().outputs, "tau", model.outputs());
  ilr::Index left_out = 0;
  std::set<int> refused;
  stream_log(arguments.log, {columns_of(model)}, [&](const Log& batch) {
    left_out += model.update(batch.x, batch.y);
    const std::vector<int> joints = model.refused_joints();
    refused.insert(joints.begin(), joints.end());
  });
  if (left_out > 0) {
    warn("left out " + std::to_string(left_out) +
         " rows that lie far from what the model expects: glitches, or errors that last and that "
         "no payload or friction explains");
  }
  for (const int joint : refused) {
    warn("no arm could have needed the logged " + names[joint] + "; check its sensor");
  }
  save_model(model, arguments.output.empty() ? arguments.model : arguments.output);
}

void evaluate(const Arguments& arguments) {
  require_inputs(arguments.log);
  ilr::RegressorOptions options = fit_options(arguments);
  const auto description = description_of(arguments);
  Log log = training_log(arguments.log);
  describe(description.get(), log, options);
  ilr::RowMatrix rows = rows_of(log);
  std::vector<ilr::Index> all(rows.rows());
  std::iota(all.begin(), all.end(), 0);
  Holdout split = hold_out(rows, log.x.cols(), all, arguments.holdout);
  const bool duplicates = warn_of_duplicates(split.train, split.test);
  ilr::Regressor<> model(options);
  Diagnosis diagnosis =
      fit_log(model, {split.train.leftCols(log.x.cols()), split.train.rightCols(log.y.cols()), {}},
              description.get());
  for (ilr::BadStretch& stretch : diagnosis.findings.left_out) {
    const ilr::Index last = split.train_places[stretch.first_row + stretch.rows - 1];
    stretch.first_row = split.train_places[stretch.first_row];
    stretch.rows = last + 1 - stretch.first_row;
  }
  diagnosis.tell_all(log);
  // The test rows have the same delay. None is left out, since the model must not choose its test.
  if (diagnosis.findings.torque_delay != 0) {
    ilr::detail::mend_as_fitted(rows, diagnosis.findings);
    split.train = rows(split.train_places, Eigen::all);
    split.test = rows(split.test_places, Eigen::all);
  }
  Examination examination = examine(model, log, split);
  examination.diagnosis = &diagnosis;
  // With few inputs, rows lie close together anyway. An arm's do so only along a repeated path.
  examination.flatters = duplicates || (split.repeats && log.x.cols() == 3 * log.y.cols());
  ScoreSheet sheet = examination.sheet();
  sheet.linear = ilr::detail::linear_scores(split.train, split.test, log.y.cols());
  print_scores(sheet, arguments.json);
  if (!arguments.report.empty()) {
    save_report(arguments,
                report_page(arguments, examination, test_sentence(split, arguments.holdout)));
  }
}

}  // namespace cli
