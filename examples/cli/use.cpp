// The commands that use a saved model: predict, score and export.

#include <filesystem>
#include <iostream>

#include "cli/commands.hpp"
#include "cli/output.hpp"
#include "cli/report/page.hpp"

namespace cli {

void predict(const Arguments& arguments) {
  with_sizes_of(arguments.model, [&](auto sizes) {
    const auto predictor = decltype(sizes)::load_predictor(arguments.model);
    const Log log = read_log(arguments.log, {columns_of(predictor), false});
    const auto out = predictions_for(predictor, log.x, arguments.regressor.threads);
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
  check_report_path(arguments);
  with_sizes_of(arguments.model, [&](auto sizes) {
    const auto predictor = decltype(sizes)::load_predictor(arguments.model);
    const Log test = read_log(arguments.log, {columns_of(predictor)});
    Log train;
    bool flatters = false;
    if (!arguments.training_logs.empty()) {
      LogFiles files = arguments.log;
      files.paths = arguments.training_logs;
      files.target_paths.clear();
      train = read_log(files, {columns_of(predictor), false, false});
      flatters = warn_of_duplicates(train.x, test.x);
    }
    print_scores(
        {ilr::score(predictor, test.x, test.y), predictor.column_names().outputs,
         predictor.components(), predictor.has_arm() ? ilr::Structure::arm : ilr::Structure::none,
         test.x.rows(), std::nullopt},
        arguments.json);
    if (!arguments.report.empty()) {
      const ilr::detail::Tables& model = ilr::detail::Access::tables(predictor);
      const bool with_log = train.x.rows() > 0;
      const auto ranges = with_log && !model.ranges.known()
                              ? ilr::detail::InputRanges::of(train.x, train.x.cols())
                              : model.ranges;
      const Examination examination{
          model,  test.x, test.y,  model.names, with_log ? &train.x : nullptr,
          ranges, false,  flatters};
      save_report(
          arguments,
          report_page(arguments, examination,
                      "The test is all " + std::to_string(test.x.rows()) + " rows of the log." +
                          (with_log ? ""
                                    : " If the model has learned from them, the figures are too "
                                      "good: --train checks that.")));
    }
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
