#pragma once

#include <ilr/arm/chain.hpp>
#include <string>
#include <vector>

namespace cli {

/// The moving joints from a URDF file's root to the link `tip`. With no tip, it follows them until
/// they end or branch. Whatever else hangs on a link counts as part of it, with its joints at zero.
/// `joints`, if given, gets their names.
ilr::Chain read_urdf(const std::string& path, const std::string& tip,
                     std::vector<std::string>* joints = nullptr);

}  // namespace cli
