#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/raw/layout.hpp"

namespace cli {

/// One quantity of one joint.
struct Series {
  Role role = Role::position;
  std::string name;   ///< For the header of prepared rows. Empty without one.
  std::string label;  ///< For messages.
  /// Two keys that name the joint, the second without the words that all of its kind share.
  std::array<std::string, 2> joint;
  Samples values;
};

/// Series that were logged in the same rows, such as one publisher's.
struct Stream {
  std::string source;  ///< The file, and the topic in a bag.
  std::string topic;
  std::string place;  ///< What `places` count.
  std::vector<Index> places;
  std::vector<Index> rows;  ///< Of the table,
  Index table_rows = 0;     ///< which has this many.
  std::optional<Clock> clock;
  std::vector<Series> series;
  bool named_rows = false;  ///< The rows carried the names of their joints.
  bool by_order = false;    ///< Names do not pair the torques with the positions.
  bool chosen = false;      ///< The command line listed the positions.
};

/// Sorts the signals of a table by the joint names in its rows, and by the rows that they fill.
std::vector<Stream> streams_of(RawTable table, const Layout& layout, bool with_grippers);

}  // namespace cli
