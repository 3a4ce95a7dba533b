#pragma once

#include <string>
#include <vector>

/// What matio does not tell of a little-endian MATLAB file of version 5. Others give nothing.
namespace cli {

/// Whether it ends within a variable.
bool is_cut_short(const std::string& path);

struct MatlabObject {
  std::string name;
  std::string kind;  ///< Such as "table" or "datetime".
};

/// Its variables that are objects. It stops at the first thousand.
std::vector<MatlabObject> objects_in(const std::string& path);

}  // namespace cli
