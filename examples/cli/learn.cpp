// The commands that learn: fit, update and evaluate.

#include <algorithm>
#include <filesystem>
#include <iostream>

#include "cli/commands.hpp"
#include "cli/holdout.hpp"
#include "cli/output.hpp"
#include "cli/urdf.hpp"

namespace cli {
namespace {

ilr::RegressorOptions fit_options(const Arguments& arguments) {
  const LogFiles& log = arguments.log;
  if (log.inputs == 0 && log.input_columns.empty() && log.target_columns.empty() &&
      log.target_paths.empty()) {
    throw UsageError(
        "say which columns are inputs, with --inputs, --input-columns, --target-columns or "
        "--targets");
  }
  ilr::RegressorOptions options = arguments.regressor;
  options.memory = arguments.memory.value_or(0);
  options.progress = progress_bar();
  if (!arguments.urdf.empty()) {
    options.chain = read_urdf(arguments.urdf, arguments.tip);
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

}  // namespace

void fit(const Arguments& arguments) {
  const ilr::RegressorOptions options = fit_options(arguments);
  refuse_to_overwrite(arguments.log, arguments.output);
  if (std::error_code missing;
      std::filesystem::equivalent(arguments.urdf, arguments.output, missing)) {
    throw UsageError("the output would overwrite " + arguments.urdf);
  }
  if (arguments.stream) {
    return fit_streaming(arguments, options);
  }
  const Log log = read_log(arguments.log);
  with_sizes(log.x.cols(), log.y.cols(), [&](auto sizes) {
    typename decltype(sizes)::Regressor model(options);
    warn_of_spikes(model.fit(log.x, log.y).spikes);
    model.set_column_names(log.names);
    save_model(model, arguments.output);
  });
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
  const ilr::RegressorOptions options = fit_options(arguments);
  const Log log = read_log(arguments.log);
  const Holdout split = hold_out(log, arguments.holdout);
  const ilr::RowMatrix& train = split.train;
  const ilr::RowMatrix& test = split.test;
  const ilr::Index m = log.x.cols();
  const ilr::Index d = log.y.cols();
  warn_of_duplicates(train, test);
  with_sizes(m, d, [&](auto sizes) {
    typename decltype(sizes)::Regressor model(options);
    warn_of_spikes(model.fit(train.leftCols(m), train.rightCols(d)).spikes);
    print_report(
        {ilr::score(model.predictor(), test.leftCols(m), test.rightCols(d)), log.names.outputs,
         model.components(), model.structure(), test.rows(), linear_scores(train, test, d)},
        arguments.json);
  });
}

}  // namespace cli
