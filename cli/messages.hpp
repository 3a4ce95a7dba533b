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

/// The same for what a report says in its own place, and so does not list among the warnings.
void caution(const std::string& message);

/// Writes to standard error what was assumed or done about `subject`.
void tell(const std::string& subject, const std::string& message);

struct Message {
  std::string subject;  ///< A warning has none.
  std::string text;
};

/// What `warn` and `tell` have written. Of the latter's, only the first thousand are kept.
const std::vector<Message>& messages_so_far();

/// Names come from files, and must not steer a terminal.
std::string printable(std::string text);

/// With a capital and a full stop. Precondition: it does not start with a name, whose case must
/// stay.
std::string as_sentence(std::string text);

/// A long text without its middle, in about `most` bytes. No character is cut in two.
/// Precondition: `most` is at least 8.
std::string shortened(const std::string& text, std::size_t most);

/// "a, b, c". Of a list of over `most`, only the ends.
std::string listed(const std::vector<std::string>& items, std::size_t most = 12);

/// `names`, or "y1", "y2", … for the `stem` "y" if there are none.
std::vector<std::string> names_or_numbers(std::vector<std::string> names, const std::string& stem,
                                          ilr::Index count);

/// Warns of targets that never change. `names` has one for each.
void warn_of_constant_torques(const ilr::RowMatrix& targets, const std::vector<std::string>& names);

}  // namespace cli
