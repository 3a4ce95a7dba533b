#pragma once

#include <fstream>
#include <sstream>
#include <string>

#include "cli/containers/arrays.hpp"
#include "cli/containers/bag.hpp"
#include "cli/containers/json.hpp"
#include "cli/raw/recordings.hpp"

/// What must hold for any bytes at all. The fuzzers and the seeded property tests share it.
namespace fuzz {

/// Whether `read` refuses the bytes, or gives tables with a value in every cell.
template <class Read>
bool reads_whole_tables(const std::string& bytes, const Read& read) {
  const auto is_whole = [](const cli::RawTable& table) {
    return std::all_of(
        table.columns.begin(), table.columns.end(),
        [&](const cli::RawColumn& column) { return column.values.size() == table.places.size(); });
  };
  try {
    std::istringstream stream(bytes);
    const std::vector<cli::RawTable> tables = read(stream);
    return std::all_of(tables.begin(), tables.end(), is_whole);
  } catch (const ilr::Error&) {
    return true;
  }
}

inline bool npy_is_sound(const std::string& bytes) {
  return reads_whole_tables(bytes, [&](std::istream& stream) {
    cli::Budget budget(bytes.size());
    return cli::tables_of(cli::read_npy(stream, "", budget), "fuzz", false, budget);
  });
}

inline bool mcap_is_sound(const std::string& bytes) {
  return reads_whole_tables(bytes, [&](std::istream& stream) {
    cli::Bag bag("fuzz", {}, bytes.size());
    cli::read_mcap(stream, bytes.size(), bag);
    return std::move(bag).finish();
  });
}

inline bool ros1_is_sound(const std::string& bytes) {
  return reads_whole_tables(bytes, [&](std::istream& stream) {
    cli::Bag bag("fuzz", {}, bytes.size());
    cli::read_ros1(stream, bag);
    return std::move(bag).finish();
  });
}

inline bool json_is_sound(const std::string& bytes) {
  return reads_whole_tables(bytes, [&](std::istream& stream) {
    cli::Budget budget(bytes.size());
    return cli::read_json(stream, "fuzz", false, budget);
  });
}

/// A file of any kind is refused, or gives finite rows.
inline bool recording_is_sound(const std::string& bytes) {
  static const cli::TemporaryFolder folder;
  cli::RawOptions options;
  options.paths = {folder / "log"};
  std::ofstream(options.paths[0], std::ios::binary) << bytes;
  const std::size_t variant = bytes.size() % 16;
  options.joints = variant == 1 ? 2 : 0;
  options.positions = variant == 2 ? "2,3" : "";
  options.prepare.rate = variant == 3 ? 100 : 0;
  options.transpose = variant == 4;
  options.needs_an_arm = variant > 8;
  try {
    const cli::Log log = cli::read_recordings(options, true);
    return log.x.rows() > 0 && log.x.rows() == log.y.rows() && log.x.allFinite() &&
           log.y.allFinite();
  } catch (const ilr::Error&) {
    return true;
  }
}

}  // namespace fuzz
