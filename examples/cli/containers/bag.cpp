#include "cli/containers/bag.hpp"

#include <algorithm>
#include <fstream>
#include <utility>

#include "cli/containers/joint_state.hpp"
#include "cli/containers/unpack.hpp"
#include "cli/messages.hpp"

namespace cli {
namespace {

/// A topic's name may be given without its first slash.
bool is_topic(const std::string& given, const std::string& topic) {
  return given == topic || '/' + given == topic;
}

std::uint64_t size_on_disk(const std::string& path) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  return error ? 0 : size;
}

void read_into(Bag& bag, Input& input) {
  const std::string& path = input.file();
  // A packed file has been held to its own limit.
  bag.budget().saw(size_on_disk(path) / (path == input.name() ? 1 : 10));
  if (input.format() == Format::mcap) {
    std::ifstream file(path, std::ios::binary);
    read_mcap(file, size_on_disk(path), bag);
  } else {
    ilr::detail::require(input.format() == Format::sqlite,
                         "it is neither an MCAP nor an SQLite file");
    read_sqlite(path, bag);
  }
}

}  // namespace

Bag::Bag(std::string name, Names topics, std::uint64_t size)
    : name_(std::move(name)), topics_(std::move(topics)), budget_(size) {}

bool Bag::wants(const std::string& topic, const std::string& type, const std::string& encoding) {
  ilr::detail::require(seen_.size() < 10000 && topic.size() + type.size() + encoding.size() < 1000,
                       "it is damaged: it has over 10,000 topics, or names of over 1,000 letters");
  seen_.insert(topic + " (" + type + (encoding == "cdr" ? "" : ", in " + encoding) + ')');
  return type == "sensor_msgs/msg/JointState" && encoding == "cdr" &&
         (topics_.empty() ||
          std::any_of(topics_.begin(), topics_.end(),
                      [&](const std::string& given) { return is_topic(given, topic); }));
}

void Bag::add(const std::string& topic, std::int64_t received, std::string_view message) {
  // The recorder can pack each message by itself.
  const Codec codec = codec_of(message);
  const std::string plain = codec == Codec::none ? "" : unpacked(codec, message, budget_);
  JointState state;
  ++messages_;
  if (!decode(codec == Codec::none ? message : plain, state)) {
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
  table.set(0, -1, Exact::of(state.stamp), 1e-9);
  table.set(1, -1, Exact::of(received), 1e-9);
  for (int j = 0; j < ilr::detail::size_of(state.names); ++j) {
    table.set(2, j, state.names[j]);
  }
  for (int field = 0; field < 3; ++field) {
    for (int j = 0; j < ilr::detail::size_of(state.values[field]); ++j) {
      table.set(3 + field, j, Exact{state.values[field][j]});
    }
  }
}

void Bag::note_unfinished() const {
  warn(name_ + " is unfinished, as when its recorder is killed; its whole messages are used");
}

std::vector<RawTable> Bag::finish() && {
  const std::string damage = std::to_string(damaged_) + " of its " + std::to_string(messages_) +
                             " JointState messages are damaged";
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
          "it has no messages of sensor_msgs/msg/JointState" +
          (given.empty() ? "" : " on " + given) +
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

std::vector<RawTable> read_bag(Input& input, const Names& topics) {
  Bag bag(input.name(), topics, size_on_disk(input.name()) + size_on_disk(input.name() + "-wal"));
  read_into(bag, input);
  return std::move(bag).finish();
}

std::vector<RawTable> read_bag_folder(const std::string& path, const Names& topics) {
  Names files;
  std::uint64_t size = 0;
  for (const auto& entry : std::filesystem::directory_iterator(path)) {
    const bool packed = entry.path().extension() == ".zstd";
    const auto extension = (packed ? entry.path().stem() : entry.path()).extension();
    const bool has_plain_twin = packed && exists(entry.path().parent_path() / entry.path().stem());
    if ((extension == ".db3" || extension == ".mcap") && !has_plain_twin) {
      files.push_back(entry.path().string());
    }
    size += size_on_disk(entry.path().string());
  }
  ilr::detail::require(!files.empty(),
                       "it is a folder, but no ROS 2 bag: it has no .db3 or .mcap file");
  // bag_9 comes before bag_10.
  std::sort(files.begin(), files.end(), [](const std::string& a, const std::string& b) {
    const auto length = [](const std::string& file) {
      return std::min(file.rfind(".zstd"), file.size());
    };
    return std::pair(length(a), a) < std::pair(length(b), b);
  });
  Bag bag(path, topics, size);
  if (!std::filesystem::exists(path + "/metadata.yaml")) {
    bag.note_unfinished();
  }
  for (const std::string& file : files) {
    if (size_on_disk(file) == 0) {
      bag.note_unfinished();
      continue;
    }
    Input input(file);
    naming(file, [&] { read_into(bag, input); });
  }
  return std::move(bag).finish();
}

}  // namespace cli
