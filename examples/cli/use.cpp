// The commands that use a saved model: predict, score and export.

#include <filesystem>
#include <iostream>

#include "cli/commands.hpp"
#include "cli/output.hpp"

namespace cli {

void predict(const Arguments& arguments) {
  with_sizes_of(arguments.model, [&](auto sizes) {
    const auto predictor = decltype(sizes)::load_predictor(arguments.model);
    const Log log = read_log(arguments.log, {columns_of(predictor), false});
    auto out =
        predictor.make_batch_output(log.x.rows(), ilr::Want::stddev, arguments.regressor.threads);
    if (const ilr::Status status = predictor.predict_batch(log.x, out); status != ilr::Status::ok) {
      const auto row = std::find(out.status.begin(), out.status.end(), status) - out.status.begin();
      throw ilr::Error("data row " + std::to_string(row + 1) + ": " + to_string(status));
    }
    std::vector<std::string> header;
    for (const char* prefix : {"mean_", "stddev_"}) {
      for (const auto& name :
           names_or_numbers(predictor.column_names().outputs, "y", predictor.outputs())) {
        header.push_back(prefix + name);
      }
    }
    ilr::RowMatrix rows(log.x.rows(), header.size() + 2);
    rows << out.mean, out.stddev, arguments.familiarity ? out.familiarity : out.trust, out.trust;
    if (arguments.familiarity) {
      header.emplace_back("familiarity");
    }
    if (arguments.trust) {
      header.emplace_back("trust");
    }
    write_csv("", header, rows.leftCols(header.size()));
  });
}

void score(const Arguments& arguments) {
  with_sizes_of(arguments.model, [&](auto sizes) {
    const auto predictor = decltype(sizes)::load_predictor(arguments.model);
    const Log test = read_log(arguments.log, {columns_of(predictor)});
    if (!arguments.training_logs.empty()) {
      LogFiles files = arguments.log;
      files.paths = arguments.training_logs;
      files.target_paths.clear();
      warn_of_duplicates(read_log(files, {columns_of(predictor), false, false}).x, test.x);
    }
    print_report(
        {ilr::score(predictor, test.x, test.y), predictor.column_names().outputs,
         predictor.components(), predictor.has_arm() ? ilr::Structure::arm : ilr::Structure::none,
         test.x.rows(), std::nullopt},
        arguments.json);
  });
}

void export_predictor(const Arguments& arguments) {
  if (std::error_code missing;
      std::filesystem::equivalent(arguments.model, arguments.output, missing)) {
    throw UsageError("--output would overwrite " + arguments.model +
                     ", and lose what it needs to go on learning");
  }
  ilr::load_predictor(arguments.model).save(arguments.output);
  std::cerr << "saved " << arguments.output << ": " << std::filesystem::file_size(arguments.output)
            << " bytes\n";
}

}  // namespace cli
