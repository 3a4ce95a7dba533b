// The SQLite storage of ROS 2 bags.

#include <fstream>
#include <map>
#include <memory>
#include <optional>

#include "cli/containers/bag.hpp"
#include "cli/containers/input.hpp"

#ifdef ILR_WITH_SQLITE
#include <sqlite3.h>
#endif

namespace cli {

#ifdef ILR_WITH_SQLITE
namespace {

class Database {
 public:
  /// It may only write to a file that is `own`, to recover it from its journal.
  Database(const std::string& path, bool own, std::uintmax_t size)
      : steps_left_(1000 + size / 100) {
    std::string address = "file:";
    for (const char c : std::filesystem::absolute(path).string()) {
      address += c == '%' ? "%25" : (c == '?' ? "%3f" : (c == '#' ? "%23" : std::string(1, c)));
    }
    sqlite3* opened = nullptr;
    const int result = sqlite3_open_v2(
        (address + (own ? "" : "?immutable=1")).c_str(), &opened,
        SQLITE_OPEN_URI | (own ? SQLITE_OPEN_READWRITE : SQLITE_OPEN_READONLY), nullptr);
    handle_.reset(opened);
    if (result != SQLITE_OK) {
      throw failure();
    }
    // A database can hold views that never end, and pages that point at each other.
    sqlite3_limit(opened, SQLITE_LIMIT_LENGTH,
                  static_cast<int>(std::min<std::uintmax_t>(size + 1000, largest_piece)));
    sqlite3_db_config(opened, SQLITE_DBCONFIG_ENABLE_VIEW, 0, nullptr);
    sqlite3_db_config(opened, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, nullptr);
    sqlite3_progress_handler(
        opened, 1000, [](void* left) { return --*static_cast<std::uintmax_t*>(left) == 0 ? 1 : 0; },
        &steps_left_);
    // With this, SQLite reads what there is of a file that is shorter than its header says.
    sqlite3_db_config(opened, SQLITE_DBCONFIG_WRITABLE_SCHEMA, 1, nullptr);
  }
  Database(const Database&) = delete;
  Database& operator=(const Database&) = delete;
  ~Database() = default;

  /// Returns SQLite's last result, which is SQLITE_DONE after the last row.
  template <class Use>
  int for_each_row(const std::string& query, const Use& use) {
    sqlite3_stmt* prepared = nullptr;
    int result = sqlite3_prepare_v2(handle_.get(), query.c_str(), -1, &prepared, nullptr);
    const std::unique_ptr<sqlite3_stmt, decltype(&sqlite3_finalize)> statement(prepared,
                                                                               &sqlite3_finalize);
    while ((result == SQLITE_OK || result == SQLITE_ROW) &&
           (result = sqlite3_step(prepared)) == SQLITE_ROW) {
      use(prepared);
    }
    return result;
  }

  [[nodiscard]] ilr::Error failure() const {
    return ilr::Error{std::string("this SQLite file is damaged, or no ROS 2 bag: ") +
                      sqlite3_errmsg(handle_.get())};
  }

 private:
  std::unique_ptr<sqlite3, decltype(&sqlite3_close)> handle_{nullptr, &sqlite3_close};
  std::uintmax_t steps_left_;
};

std::string column_bytes(sqlite3_stmt* row, int column) {
  const auto* bytes = static_cast<const char*>(sqlite3_column_blob(row, column));
  return bytes == nullptr ? "" : std::string(bytes, sqlite3_column_bytes(row, column));
}

/// Whether the file has fewer pages than its header counts.
bool lacks_pages(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  const std::string header = read_up_to(file, 32);
  const auto big_endian = [&](std::size_t at, std::size_t size) {
    std::uintmax_t value = 0;
    for (const char byte : header.substr(std::min(at, header.size()), size)) {
      value = value << 8U | static_cast<unsigned char>(byte);
    }
    return value;
  };
  const std::uintmax_t page_size = big_endian(16, 2) == 1 ? 65536 : big_endian(16, 2);
  return page_size * big_endian(28, 4) > std::filesystem::file_size(path);
}

}  // namespace

void read_sqlite(const std::string& path, Bag& bag) {
  namespace fs = std::filesystem;
  // Recovering from a journal writes, so it is done on a copy.
  std::optional<TemporaryFolder> copy;
  std::uintmax_t size = fs::file_size(path);
  for (const std::string suffix : {"-wal", "-journal"}) {
    if (std::error_code none; fs::file_size(path + suffix, none) > 0 && !none && !copy) {
      copy.emplace();
      for (const std::string& part : {std::string(), suffix}) {
        fs::copy_file(path + part, *copy / "bag" + part);
        fs::permissions(*copy / "bag" + part, fs::perms::owner_write, fs::perm_options::add);
      }
      size += fs::file_size(path + suffix);
    }
  }
  const bool cut = lacks_pages(path);
  if (copy || cut) {
    bag.note_unfinished();
  }
  Database database(copy ? *copy / "bag" : path, copy.has_value(), size);
  std::map<sqlite3_int64, std::string> topics;
  std::string ids;
  if (database.for_each_row(
          "SELECT id, name, type, serialization_format FROM topics", [&](sqlite3_stmt* row) {
            if (bag.wants(column_bytes(row, 1), column_bytes(row, 2), column_bytes(row, 3))) {
              topics[sqlite3_column_int64(row, 0)] = column_bytes(row, 1);
              ids += (ids.empty() ? "" : ",") + std::to_string(sqlite3_column_int64(row, 0));
            }
          }) != SQLITE_DONE) {
    throw database.failure();
  }
  const int result = database.for_each_row(
      "SELECT topic_id, timestamp, data FROM messages NOT INDEXED WHERE topic_id IN (" + ids + ")",
      [&](sqlite3_stmt* row) {
        const std::string message = column_bytes(row, 2);
        bag.budget().spend(static_cast<double>(message.size()));
        // The rows of a page that was cut read as zeros.
        if (!cut || message.find_first_not_of('\0') != std::string::npos) {
          bag.add_cdr(topics[sqlite3_column_int64(row, 0)], sqlite3_column_int64(row, 1), message);
        }
      });
  if (result != SQLITE_DONE && !(cut && result == SQLITE_CORRUPT)) {
    throw database.failure();
  }
}
#else
void read_sqlite(const std::string& /*path*/, Bag& /*bag*/) {
  throw ilr::Error("this build cannot read SQLite bags; install sqlite3 and build again");
}
#endif

}  // namespace cli
