#pragma once

#include <ilr/regression/options.hpp>
#include <string>
#include <vector>

#include "cli/log.hpp"

/// What a fit found wrong with a log, in a user's words (docs/faults.md).
namespace cli {

struct Diagnosis {
  /// Its rows are those of the log.
  ilr::LogFindings findings;
  /// From the base to the tip, if that is not the log's order.
  std::vector<int> joint_order = {};
  /// Where the log overruled its robot description.
  std::vector<std::string> description_faults = {};

  /// A sentence for each kind of stretch that was left out, and for all else that was mended.
  [[nodiscard]] std::vector<std::string> repairs(const Log& log) const;
  /// A sentence for each convention that a controller must allow for, or that is in doubt.
  [[nodiscard]] std::vector<std::string> doubts(const Log& log) const;
  /// Whether most joints' torques oppose their motion.
  [[nodiscard]] bool is_reaction_torque(const Log& log) const {
    return 2 * ilr::Index{ilr::detail::size_of(findings.reversed_joints)} > log.y.cols();
  }
  [[nodiscard]] double share_left_out(ilr::Index rows) const;
  /// Writes all of that to standard error.
  void tell_all(const Log& log) const;
};

/// Whether a stretch leaves out the torque of this joint.
inline bool leaves_out(const ilr::BadStretch& stretch, int joint) {
  return stretch.joints.size() > 1 || stretch.joints[0] == joint;
}

}  // namespace cli
