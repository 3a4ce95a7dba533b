// The command that turns a raw log into rows to learn from.

#include "cli/commands.hpp"
#include "cli/diagnosis.hpp"
#include "cli/output.hpp"
#include "cli/raw/recordings.hpp"

namespace cli {

std::unique_ptr<Description> description_of(const Arguments& arguments) {
  return arguments.urdf.empty() ? nullptr
                                : std::make_unique<Description>(arguments.urdf, arguments.tip);
}

RawOptions raw_options(const Arguments& arguments, Description* description) {
  const LogFiles& log = arguments.log;
  RawOptions options = arguments.raw;
  options.paths = log.paths;
  options.torque_paths = log.target_paths;
  options.ignore = log.ignore;
  options.table = log.table;
  options.transpose = log.transpose;
  // A raw log has at least a position and something else.
  options.table.columns = log.target_paths.empty() ? 2 : 0;
  if (description != nullptr) {
    options.needs_an_arm = true;
    options.pick_joints = [description](const std::vector<std::string>& labels) {
      return description->pick(labels);
    };
    options.describes = [description](const std::vector<std::string>& labels) {
      return description->describes(labels);
    };
  }
  return options;
}

void prepare(const Arguments& arguments) {
  const auto description = description_of(arguments);
  Log log = read_recordings(raw_options(arguments, description.get()), true);
  if (description) {
    description->arrange(log);
  }
  Diagnosis().tell_all(log);
  std::vector<std::string> header = log.names.inputs;
  header.insert(header.end(), log.names.outputs.begin(), log.names.outputs.end());
  write_csv(arguments.output, header, log.x, log.y);
}

}  // namespace cli
