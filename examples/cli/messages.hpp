#pragma once

#include <ilr/core/types.hpp>
#include <stdexcept>
#include <string>
#include <vector>

namespace cli {

/// A fault in the command line, not in the data.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Writes to standard error. A repeated message is written once.
void warn(const std::string& message);

/// Writes to standard error what was assumed or done about `subject`.
void tell(const std::string& subject, const std::string& message);

/// "a, b, c". Of a long list, only the ends.
std::string listed(const std::vector<std::string>& items);

/// `names`, or "y1", "y2", … for the `stem` "y" if there are none.
std::vector<std::string> names_or_numbers(std::vector<std::string> names, const std::string& stem,
                                          ilr::Index count);

/// Warns of targets that never change. `names` has one for each.
void warn_of_constant_torques(const ilr::RowMatrix& targets, const std::vector<std::string>& names);

}  // namespace cli
