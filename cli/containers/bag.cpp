#include "cli/containers/bag.hpp"

#include <algorithm>
#include <utility>

#include "cli/containers/unpack.hpp"
#include "cli/messages.hpp"

namespace cli {
namespace {

/// A topic's name may be given without its first slash.
bool is_topic(const std::string& given, const std::string& topic) {
  return given == topic || '/' + given == topic;
}

}  // namespace

Bag::Bag(std::string name, Names topics, std::uint64_t size)
    : name_(std::move(name)), topics_(std::move(topics)), budget_(size) {}

bool Bag::wants(const std::string& topic, const std::string& type, const std::string& encoding) {
  ilr::detail::require(seen_.size() < 10000 && topic.size() + type.size() + encoding.size() < 1000,
                       "it is damaged: it has over 10,000 topics, or names of over 1,000 letters");
  seen_.insert(topic + " (" + type +
               (encoding == "cdr" || encoding == "ros1 bag" ? "" : ", in " + encoding) + ')');
  return ((type == "sensor_msgs/msg/JointState" && encoding == "cdr") ||
          (type == "sensor_msgs/JointState" && encoding == "ros1 bag")) &&
         (topics_.empty() ||
          std::any_of(topics_.begin(), topics_.end(),
                      [&](const std::string& given) { return is_topic(given, topic); }));
}

void Bag::add_cdr(const std::string& topic, std::int64_t received, std::string_view message) {
  // The recorder can pack each message by itself.
  const Codec codec = codec_of(message);
  const std::string plain = codec == Codec::none ? "" : unpacked(codec, message, budget_);
  const std::string_view bytes = codec == Codec::none ? message : plain;
  if (const char* encoding = other_encoding_of(bytes)) {
    other_encoding_ = encoding;
    ++of_other_encoding_;
  }
  std::optional<JointState> state(std::in_place);
  if (!decode(bytes, *state)) {
    state.reset();
  }
  add(topic, received, state);
}

void Bag::add(const std::string& topic, std::int64_t received,
              const std::optional<JointState>& state) {
  ++messages_;
  if (!state) {
    ++damaged_;
    return;
  }
  auto found = tables_.find(topic);
  if (found == tables_.end()) {
    const Names fields{"header.stamp", "receive_time", "name", "position", "velocity", "effort"};
    found = tables_.try_emplace(topic, name_ + ", " + topic, "message", fields, budget_).first;
  }
  TableBuilder& table = found->second;
  table.start_row(table.rows() + 1);
  table.set(0, -1, Exact::of(state->stamp), 1e-9);
  table.set(1, -1, Exact::of(received), 1e-9);
  for (int j = 0; j < ilr::detail::size_of(state->names); ++j) {
    table.set(2, j, state->names[j]);
  }
  for (int field = 0; field < 3; ++field) {
    for (int j = 0; j < ilr::detail::size_of(state->values[field]); ++j) {
      table.set(3 + field, j, Exact{state->values[field][j]});
    }
  }
}

void Bag::note_unfinished() const {
  warn(name_ + " is unfinished, as when its recorder is killed; its whole messages are used");
}

std::vector<RawTable> Bag::finish() && {
  const std::string damage = std::to_string(damaged_) + " of its " + std::to_string(messages_) +
                             " JointState messages are damaged";
  if (100 * of_other_encoding_ > messages_) {
    throw ilr::Error(std::string("its JointState messages are encoded as ") + other_encoding_ +
                     ", and only plain CDR of version 1 is read. Play the bag, and save what "
                     "`ros2 topic echo --csv /joint_states` prints");
  }
  if (100 * damaged_ > messages_) {
    throw ilr::Error(damage);
  }
  if (damaged_ > 0) {
    warn(name_ + ": " + damage + ", and left out");
  }
  for (const std::string& given : topics_.empty() ? Names{""} : topics_) {
    if (std::none_of(tables_.begin(), tables_.end(), [&](const auto& table) {
          return given.empty() || is_topic(given, table.first);
        })) {
      throw ilr::Error(
          "it has no JointState messages" + (given.empty() ? "" : " on " + given) +
          (seen_.empty() ? "" : ". Its topics are " + listed({seen_.begin(), seen_.end()})));
    }
  }
  std::vector<RawTable> tables;
  for (auto& [topic, builder] : tables_) {
    tables.push_back(std::move(builder).finish());
    tables.back().topic = topic;
  }
  return tables;
}

}  // namespace cli
