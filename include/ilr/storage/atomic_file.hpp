#pragma once

#include <chrono>
#include <cstdio>
#include <filesystem>
#include <string>
#include <system_error>

#include "ilr/core/error.hpp"
#include "ilr/storage/file.hpp"

// MinGW has <unistd.h> too, but without these calls.
#if defined(__unix__) || defined(__APPLE__)
#define ILR_POSIX_FILES 1
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#elif defined(_WIN32)
#include <fcntl.h>
#include <io.h>
#include <sys/stat.h>
#endif

namespace ilr::detail {

/// Waits until a file or a folder is on the disk, where the system can.
inline bool sync_to_disk([[maybe_unused]] const std::filesystem::path& path) {
#ifdef ILR_POSIX_FILES
  const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  const bool synced = descriptor >= 0 && (::fsync(descriptor) == 0 || errno == EINVAL);
  return descriptor >= 0 && ::close(descriptor) == 0 && synced;
#else
  return true;
#endif
}

/// The file that `path` names after all links, even if the last one points at nothing yet.
inline std::filesystem::path end_of_links(const std::string& path, std::error_code& error) {
  namespace fs = std::filesystem;
  constexpr int most_links = 40;
  fs::path target = fs::absolute(path, error);
  std::error_code missing;
  for (int links = 0; !error && fs::is_symlink(fs::symlink_status(target, missing)); ++links) {
    target = target.parent_path() / fs::read_symlink(target, error);
    if (links == most_links) {
      error = std::make_error_code(std::errc::too_many_symbolic_link_levels);
    }
  }
  return target;
}

/// Whether an existing file is protected. A rename would replace it all the same, and the system
/// lets an administrator write even to one that is marked read-only.
inline bool is_read_only([[maybe_unused]] const std::filesystem::path& path,
                         std::filesystem::perms mode) {
  using std::filesystem::perms;
#ifdef ILR_POSIX_FILES
  if (::faccessat(AT_FDCWD, path.c_str(), W_OK, AT_EACCESS) != 0 && errno == EACCES) {
    return true;
  }
#endif
  return (mode & (perms::owner_write | perms::group_write | perms::others_write)) == perms::none;
}

/// Gives `file` the owner and group of `old`. Only an administrator may give a file away, so for
/// anyone else this keeps the group alone. Returns whether that much was allowed.
inline bool copy_owner([[maybe_unused]] const std::filesystem::path& old,
                       [[maybe_unused]] std::FILE* file) {
#ifdef ILR_POSIX_FILES
  struct stat status {};
  return ::stat(old.c_str(), &status) == 0 &&
         (::fchown(::fileno(file), status.st_uid, status.st_gid) == 0 ||
          ::fchown(::fileno(file), static_cast<uid_t>(-1), status.st_gid) == 0);
#else
  return true;
#endif
}

/// Null if the file cannot be made, or is there already.
inline File create_new(const std::string& path) {
#ifdef _WIN32
  // The older C library that MinGW may use has no mode "x".
  const int descriptor =
      ::_open(path.c_str(), _O_WRONLY | _O_CREAT | _O_EXCL | _O_BINARY, _S_IREAD | _S_IWRITE);
  return File(descriptor >= 0 ? ::_fdopen(descriptor, "wb") : nullptr);
#else
  return File(std::fopen(path.c_str(), "wbx"));
#endif
}

/// Writes a file beside `path` and then renames it, so that a failure or a kill at any moment
/// leaves either the old file or the new one. It follows links, and keeps the old file's
/// owner and permissions. `write` is given the open file, and returns whether it succeeded.
template <class Write>
void replace_file_by(const std::string& path, const Write& write) {
  namespace fs = std::filesystem;
  const auto failure = [&](const std::string& reason) {
    return Error("cannot write " + path + ": " + reason);
  };
  std::error_code error;
  const fs::path target = end_of_links(path, error);
  if (error) {
    throw failure(error.message());
  }
  const fs::file_status old = fs::status(target, error);
  if (fs::exists(old) && !fs::is_regular_file(old)) {
    throw failure("it is not a regular file");
  }
  if (fs::exists(old) && is_read_only(target, old.permissions())) {
    throw failure("it is read-only");
  }
  std::string temporary;
  File file;
  for (auto number = std::chrono::steady_clock::now().time_since_epoch().count(); !file; ++number) {
    temporary = (target.parent_path() / (".ilr-" + std::to_string(number) + ".tmp")).string();
    file = create_new(temporary);
    if (!file && errno != EEXIST) {
      throw failure(last_system_error());
    }
  }
  if (fs::exists(old)) {
    copy_owner(target, file.get());
    fs::permissions(temporary, old.permissions(), error);
  }
  if (write(file.get()) && std::fclose(file.release()) == 0 && sync_to_disk(temporary)) {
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

inline void replace_file(const std::string& path, const std::string& bytes) {
  replace_file_by(path, [&](std::FILE* file) {
    return std::fwrite(bytes.data(), 1, bytes.size(), file) == bytes.size();
  });
}

}  // namespace ilr::detail
