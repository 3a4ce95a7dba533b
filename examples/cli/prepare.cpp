// The command that turns a raw log into rows to learn from.

#include <iostream>

#include "cli/commands.hpp"
#include "cli/output.hpp"

namespace cli {

void prepare(const Arguments& arguments) {
  // The time stamp is read as the first of the inputs.
  LogFiles files = arguments.log;
  if (files.input_columns.empty() && arguments.joints == 0) {
    throw UsageError("say which columns are positions, with --joints or --positions");
  }
  files.inputs = 1 + arguments.joints;
  if (!files.input_columns.empty()) {
    files.input_columns = arguments.time_column + ',' + files.input_columns;
  }
  refuse_to_overwrite(files, arguments.output);

  // Each file is a recording of its own, whatever its time stamps.
  ilr::RowMatrix rows;
  std::optional<Columns> columns;
  for (std::size_t index = 0; index < files.paths.size(); ++index) {
    LogFiles one = files;
    one.paths = {files.paths[index]};
    if (!files.target_paths.empty()) {
      one.target_paths = {files.target_paths[index]};
    }
    const Log log = read_log(one, {columns, true, false});
    columns = columns.value_or(
        Columns{static_cast<int>(log.x.cols()), static_cast<int>(log.y.cols()), log.names});
    const ilr::PreparedLog prepared =
        ilr::prepare_log(log.x.col(0), log.x.rightCols(log.x.cols() - 1), log.y, arguments.prepare);
    const ilr::Index count = prepared.inputs.rows();
    rows.conservativeResize(rows.rows() + count, prepared.inputs.cols() + prepared.targets.cols());
    rows.bottomRows(count) << prepared.inputs, prepared.targets;
    std::cerr << one.paths[0] << ": " << count << " of " << log.x.rows() << " rows, in "
              << prepared.segments << " stretches, filtered at " << prepared.cutoff
              << " cycles for each unit of time\n";
  }

  std::vector<std::string> positions = columns->names.inputs;
  positions.erase(positions.begin(), positions.begin() + (positions.empty() ? 0 : 1));
  std::vector<std::string> header;
  for (const char* suffix : {"", "_velocity", "_acceleration"}) {
    for (const std::string& name : names_or_numbers(positions, "q", columns->inputs - 1)) {
      header.push_back(name + suffix);
    }
  }
  for (const std::string& name :
       names_or_numbers(columns->names.outputs, "tau", columns->outputs)) {
    header.push_back(name);
  }
  write_csv(arguments.output, header, rows);
}

}  // namespace cli
