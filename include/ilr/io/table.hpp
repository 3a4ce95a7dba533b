#pragma once

#include <filesystem>
#include <fstream>
#include <iostream>
#include <memory>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "ilr/io/row_reader.hpp"
#include "ilr/storage/file.hpp"

namespace ilr {
namespace detail {

inline std::unique_ptr<std::ifstream> open_to_read(const std::string& path) {
  if (std::error_code ignored; std::filesystem::is_directory(path, ignored)) {
    throw Error("cannot open " + path + ": it is a folder");
  }
  auto file = std::make_unique<std::ifstream>(path, std::ios::binary);
  if (!*file) {
    throw Error("cannot open " + path + ": " + last_system_error());
  }
  return file;
}

}  // namespace detail

/// Reads a table of numbers row by row, in any of the forms in docs/files.md. Errors name the file,
/// the line and the column.
class TableReader {
 public:
  /// What an attempt to read a row met.
  enum class Row { read, skipped, end };

  /// The path "-" is standard input.
  explicit TableReader(const std::string& path, const TableOptions& options = {})
      : skip_bad_rows_(options.skip_bad_rows),
        file_(path == "-" ? nullptr : detail::open_to_read(path)),
        rows_(file_ ? *file_ : std::cin, file_ ? path : "standard input", options) {}

  /// `stream` must outlive the reader. `name` is for messages.
  TableReader(std::istream& stream, std::string name, const TableOptions& options = {})
      : skip_bad_rows_(options.skip_bad_rows), rows_(stream, std::move(name), options) {}

  /// The number in the file, whether or not they are read.
  [[nodiscard]] int columns() const { return rows_.columns(); }
  /// One for each column, or none without a header.
  [[nodiscard]] const std::vector<std::string>& names() const { return rows_.names(); }
  /// Whether the last row had no line ending, so that its last number may have been cut short.
  [[nodiscard]] bool ends_abruptly() const { return ends_abruptly_; }

  /// Reads the `chosen` columns of the next row into `values`. The others may hold anything.
  Row next(const std::vector<int>& chosen, double* values) {
    if (!rows_.next()) {
      return Row::end;
    }
    const std::string fault = rows_.fault().empty() ? convert(chosen, values) : rows_.fault();
    if (!fault.empty() && !skip_bad_rows_) {
      throw Error(rows_.located(fault) + " (--skip-bad-rows leaves such rows out)");
    }
    ends_abruptly_ = fault.empty() && !rows_.line().ended;
    return fault.empty() ? Row::read : Row::skipped;
  }

 private:
  /// Returns what is wrong with a value, or nothing.
  std::string convert(const std::vector<int>& chosen, double* values) {
    for (const int j : chosen) {
      detail::require(j >= 0 && j < columns(), "a chosen column does not exist");
      const std::string& field = rows_.fields()[j];
      const std::optional<double> value = rows_.number(field);
      if (!value) {
        return rows_.column(j) + (field.empty()
                                      ? "the value is missing"
                                      : "'" + field.substr(0, 40) + "' is not a finite number");
      }
      *values++ = *value;
    }
    return {};
  }

  bool skip_bad_rows_;
  std::unique_ptr<std::ifstream> file_;
  detail::RowReader rows_;
  bool ends_abruptly_ = false;
};

/// What `read_table` gives.
struct Table {
  RowMatrix values;                ///< One row for each of the file's.
  std::vector<std::string> names;  ///< One for each column, or none.
  Index skipped_rows = 0;          ///< Under `TableOptions::skip_bad_rows`.
};

/// Reads all rows and columns that are left.
inline Table read_table(TableReader& reader) {
  std::vector<int> all(reader.columns());
  std::iota(all.begin(), all.end(), 0);
  Table table{{}, reader.names(), 0};
  std::vector<double> values;
  Index rows = 0;
  for (auto row = TableReader::Row::read; row != TableReader::Row::end;) {
    values.resize((rows + 1) * all.size());
    row = reader.next(all, &values[rows * all.size()]);
    rows += row == TableReader::Row::read ? 1 : 0;
    table.skipped_rows += row == TableReader::Row::skipped ? 1 : 0;
  }
  table.values = Eigen::Map<const RowMatrix>(values.data(), rows, reader.columns());
  return table;
}

/// Reads a whole file, or standard input for the path "-".
inline Table read_table(const std::string& path, const TableOptions& options = {}) {
  TableReader reader(path, options);
  return read_table(reader);
}

}  // namespace ilr
