#include "cli/containers/bag_files.hpp"

#include <algorithm>
#include <fstream>
#include <optional>
#include <utility>

#include "cli/containers/bag.hpp"
#include "cli/messages.hpp"

#ifdef ILR_WITH_YAML
#include <yaml-cpp/yaml.h>
#endif

namespace cli {
namespace {

namespace fs = std::filesystem;

/// 0 for a file that is not there.
std::uint64_t size_on_disk(const std::string& path) {
  std::error_code error;
  const std::uintmax_t size = fs::file_size(path, error);
  return error ? 0 : size;
}

void read_into(Bag& bag, Input& input) {
  const std::string& path = input.file();
  if (input.open_frame()) {
    warn(input.name() +
         ": its packed data have no end, so all that is there is used. rosbag2 leaves them so when "
         "a file's size is a multiple of 128 KiB, and then nothing is lost");
  }
  // A packed file has been held to its own limit.
  bag.budget().saw(size_on_disk(path) / (path == input.name() ? 1 : 10));
  if (input.format() == Format::mcap) {
    std::ifstream file(path, std::ios::binary);
    read_mcap(file, size_on_disk(path), bag);
  } else if (input.format() == Format::ros1) {
    std::ifstream file(path, std::ios::binary);
    read_ros1(file, bag);
  } else {
    ilr::detail::require(input.format() == Format::sqlite,
                         "it is neither an MCAP nor an SQLite file");
    read_sqlite(path, bag);
  }
}

/// The name of a part of a bag, without its folder and whether or not it is packed.
std::string part_named(const fs::path& file) {
  return (file.extension() == ".zstd" ? file.stem() : file.filename()).string();
}

#ifdef ILR_WITH_YAML
constexpr const char* why_unread = "it is damaged";
#else
constexpr const char* why_unread = "this build cannot read it without yaml-cpp";
#endif

/// The parts that a bag's description lists. Nothing if it cannot be read.
std::optional<Names> listed_parts([[maybe_unused]] const std::string& metadata) {
#ifdef ILR_WITH_YAML
  try {
    Names parts;
    const YAML::Node bag = YAML::LoadFile(metadata)["rosbag2_bagfile_information"];
    for (const auto& file : bag["relative_file_paths"]) {
      parts.push_back(part_named(file.as<std::string>()));
    }
    return parts;
  } catch (const std::exception&) {
    return std::nullopt;
  }
#else
  return std::nullopt;
#endif
}

void warn_of_missing_parts(const std::string& metadata, const Names& present) {
  const std::optional<Names> wanted =
      size_on_disk(metadata) < largest_piece / 16 ? listed_parts(metadata) : std::nullopt;
  if (!wanted) {
    warn(metadata + ": " + why_unread + ", so a missing part of the bag would go unnoticed");
    return;
  }
  Names missing;
  std::copy_if(wanted->begin(), wanted->end(), std::back_inserter(missing), [&](const auto& part) {
    return std::find(present.begin(), present.end(), part) == present.end();
  });
  if (!missing.empty()) {
    warn(metadata +
         " lists files that are not there, so their messages are missing: " + listed(missing));
  }
}

/// Opens the parts of a bag, one after another.
class PartOpener {
 public:
  /// Nothing for an empty part. If it is there both plain and packed, the recorder or the player
  /// may have been killed while it made one from the other, so the longer counts.
  std::optional<Input> open(const std::string& plain) {
    const std::uint64_t plain_size = size_on_disk(plain);
    std::optional<Input> packed;
    try {
      packed = unpack(plain + ".zstd");
    } catch (const ilr::Error&) {
      if (plain_size == 0) {
        throw;
      }
    }
    if (packed && size_on_disk(packed->file()) > plain_size) {
      if (plain_size > 0) {
        warn(plain + " is only partly unpacked, so " + packed->name() + " is read");
      }
      return packed;
    }
    return plain_size > 0 ? std::optional(Input(plain)) : std::nullopt;
  }

 private:
  std::optional<Input> unpack(const std::string& path) {
    if (size_on_disk(path) == 0) {
      return std::nullopt;
    }
    Input input(path, std::exchange(open_frame_, nullptr));
    naming(path, [&] { input.file(); });
    open_frame_ = input.open_frame();
    return input;
  }

  /// rosbag2 packs all parts with one compressor, so the next goes on with a frame that is left
  /// open.
  std::shared_ptr<Unpacker> open_frame_;
};

}  // namespace

std::vector<RawTable> read_bag(Input& input, const Names& topics) {
  Bag bag(input.name(), topics, size_on_disk(input.name()) + size_on_disk(input.name() + "-wal"));
  read_into(bag, input);
  return std::move(bag).finish();
}

std::vector<RawTable> read_bag_folder(const std::string& path, const Names& topics) {
  Names parts;
  std::uint64_t size = 0;
  for (const auto& entry : fs::directory_iterator(path)) {
    if (is_bag_part(entry.path()) && !is_mac_companion(entry.path())) {
      parts.push_back(part_named(entry.path()));
    }
    size += size_on_disk(entry.path().string());
  }
  ilr::detail::require(!parts.empty(),
                       "it is a folder, but no ROS 2 bag: it has no .db3 or .mcap file");
  // bag_9 comes before bag_10.
  std::sort(parts.begin(), parts.end(), [](const std::string& a, const std::string& b) {
    return std::pair(a.size(), a) < std::pair(b.size(), b);
  });
  parts.erase(std::unique(parts.begin(), parts.end()), parts.end());
  Bag bag(path, topics, size);
  if (const fs::path metadata = fs::path(path) / "metadata.yaml"; fs::exists(metadata)) {
    warn_of_missing_parts(metadata.string(), parts);
  } else {
    bag.note_unfinished();
  }
  PartOpener opener;
  for (const std::string& part : parts) {
    if (std::optional<Input> input = opener.open((fs::path(path) / part).string())) {
      naming(input->name(), [&] { read_into(bag, *input); });
    } else {
      bag.note_unfinished();
    }
  }
  return std::move(bag).finish();
}

}  // namespace cli
