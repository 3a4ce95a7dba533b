// The commands that learn: learn, fit, update and evaluate.

#include <algorithm>
#include <filesystem>
#include <iostream>

#include "cli/commands.hpp"
#include "cli/holdout.hpp"
#include "cli/output.hpp"
#include "cli/raw/recordings.hpp"
#include "cli/report/page.hpp"
#include "cli/urdf.hpp"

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

/// `joints` gets the names of those in the robot description, if there is one.
ilr::RegressorOptions fit_options(const Arguments& arguments,
                                  std::vector<std::string>* joints = nullptr) {
  if (std::error_code missing;
      std::filesystem::equivalent(arguments.urdf, arguments.output, missing)) {
    throw UsageError("the output would overwrite " + arguments.urdf);
  }
  ilr::RegressorOptions options = arguments.regressor;
  options.memory = arguments.memory.value_or(0);
  options.progress = progress_bar();
  if (!arguments.urdf.empty()) {
    options.chain = read_urdf(arguments.urdf, arguments.tip, joints);
  }
  try {
    ilr::detail::validate(options);
  } catch (const ilr::Error& error) {
    throw UsageError(error.what());
  }
  return options;
}

void warn_of_spikes(ilr::Index count) {
  if (count > 0) {
    warn("left out " + std::to_string(count) + " rows with a value absurdly far from all others");
  }
}

template <class Regressor>
void save_model(const Regressor& model, const std::string& path) {
  model.save(path);
  std::cerr << "saved " << path << ": " << model.inputs() << " inputs, " << model.outputs()
            << " outputs, " << std::llround(model.rows()) << " rows, " << model.components()
            << " components, structure " << to_string(model.structure()) << '\n';
}

void fit_streaming(const Arguments& arguments, const ilr::RegressorOptions& options) {
  for (const auto* paths : {&arguments.log.paths, &arguments.log.target_paths}) {
    if (std::count(paths->begin(), paths->end(), "-") > 0) {
      throw UsageError("--stream reads the log twice, so it cannot read standard input");
    }
  }
  // The sizes are unknown until the first rows arrive, and learning gains little from fixing them.
  ilr::Regressor<> model(options);
  ilr::ColumnNames names;
  const auto source = [&](const ilr::RowSink& sink) {
    stream_log(arguments.log, {}, [&](const Log& batch) {
      names = batch.names;
      sink(batch.x, batch.y);
    });
  };
  warn_of_spikes(model.fit_stream(source).spikes);
  model.set_column_names(names);
  save_model(model, arguments.output);
}

/// The errors of least squares.
ilr::Scores linear_scores(const ilr::RowMatrix& train, const ilr::RowMatrix& test,
                          ilr::Index outputs) {
  const ilr::Index inputs = train.cols() - outputs;
  const auto moments = ilr::detail::moments_of(ilr::detail::Data{train});
  const Eigen::VectorXd penalties =
      moments.scatter().diagonal().head(inputs).array() * 1e-12 + 1e-100;
  const Eigen::MatrixXd coefficients =
      ilr::detail::ridge_fit(moments, penalties, outputs).coefficients;
  ilr::RowMatrix errors = test.rightCols(outputs).rowwise() - coefficients.col(0).transpose();
  errors -= test.leftCols(inputs).lazyProduct(coefficients.rightCols(inputs).transpose());
  return ilr::detail::error_scores(errors, test.rightCols(outputs));
}

Log training_log(const LogFiles& files) {
  Log log = read_log(files);
  warn_of_constant_torques(log.y, names_or_numbers(log.names.outputs, "y", log.y.cols()));
  return log;
}

void fit_and_save(const Log& log, const ilr::RegressorOptions& options, const std::string& path) {
  with_sizes(log.x.cols(), log.y.cols(), [&](auto sizes) {
    typename decltype(sizes)::Regressor model(options);
    warn_of_spikes(model.fit(log.x, log.y).spikes);
    model.set_column_names(log.names);
    save_model(model, path);
  });
}

struct Judgement {
  ScoreSheet sheet;
  std::optional<ilr::detail::Tables> model;  ///< The one that was scored.
};

/// Fits one part of a log, and scores the other.
Judgement judge(const Log& log, const Holdout& split, const ilr::RegressorOptions& options) {
  const ilr::Index m = log.x.cols();
  const ilr::Index d = log.y.cols();
  Judgement judgement{};
  with_sizes(m, d, [&](auto sizes) {
    typename decltype(sizes)::Regressor model(options);
    warn_of_spikes(model.fit(split.train.leftCols(m), split.train.rightCols(d)).spikes);
    const auto predictor = model.predictor();
    judgement.sheet = {ilr::score(predictor, split.test.leftCols(m), split.test.rightCols(d)),
                       log.names.outputs,
                       model.components(),
                       model.structure(),
                       split.test.rows(),
                       std::nullopt};
    judgement.model = ilr::detail::Access::tables(predictor);
  });
  return judgement;
}

Examination examination_of(const Log& log, const Holdout& split, const Judgement& judgement) {
  return {*judgement.model,
          split.test.leftCols(log.x.cols()),
          split.test.rightCols(log.y.cols()),
          log.names,
          &log.x,
          ilr::detail::InputRanges::of(log.x, log.x.cols()),
          false,
          split.repeats};
}

std::string test_sentence(const Holdout& split, const std::string& kind) {
  return "The test is " + std::to_string(split.test.rows()) +
         " held-out rows: " + held_out_words(kind) +
         ". The model on this page learned from the other " + std::to_string(split.train.rows()) +
         '.';
}

/// Says how a model of a raw log does on held-out motion. Returns the report, if one is asked for.
std::string check_on_new_motion(const Arguments& arguments, const Log& log,
                                const ilr::RegressorOptions& options) {
  const Holdout split = hold_out(log, "motion");
  const Judgement judgement = judge(log, split, options);
  const ScoreSheet& sheet = judgement.sheet;
  const Eigen::VectorXd spreads = Eigen::VectorXd::NullaryExpr(
      log.y.cols(), [&](ilr::Index j) { return spread_of(log.y.col(j)); });
  const std::vector<std::string> names = names_or_numbers(sheet.names, "tau", log.y.cols());
  print_joint_errors(names, sheet.scores, spreads);
  std::cout << "These are the errors on " << sheet.rows
            << " rows of held-out motion. The saved model has learned from all " << log.x.rows()
            << " rows." << std::endl;
  std::vector<std::string> poor;
  for (int j = 0; j < spreads.size(); ++j) {
    if (spreads[j] > 0 && sheet.scores.outputs[j].mse > spreads[j] * spreads[j]) {
      poor.push_back(names[j]);
    }
  }
  if (!poor.empty()) {
    warn("on new motion the error is larger than the torque's spread for " + listed(poor) +
         "; record longer, with more poses and speeds");
  }
  if (sheet.structure != ilr::Structure::arm && options.structure == ilr::Structure::automatic) {
    warn(
        "no arm's physics was found, so the model holds only near the logged motion; are the "
        "joints in order from the base to the tip?");
  }
  if (arguments.report.empty()) {
    return {};
  }
  Examination examination = examination_of(log, split, judgement);
  examination.is_arm = true;
  examination.spreads = spreads;
  return report_page(arguments, examination,
                     test_sentence(split, "motion") + " The one in " + arguments.output +
                         " has learned from all.");
}

}  // namespace

void learn(const Arguments& arguments) {
  check_report_path(arguments);
  RawOptions raw = raw_options(arguments);
  raw.needs_an_arm = true;
  const ilr::RegressorOptions options = fit_options(arguments, &raw.joint_order);
  const Log log = read_recordings(raw, false);
  const std::string page = check_on_new_motion(arguments, log, options);
  fit_and_save(log, options, arguments.output);
  if (!page.empty()) {
    save_report(arguments, page);
  }
}

void fit(const Arguments& arguments) {
  require_inputs(arguments.log);
  const ilr::RegressorOptions options = fit_options(arguments);
  refuse_to_overwrite(arguments.log, arguments.output);
  if (arguments.stream) {
    return fit_streaming(arguments, options);
  }
  fit_and_save(training_log(arguments.log), options, arguments.output);
}

void update(const Arguments& arguments) {
  refuse_to_overwrite(arguments.log, arguments.output);
  with_sizes_of(arguments.model, [&](auto sizes) {
    auto model = decltype(sizes)::Regressor::load(arguments.model);
    ilr::RegressorOptions options = model.options();
    options.memory = arguments.memory.value_or(options.memory);
    options.threads = arguments.regressor.threads;
    if (arguments.regressor.max_components > 0) {
      options.max_components = arguments.regressor.max_components;
    }
    model.set_options(options);
    ilr::Index glitches = 0;
    stream_log(arguments.log, {columns_of(model)},
               [&](const Log& batch) { glitches += model.update(batch.x, batch.y); });
    if (glitches > 0) {
      warn("left out " + std::to_string(glitches) +
           " rows as glitches: short runs that lie far from what the model expects");
    }
    save_model(model, arguments.output.empty() ? arguments.model : arguments.output);
  });
}

void evaluate(const Arguments& arguments) {
  check_report_path(arguments);
  require_inputs(arguments.log);
  const ilr::RegressorOptions options = fit_options(arguments);
  const Log log = training_log(arguments.log);
  Holdout split = hold_out(log, arguments.holdout);
  const bool duplicates = warn_of_duplicates(split.train, split.test);
  Judgement judgement = judge(log, split, options);
  // With few inputs, rows lie close together anyway. An arm's do so only along a repeated path.
  split.repeats = duplicates || (split.repeats && log.x.cols() == 3 * log.y.cols());
  judgement.sheet.linear = linear_scores(split.train, split.test, log.y.cols());
  print_scores(judgement.sheet, arguments.json);
  if (!arguments.report.empty()) {
    save_report(arguments, report_page(arguments, examination_of(log, split, judgement),
                                       test_sentence(split, arguments.holdout)));
  }
}

}  // namespace cli
