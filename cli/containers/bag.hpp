#pragma once

#include <cstdint>
#include <istream>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "cli/containers/joint_state.hpp"
#include "cli/containers/raw_table.hpp"

namespace cli {

/// Gathers the JointState messages of a ROS bag, whichever way it is stored.
class Bag {
 public:
  /// With no `topics`, it takes all of the right type. `size` is that of its files.
  Bag(std::string name, Names topics, std::uint64_t size);
  Bag(const Bag&) = delete;
  Bag& operator=(const Bag&) = delete;
  ~Bag() = default;

  /// Notes a topic, and returns whether its messages are wanted.
  bool wants(const std::string& topic, const std::string& type, const std::string& encoding);
  /// `received` is in nanoseconds. `state` is empty for a message that is damaged.
  void add(const std::string& topic, std::int64_t received, const std::optional<JointState>& state);
  /// The same from the bytes of a ROS 2 message.
  void add_cdr(const std::string& topic, std::int64_t received, std::string_view message);
  /// Warns that the recorder did not close the bag.
  void note_unfinished() const;
  Budget& budget() { return budget_; }

  /// One for each topic. Throws if there are no messages, naming the topics that there are.
  std::vector<RawTable> finish() &&;

 private:
  std::string name_;
  Names topics_;
  Budget budget_;
  std::set<std::string> seen_;
  std::map<std::string, TableBuilder> tables_;
  Index messages_ = 0;
  Index damaged_ = 0;  ///< With those of another encoding.
  Index of_other_encoding_ = 0;
  const char* other_encoding_ = "";
};

/// Reads an MCAP file of `size` bytes.
void read_mcap(std::istream& stream, std::uint64_t size, Bag& bag);
void read_ros1(std::istream& stream, Bag& bag);
void read_sqlite(const std::string& path, Bag& bag);

}  // namespace cli
