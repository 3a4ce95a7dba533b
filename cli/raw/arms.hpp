#pragma once

#include "cli/containers/raw_table.hpp"

namespace cli {

/// Patterns such as "left_*" for the groups that joints' names form, if two of them are arms that
/// are named alike. Otherwise none.
Names groups_of_several_arms(const Names& joints);

}  // namespace cli
