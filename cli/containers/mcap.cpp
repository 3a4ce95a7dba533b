// The MCAP container, as mcap.dev/spec defines it.

#include <algorithm>
#include <ilr/storage/bytes.hpp>
#include <map>

#include "cli/containers/bag.hpp"
#include "cli/containers/record_fields.hpp"
#include "cli/containers/unpack.hpp"

namespace cli {
namespace {

constexpr std::string_view mcap_magic = "\x89MCAP0\r\n";
constexpr std::size_t record_header_size = 9;

enum class Opcode {
  none = 0,
  footer = 2,
  schema = 3,
  channel = 4,
  message = 5,
  chunk = 6,
  data_end = 15
};

class McapRecords {
 public:
  explicit McapRecords(Bag& bag) : bag_(&bag) {}

  /// Schemas, channels and messages. Other records are passed over, as the specification asks.
  void take(Opcode opcode, RecordFields fields) {
    if (opcode == Opcode::schema) {
      const std::uint64_t id = fields.number(2);
      types_[id] = fields.text().substr(0, 200);
    } else if (opcode == Opcode::channel) {
      const std::uint64_t id = fields.number(2);
      const std::string& type = types_[fields.number(2)];
      const std::string topic = fields.text();
      if (bag_->wants(topic, type, fields.text())) {
        topics_[id] = topic;
      }
    } else if (opcode == Opcode::message) {
      const auto topic = topics_.find(fields.number(2));
      fields.bytes(4);  // The sequence number.
      const auto received = static_cast<std::int64_t>(fields.number(8));
      fields.bytes(8);  // The time of publishing.
      if (topic != topics_.end()) {
        bag_->add_cdr(topic->second, received, fields.rest());
      }
    }
  }

  /// Of a chunk that was `cut`, neither its sizes nor its checksum hold.
  void take_chunk(RecordFields fields, bool cut) {
    fields.bytes(16);  // The times of its first and last message.
    const std::uint64_t size = fields.number(8);
    const std::uint64_t checksum = fields.number(4);
    const std::string compression = fields.text();
    const std::uint64_t packed_size = fields.number(8);
    std::string_view records =
        cut ? fields.rest().substr(0, packed_size) : fields.bytes(packed_size);
    ilr::detail::require(cut || size <= largest_piece,
                         "a chunk claims over 256 MiB, which is the limit");
    std::string plain;
    if (!compression.empty()) {
      ilr::detail::require(compression == "zstd" || compression == "lz4",
                           "a chunk is packed in a way that MCAP does not define");
      plain =
          unpacked(compression == "zstd" ? Codec::zstd : Codec::lz4, records, bag_->budget(), cut);
      records = plain;
    }
    ilr::detail::require(cut || (records.size() == size &&
                                 (checksum == 0 || checksum == ilr::detail::crc32(records))),
                         "it is damaged: a chunk has the wrong size or checksum");
    for (RecordFields chunk(records); chunk.rest().size() >= (cut ? record_header_size : 1);) {
      const auto opcode = static_cast<Opcode>(chunk.number(1));
      const std::uint64_t length = chunk.number(8);
      if (cut && (length > chunk.rest().size() || opcode == Opcode::none)) {
        return;
      }
      take(opcode, RecordFields(chunk.bytes(length)));
    }
  }

 private:
  Bag* bag_;
  std::map<std::uint64_t, std::string> types_;
  std::map<std::uint64_t, std::string> topics_;
};

}  // namespace

void read_mcap(std::istream& stream, std::uint64_t size, Bag& bag) {
  using ilr::detail::require;
  const auto bytes_at = [&](std::uint64_t offset) {
    stream.seekg(static_cast<std::streamoff>(offset));
    return read_up_to(stream, mcap_magic.size());
  };
  const bool finished =
      size >= 2 * mcap_magic.size() && bytes_at(size - mcap_magic.size()) == mcap_magic;
  require(bytes_at(0) == mcap_magic, "it is not an MCAP file of version 0");
  if (!finished) {
    bag.note_unfinished();
  }
  McapRecords records(bag);
  // The index at the end is not needed, so an unfinished file reads like any other.
  for (std::uint64_t left = size - mcap_magic.size(); left >= record_header_size;) {
    const std::string start = read_up_to(stream, record_header_size);
    RecordFields header(start);
    const auto opcode = static_cast<Opcode>(header.number(1));
    const std::uint64_t claimed = header.number(8);
    left -= record_header_size;
    const std::uint64_t length = std::min(claimed, left);
    const bool cut = claimed > left || opcode == Opcode::none;
    require(!cut || !finished, "it is damaged: a record is invalid, or longer than the file");
    if (opcode == Opcode::data_end || opcode == Opcode::footer) {
      return;
    }
    if (opcode >= Opcode::schema && opcode <= Opcode::chunk) {
      require(length <= largest_piece, "a record has over 256 MiB, which is the limit");
      const std::string content = read_up_to(stream, length);
      constexpr std::size_t longest_chunk_header = 44;
      if (opcode == Opcode::chunk && (!cut || content.size() > longest_chunk_header)) {
        records.take_chunk(RecordFields(content), cut);
      } else if (!cut) {
        records.take(opcode, RecordFields(content));
      }
    } else {
      stream.seekg(static_cast<std::streamoff>(length), std::ios::cur);
    }
    left = cut ? 0 : left - length;
  }
  require(!finished, "it is damaged: its records do not end in a footer");
}

}  // namespace cli
