#pragma once

#include <array>
#include <string>
#include <vector>

#include "cli/raw/clocks.hpp"
#include "cli/raw/options.hpp"

namespace cli {

/// What the columns of a table are.
struct Layout {
  std::vector<Meaning> meanings;
  std::vector<ClockColumns> clocks;
  std::array<std::vector<int>, 3> by_role;  ///< For each `Role`.
  std::vector<int> joint_names;  ///< If rows name their joints, one for each signal of a role.
  std::vector<int> unused;       ///< Columns of numbers that are none of these.
  bool chosen = false;           ///< The command line lists the positions' columns.
  bool by_order = false;         ///< Names do not pair the torques with the positions.
  bool ignores = false;          ///< It also lists some to leave out.
  bool guessed = false;          ///< Neither names nor the command line gave the number of joints.

  std::vector<int>& operator[](Role role) { return by_role[static_cast<int>(role)]; }
  const std::vector<int>& operator[](Role role) const { return by_role[static_cast<int>(role)]; }
};

/// The names of the columns that an earlier file had for each `Role`.
using KnownColumns = std::array<Names, 3>;

/// By the command line, or else by names, or else by order and values. A role may stay empty, for
/// another table to fill.
Layout layout_of(const RawTable& table, const RawOptions& options, const KnownColumns& known,
                 bool only_torques);

}  // namespace cli
