#pragma once

#include <ilr/signal/track.hpp>
#include <optional>
#include <string>
#include <vector>

namespace cli {

using ilr::detail::Role;

/// What a column's name says of it (docs/data.md, "Columns").
struct Meaning {
  enum class Kind { unknown, time, counter, joint_name, signal, other };
  Kind kind = Kind::unknown;
  /// Of a signal, or of the signals that a clock belongs to.
  std::optional<Role> role;
  /// Columns of one family differ only in their joint.
  std::string family;
  /// Lower is better: a measured value comes before a desired one, and a torque before a current.
  int rank = 0;
  /// The words that are left, which name the joint.
  std::vector<std::string> joint;
  double time_unit = 0;  ///< In seconds, if the name has one.
};

Meaning meaning_of(const std::string& name);

/// The seconds in a unit such as "[ms]", or 0.
double time_unit_in(const std::string& text);

bool is_gripper(const std::string& joint);

/// The places of `joints` from the base to the tip, as far as their names show it: by their
/// numbers, or by the parts of an arm. Otherwise they stay as they are.
std::vector<int> order_from_base(const std::vector<std::string>& joints);

}  // namespace cli
