#include <filesystem>

#include "cli/commands.hpp"
#include "cli/containers/input.hpp"

namespace cli {
namespace {

namespace fs = std::filesystem;

/// Through any links, and even if the file is yet to be written.
bool is_same_file(const std::string& a, const std::string& b) {
  std::error_code ignored;
  const auto place = [&](const std::string& path) {
    return fs::weakly_canonical(fs::absolute(path, ignored), ignored);
  };
  const fs::path first = place(a);
  return fs::equivalent(a, b, ignored) || (!first.empty() && first == place(b));
}

/// Whether `file` is a part of the ROS 2 bag in `folder`.
bool is_in_bag(const fs::path& file, const std::string& folder) {
  std::error_code ignored;
  return fs::exists(file, ignored) &&
         fs::equivalent(fs::absolute(file).parent_path(), folder, ignored) &&
         (is_bag_part(file) || file.extension() == ".yaml");
}

/// Throws if `output`, which `option` gave, is a log or one of the `others`.
void refuse_to_overwrite(const std::string& option, const std::string& output,
                         const Arguments& arguments, const std::vector<std::string>& others) {
  if (output.empty()) {
    return;
  }
  const std::string refusal = option + " would overwrite ";
  const std::string of_a_log = refusal + "the log ";
  for (const auto* logs :
       {&arguments.log.paths, &arguments.log.target_paths, &arguments.training_logs}) {
    for (const std::string& log : *logs) {
      if (log != "-" && (is_same_file(file_of(log), output) || is_in_bag(output, log))) {
        throw UsageError(of_a_log + log);
      }
    }
  }
  for (const std::string& other : others) {
    if (!other.empty() && is_same_file(other, output)) {
      throw UsageError(refusal + other);
    }
  }
}

}  // namespace

void protect_inputs(const Arguments& arguments, bool replaces_model) {
  refuse_to_overwrite(
      "--output", arguments.output, arguments,
      {arguments.urdf, arguments.plan.limits, replaces_model ? "" : arguments.model});
  refuse_to_overwrite("--report", arguments.report, arguments,
                      {arguments.urdf, arguments.model, arguments.output});
}

}  // namespace cli
