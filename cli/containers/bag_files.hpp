#pragma once

#include <string>
#include <vector>

#include "cli/containers/input.hpp"
#include "cli/containers/raw_table.hpp"

/// The files that a ROS 2 bag is stored in. With no `topics`, all of the right type are read.
namespace cli {

std::vector<RawTable> read_bag(Input& input, const Names& topics);
std::vector<RawTable> read_bag_folder(const std::string& path, const Names& topics);

}  // namespace cli
