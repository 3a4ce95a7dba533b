#pragma once

#include <functional>
#include <ilr/io/dialect.hpp>
#include <ilr/signal/periods.hpp>
#include <string>
#include <vector>

namespace cli {

/// Where raw logs are, and what the command line says about them. Empty choices are detected.
struct RawOptions {
  std::vector<std::string> paths;
  std::vector<std::string> torque_paths;  ///< None, or one for each of `paths`.
  std::string time;
  std::string positions;
  std::string velocities;
  std::string torques;
  std::string ignore;
  int joints = 0;
  std::vector<std::string> topics;
  bool transpose = false;
  ilr::TableOptions table;
  ilr::PrepareOptions prepare;
  std::vector<ilr::detail::Period> left_out;  ///< Of each recording.
  /// Whether the rows must be an arm's, with one torque for each position.
  bool needs_an_arm = false;
  /// With a robot description or a model: from the labels of some joints, the places of its arm's
  /// from the base to the tip. None if the names do not show them.
  std::function<std::vector<int>(const std::vector<std::string>&)> pick_joints;
  /// Whether that would find any. It chooses nothing.
  std::function<bool(const std::vector<std::string>&)> describes;
};

}  // namespace cli
