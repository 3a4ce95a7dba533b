#pragma once

#include <filesystem>
#include <fstream>
#include <iostream>
#include <memory>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "ilr/io/dialect.hpp"
#include "ilr/storage/file.hpp"

namespace ilr {

/// Reads a table of numbers row by row, in any of the forms in docs/data.md. Errors name the file,
/// the line and the column.
class TableReader {
 public:
  enum class Row { read, skipped, end };

  /// The path "-" is standard input.
  explicit TableReader(const std::string& path, const TableOptions& options = {})
      : name_(path == "-" ? "standard input" : path), options_(options) {
    if (path != "-") {
      std::error_code ignored;
      if (std::filesystem::is_directory(path, ignored)) {
        throw Error("cannot open " + path + ": it is a folder");
      }
      file_ = std::make_unique<std::ifstream>(path, std::ios::binary);
      if (!*file_) {
        throw Error("cannot open " + path + ": " + detail::last_system_error());
      }
    }
    start(file_ ? *file_ : std::cin);
  }

  /// `stream` must outlive the reader. `name` is for messages.
  TableReader(std::istream& stream, std::string name, const TableOptions& options = {})
      : name_(std::move(name)), options_(options) {
    start(stream);
  }

  [[nodiscard]] int columns() const { return dialect_.columns; }
  /// One for each column, or none without a header.
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  /// Whether the last row had no line ending, so that its last number may have been cut short.
  [[nodiscard]] bool ends_abruptly() const { return ends_abruptly_; }

  /// Reads the `chosen` columns of the next row into `values`. The others may hold anything.
  Row next(const std::vector<int>& chosen, double* values) {
    do {
      if (!next_line()) {
        return Row::end;
      }
      detail::split_fields(line_.text, dialect_.separator, fields_);
      fields_.resize(detail::filled_size(fields_));
    } while (fields_.empty() || detail::is_comment(line_.text) || fields_ == names_);
    const std::string fault = convert(chosen, values);
    if (!fault.empty() && !options_.skip_bad_rows) {
      throw Error(name_ + ", line " + std::to_string(line_.number) + ", " + fault +
                  " (--skip-bad-rows leaves such rows out)");
    }
    ends_abruptly_ = fault.empty() && !line_.ended;
    return fault.empty() ? Row::read : Row::skipped;
  }

 private:
  template <class Action>
  auto naming_the_file(const Action& action) {
    try {
      return action();
    } catch (const Error& error) {
      throw Error(name_ + ": " + error.what());
    }
  }

  void start(std::istream& stream) {
    detail::require(options_.decimal == 0 || options_.decimal == '.' || options_.decimal == ',',
                    "the decimal mark must be '.' or ','");
    naming_the_file([&] {
      constexpr int lines_to_study = 300;
      lines_ = std::make_unique<detail::LineReader>(stream);
      for (int studied = 0; studied < lines_to_study && lines_->next(line_);) {
        if (line_.number > options_.skip_lines && !detail::trimmed(line_.text).empty()) {
          studied += detail::is_comment(line_.text) ? 0 : 1;
          head_.push_back(line_);
        }
      }
      dialect_ = detail::detect_dialect(head_, options_);
    });
    detail::Preamble preamble = detail::find_preamble(head_, dialect_);
    detail::adopt_empty_columns(head_, preamble, dialect_);
    next_of_head_ = preamble.lines;
    names_ = std::move(preamble.names);
  }

  bool next_line() {
    if (next_of_head_ < head_.size()) {
      line_ = std::move(head_[next_of_head_++]);
      return true;
    }
    return naming_the_file([&] { return lines_->next(line_); });
  }

  [[nodiscard]] std::string column(int j) const {
    const bool named = j < detail::size_of(names_) && !names_[j].empty();
    return "column " + std::to_string(j + 1) + (named ? " (" + names_[j] + "): " : ": ");
  }

  /// Returns what is wrong with the row, or nothing.
  std::string convert(const std::vector<int>& chosen, double* values) {
    const int size = detail::size_of(fields_);
    const auto separators = std::count(line_.text.begin(), line_.text.end(), dialect_.separator);
    const bool empty_at_end =
        size < columns() && dialect_.separator != ' ' && separators + 1 >= columns();
    if (size != columns() && !(empty_at_end && line_.ended)) {
      return column(std::min(size, columns())) +
             (size < columns() && !line_.ended ? "the last line is cut short, with "
                                               : "the row has ") +
             std::to_string(size) + " values where the others have " + std::to_string(columns());
    }
    fields_.resize(columns());
    if (last_number_is_cut()) {
      return column(columns() - 1) + "the last line is cut short, within '" + fields_.back() + "'";
    }
    for (const int j : chosen) {
      detail::require(j >= 0 && j < columns(), "a chosen column does not exist");
      const std::string& field = fields_[j];
      const std::size_t mark =
          dialect_.decimal == 0 ? field.find_first_of(".,") : std::string::npos;
      const char decimal = mark != std::string::npos ? field[mark] : dialect_.decimal;
      const std::optional<double> value = detail::parse_number(field, decimal != 0 ? decimal : '.');
      if (!value) {
        return column(j) + (field.empty() ? "the value is missing"
                                          : "'" + field.substr(0, 40) + "' is not a finite number");
      }
      dialect_.decimal = decimal;
      *values++ = *value;
    }
    return {};
  }

  /// A logger that always writes as many decimals gives away a number that was cut.
  bool last_number_is_cut() {
    constexpr int rows_to_be_sure = 20;
    const std::string& last = fields_.back();
    const std::size_t decimals = last.size() - std::min(last.find_first_of(".,"), last.size());
    if (!line_.ended) {
      return rows_alike_ >= rows_to_be_sure && decimals < decimals_;
    }
    rows_alike_ =
        rows_alike_ == 0 || (rows_alike_ > 0 && decimals == decimals_) ? rows_alike_ + 1 : -1;
    decimals_ = decimals;
    return false;
  }

  std::string name_;
  TableOptions options_;
  std::unique_ptr<std::ifstream> file_;
  std::unique_ptr<detail::LineReader> lines_;
  std::vector<detail::Line> head_;
  std::size_t next_of_head_ = 0;
  detail::Dialect dialect_;
  std::vector<std::string> names_;
  detail::Line line_;
  std::vector<std::string> fields_;
  bool ends_abruptly_ = false;
  std::size_t decimals_ = 0;
  long long rows_alike_ = 0;  ///< −1 once two rows have differed.
};

struct Table {
  RowMatrix values;
  std::vector<std::string> names;  ///< One for each column, or none.
  Index skipped_rows = 0;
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
