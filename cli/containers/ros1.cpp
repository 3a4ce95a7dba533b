// ROS 1 bags of format 2.0, as wiki.ros.org/Bags/Format/2.0 defines them.

#include <cstring>
#include <map>
#include <optional>
#include <sstream>

#include "cli/containers/bag.hpp"
#include "cli/containers/record_fields.hpp"
#include "cli/containers/unpack.hpp"

namespace cli {
namespace {

/// The `name=value` fields that start a record.
class Ros1Header {
 public:
  enum class Op { message = 2, bag = 3, chunk = 5, connection = 7 };

  explicit Ros1Header(std::string bytes) : bytes_(std::move(bytes)) {}

  [[nodiscard]] std::optional<std::string_view> find(const std::string& name) const {
    for (RecordFields fields(bytes_); !fields.rest().empty();) {
      const std::string_view field = fields.bytes(fields.number(4));
      if (field.substr(0, name.size() + 1) == name + '=') {
        return field.substr(name.size() + 1);
      }
    }
    return std::nullopt;
  }

  [[nodiscard]] RecordFields operator[](const std::string& name) const {
    const std::optional<std::string_view> value = find(name);
    if (!value) {
      throw ilr::Error("it is damaged: a record has no field '" + name + "'");
    }
    return RecordFields(*value);
  }

  [[nodiscard]] Op op() const { return static_cast<Op>((*this)["op"].number(1)); }

 private:
  std::string bytes_;
};

std::int64_t ros1_nanoseconds(RecordFields& fields) {
  const std::uint64_t seconds = fields.number(4);
  return static_cast<std::int64_t>(seconds * 1000000000 + fields.number(4));
}

std::optional<JointState> ros1_joint_state(RecordFields fields) try {
  const auto length = [&] {
    const std::uint64_t claimed = fields.number(4);
    ilr::detail::require(claimed <= longest_list, "a list is too long");
    return claimed;
  };
  JointState state;
  fields.bytes(4);  // The sequence number.
  state.stamp = ros1_nanoseconds(fields);
  fields.text();  // The frame.
  state.names.resize(length());
  for (std::string& name : state.names) {
    name = fields.text();
  }
  for (std::vector<double>& values : state.values) {
    values.resize(length());
    for (double& value : values) {
      const std::uint64_t bits = fields.number(8);
      std::memcpy(&value, &bits, sizeof value);
    }
  }
  return state;
} catch (const ilr::Error&) {
  return std::nullopt;
}

/// A header and its data. A stream that ends too soon leaves either short.
struct Ros1Record {
  std::optional<Ros1Header> header;
  std::string data;
  bool whole = false;

  static Ros1Record read(std::istream& stream) {
    const auto read_sized = [&](std::string& bytes) {
      const std::string size = read_up_to(stream, 4);
      const std::uint64_t claimed = size.size() == 4 ? RecordFields(size).number(4) : 0;
      ilr::detail::require(claimed <= largest_piece,
                           "a record has over 256 MiB, which is the limit");
      bytes = read_up_to(stream, claimed);
      return size.size() == 4 && bytes.size() == claimed;
    };
    Ros1Record record;
    // A file system may pad the file of a recorder that was killed with zeros.
    if (std::string fields; read_sized(fields) && !fields.empty()) {
      record.header.emplace(std::move(fields));
      record.whole = read_sized(record.data);
    }
    return record;
  }
};

class Ros1Records {
 public:
  explicit Ros1Records(Bag& bag) : bag_(&bag) {}

  /// Connections and messages. The index is not needed, so a bag without one reads like any other.
  void take(const Ros1Header& header, const std::string& data) {
    if (header.op() == Ros1Header::Op::connection) {
      const std::string topic(header["topic"].rest());
      if (bag_->wants(topic, std::string(Ros1Header(data)["type"].rest()), "ros1 bag")) {
        topics_[header["conn"].number(4)] = topic;
      }
    } else if (header.op() == Ros1Header::Op::message) {
      if (const auto topic = topics_.find(header["conn"].number(4)); topic != topics_.end()) {
        RecordFields time = header["time"];
        bag_->add(topic->second, ros1_nanoseconds(time), ros1_joint_state(RecordFields(data)));
      }
    }
  }

  /// Of a chunk that was `cut`, the size does not hold.
  void take_chunk(const Ros1Header& header, const std::string& data, bool cut) {
    const std::string_view compression = header["compression"].rest();
    ilr::detail::require(compression == "none" || compression == "bz2" || compression == "lz4",
                         "a chunk is packed in a way that ROS 1 does not define");
    const std::string plain =
        compression == "none"
            ? data
            : unpacked(compression == "bz2" ? Codec::bzip2 : Codec::lz4, data, bag_->budget(), cut);
    ilr::detail::require(cut || plain.size() == header["size"].number(4),
                         "it is damaged: a chunk has the wrong size");
    for (std::istringstream stream(plain); stream.peek() != EOF;) {
      const Ros1Record record = Ros1Record::read(stream);
      ilr::detail::require(cut || record.whole, "it is damaged: a record is longer than its chunk");
      if (!record.header || !record.whole) {
        return;
      }
      take(*record.header, record.data);
    }
  }

 private:
  Bag* bag_;
  std::map<std::uint64_t, std::string> topics_;
};

}  // namespace

void read_ros1(std::istream& stream, Bag& bag) {
  using ilr::detail::require;
  constexpr std::string_view magic = "#ROSBAG V2.0\n";
  require(read_up_to(stream, magic.size()) == magic,
          "it is not a ROS 1 bag of format 2.0; `rosbag fix` converts an older one");
  const Ros1Record first = Ros1Record::read(stream);
  if (!first.header || first.header->op() != Ros1Header::Op::bag) {
    throw ilr::Error("it is damaged: it does not start with a bag's header");
  }
  require(!first.header->find("encryptor"), "it is encrypted; unpack it with `rosbag decrypt`");
  // Only a recorder that closes the bag says where the index is.
  bool finished = (*first.header)["index_pos"].number(8) != 0;
  Ros1Records records(bag);
  while (stream.peek() != EOF) {
    Ros1Record record = Ros1Record::read(stream);
    if (record.header && record.header->op() == Ros1Header::Op::chunk) {
      // A chunk's length is only filled in once it is complete.
      if (!finished && record.data.empty()) {
        record.data = read_up_to(stream, largest_piece);
        record.whole = false;
      }
      records.take_chunk(*record.header, record.data, !record.whole);
    } else if (record.header && record.whole) {
      records.take(*record.header, record.data);
    }
    if (!record.whole) {
      finished = false;
      break;
    }
  }
  if (!finished) {
    bag.note_unfinished();
  }
}

}  // namespace cli
