#pragma once

#include <filesystem>
#include <istream>
#include <memory>
#include <new>
#include <string>
#include <vector>

#include "cli/containers/unpack.hpp"

namespace cli {

enum class Format { text, matlab, npy, npz, sqlite, mcap, ros1, json };

inline bool is_bag(Format format) {
  return format == Format::sqlite || format == Format::mcap || format == Format::ros1;
}

/// A folder that is removed with all it holds.
class TemporaryFolder {
 public:
  TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();
  [[nodiscard]] std::string operator/(const char* name) const { return path_ / name; }

 private:
  std::filesystem::path path_;
};

/// An open file, unpacked if it was packed, whose format is known from its first bytes.
class Input {
 public:
  /// `path` is a file, FILE:VARIABLE, or "-". Throws, naming it, if it is of a kind that is not
  /// read. Unless it has a codec's mark of its own, it goes on with the `open_frame` of another
  /// file.
  explicit Input(const std::string& path, std::shared_ptr<Unpacker> open_frame = nullptr);

  [[nodiscard]] Format format() const { return format_; }
  /// For messages.
  [[nodiscard]] const std::string& name() const { return name_; }
  /// What followed the colon.
  [[nodiscard]] const std::string& variable() const { return variable_; }
  Budget& budget() { return *budget_; }
  /// The bytes from the start.
  std::istream& stream() { return *streams_.back(); }
  /// A plain file with those bytes, for a reader that seeks. Use this or `stream`.
  const std::string& file();
  /// Once a packed bag has been read: its last frame, if that has no end. Otherwise null.
  [[nodiscard]] std::shared_ptr<Unpacker> open_frame() const {
    return unpacker_ && !unpacker_->whole ? unpacker_ : nullptr;
  }

 private:
  std::string name_;
  std::string variable_;
  std::string file_;  ///< Empty if the bytes are in no plain file.
  std::unique_ptr<Budget> budget_;
  std::shared_ptr<Unpacker> unpacker_;                  ///< Null if it is not packed.
  std::vector<std::unique_ptr<std::istream>> streams_;  ///< Each reads the one before.
  std::unique_ptr<TemporaryFolder> spool_;
  Format format_ = Format::text;
};

/// Whether a file is one of those in which macOS keeps another's attributes.
bool is_mac_companion(const std::filesystem::path& path);

/// Whether a file has the name of a part of a ROS 2 bag, packed or not.
bool is_bag_part(const std::filesystem::path& path);

/// The file that a path on the command line names.
std::string file_of(const std::string& path);

/// Runs `action`, and puts `name` before the message of any error that lacks it.
template <class Action>
auto naming(const std::string& name, const Action& action) {
  try {
    return action();
  } catch (const ilr::Error& error) {
    const std::string message = error.what();
    throw ilr::Error(message.find(name) == 0 ? message : name + ": " + message);
  } catch (const std::bad_alloc&) {
    throw ilr::Error(name + ": there is not enough memory for it");
  }
}

}  // namespace cli
