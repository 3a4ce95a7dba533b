// The command that turns a raw log into rows to learn from.

#include "cli/commands.hpp"
#include "cli/diagnosis.hpp"
#include "cli/output.hpp"
#include "cli/raw/recordings.hpp"

namespace cli {

RawOptions raw_options(const Arguments& arguments) {
  const LogFiles& log = arguments.log;
  RawOptions options = arguments.raw;
  options.paths = log.paths;
  options.torque_paths = log.target_paths;
  options.ignore = log.ignore;
  options.table = log.table;
  options.transpose = log.transpose;
  // A raw log has at least a position and something else.
  options.table.columns = log.target_paths.empty() ? 2 : 0;
  return options;
}

void prepare(const Arguments& arguments) {
  const Log log = read_recordings(raw_options(arguments), true);
  Diagnosis().tell_all(log);
  std::vector<std::string> header = log.names.inputs;
  header.insert(header.end(), log.names.outputs.begin(), log.names.outputs.end());
  write_csv(arguments.output, header, log.x, log.y);
}

}  // namespace cli
