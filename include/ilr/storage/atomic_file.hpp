#pragma once

#include <chrono>
#include <cstdio>
#include <filesystem>
#include <string>
#include <system_error>

#include "ilr/core/error.hpp"
#include "ilr/storage/file.hpp"

#if __has_include(<unistd.h>)
#include <fcntl.h>
#include <unistd.h>
#endif

namespace ilr::detail {

/// Waits until a file or a folder is on the disk, where the system can.
inline bool sync_to_disk([[maybe_unused]] const std::filesystem::path& path) {
#if __has_include(<unistd.h>)
  const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  const bool synced = descriptor >= 0 && (::fsync(descriptor) == 0 || errno == EINVAL);
  return descriptor >= 0 && ::close(descriptor) == 0 && synced;
#else
  return true;
#endif
}

/// Writes a file beside `path` and then renames it, so that a failure or a kill at any moment
/// leaves either the old file or the new one. It follows links, and keeps the old file's
/// permissions.
inline void replace_file(const std::string& path, const std::string& bytes) {
  namespace fs = std::filesystem;
  const auto failure = [&](const std::string& reason) {
    return Error("cannot write " + path + ": " + reason);
  };
  std::error_code error;
  const fs::path target = fs::weakly_canonical(fs::absolute(path, error), error);
  if (error) {
    throw failure(error.message());
  }
  const fs::file_status old = fs::status(target, error);
  if (fs::exists(old) && !fs::is_regular_file(old)) {
    throw failure("it is not a regular file");
  }
  std::string temporary;
  File file;
  for (auto number = std::chrono::steady_clock::now().time_since_epoch().count(); !file; ++number) {
    temporary = (target.parent_path() / (".ilr-" + std::to_string(number) + ".tmp")).string();
    file.reset(std::fopen(temporary.c_str(), "wbx"));
    if (!file && errno != EEXIST) {
      throw failure(last_system_error());
    }
  }
  if (fs::exists(old)) {
    fs::permissions(temporary, old.permissions(), error);
  }
  if (std::fwrite(bytes.data(), 1, bytes.size(), file.get()) == bytes.size() &&
      std::fclose(file.release()) == 0 && sync_to_disk(temporary)) {
    fs::rename(temporary, target, error);
  } else {
    error.assign(errno != 0 ? errno : EIO, std::generic_category());
  }
  if (error) {
    const std::string reason = error.message();
    file.reset();
    fs::remove(temporary, error);
    throw failure(reason);
  }
  sync_to_disk(target.parent_path());
}

}  // namespace ilr::detail
