#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/urdf/robot.hpp"

/// Which of a robot's joints are those of a log (docs/urdf.md, "Joints").
namespace cli {

/// An arm's joints, from its base to its tip.
struct JointMatch {
  std::vector<int> parts;   ///< Of the robot,
  std::vector<int> logged;  ///< and their places in the log.
};

/// `labels` name the log's joints or their columns. `tip` is a link, or empty. It gives nothing if
/// the names are not the robot's, and throws if they are but make no one arm.
std::optional<JointMatch> match_by_name(const Robot& robot, const std::string& tip,
                                        const std::vector<std::string>& labels);

/// Throws unless the robot has an arm of so many joints. With 0, any number will do.
JointMatch match_by_order(const Robot& robot, const std::string& tip, int joints);

std::vector<std::string> joint_names(const Robot& robot, const std::vector<int>& parts);

}  // namespace cli
