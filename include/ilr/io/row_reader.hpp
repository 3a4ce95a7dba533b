#pragma once

#include <algorithm>
#include <istream>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "ilr/io/dialect.hpp"

namespace ilr::detail {

/// The rows of a table as text, below its titles and header.
class RowReader {
 public:
  /// `stream` must outlive the reader. `name` is for messages. With `widest`, rows that carry
  /// names may differ in width, and the widest common kind sets the columns.
  RowReader(std::istream& stream, std::string name, const TableOptions& options,
            bool widest = false)
      : name_(std::move(name)), lines_(naming_the_file([&] { return LineReader(stream); })) {
    require(options.decimal == 0 || options.decimal == '.' || options.decimal == ',',
            "the decimal mark must be '.' or ','");
    naming_the_file([&] {
      constexpr int lines_to_study = 300;
      for (int studied = 0; studied < lines_to_study && read_line();) {
        if (line_.number > options.skip_lines && !trimmed(line_.text).empty()) {
          studied += is_comment(line_.text) ? 0 : 1;
          head_.push_back(line_);
        }
      }
      dialect_ = detect_dialect(head_, options);
    });
    if (widest) {
      adopt_widest_named_rows(head_, dialect_);
    }
    Preamble preamble = find_preamble(head_, dialect_);
    adopt_empty_columns(head_, preamble, dialect_);
    next_of_head_ = preamble.lines;
    names_ = std::move(preamble.names);
    units_ = std::move(preamble.units);
    passed_line_ = preamble.passed_line;
  }

  [[nodiscard]] int columns() const { return dialect_.columns; }
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  /// One for each column, or none.
  [[nodiscard]] const std::vector<std::string>& units() const { return units_; }
  /// The number of the first line below the header that was taken for a title or for units, or 0.
  [[nodiscard]] long long passed_line() const { return passed_line_; }
  [[nodiscard]] const Line& line() const { return line_; }
  /// One for each column, if the row has no `fault`.
  [[nodiscard]] const std::vector<std::string>& fields() const { return fields_; }
  /// What is wrong with the row's shape, or nothing.
  [[nodiscard]] const std::string& fault() const { return fault_; }

  /// Returns false at the end.
  bool next() {
    do {
      if (!next_line()) {
        return false;
      }
      split_fields(line_.text, dialect_.separator, fields_);
      fields_.resize(filled_size(fields_));
    } while (fields_.empty() || is_comment(line_.text) || fields_ == names_);
    fault_ = shape_fault();
    return true;
  }

  /// The first number with a decimal mark settles it, if the first lines did not.
  std::optional<double> number(std::string_view field) {
    const std::size_t mark = dialect_.decimal == 0 ? field.find_first_of(".,") : std::string::npos;
    const char decimal = mark != std::string::npos ? field[mark] : dialect_.decimal;
    const std::optional<double> value = parse_number(field, decimal != 0 ? decimal : '.');
    dialect_.decimal = value ? decimal : dialect_.decimal;
    return value;
  }

  /// The start of a message about a column.
  [[nodiscard]] std::string column(int j) const {
    const bool named = j < size_of(names_) && !names_[j].empty();
    return "column " + std::to_string(j + 1) + (named ? " (" + names_[j] + "): " : ": ");
  }

  /// A fault of this row, with its file and line.
  [[nodiscard]] std::string located(const std::string& fault) const {
    return name_ + ", line " + std::to_string(line_.number) + ", " + fault;
  }

 private:
  template <class Action>
  std::invoke_result_t<Action> naming_the_file(const Action& action) {
    try {
      return action();
    } catch (const Error& error) {
      throw Error(name_ + ": " + error.what());
    }
  }

  /// NumPy breaks a long list over several lines, also within a quoted cell. They count as one.
  bool read_line() {
    const auto is_open = [](std::string_view text) {
      const std::string_view cell = text.substr(std::min(text.rfind('"'), text.size()));
      return (starts_with(cell, "\"[") || starts_with(cell, "\"array(")) &&
             std::count(text.begin(), text.end(), '"') % 2 == 1;
    };
    const bool found = lines_.next(line_);
    Line more;
    for (int joined = 0; found && joined < 1000 && is_open(line_.text) && lines_.next(more);
         ++joined) {
      require(line_.text.size() + more.text.size() < longest_line,
              "a row is longer than 16 MiB, so this is not a table");
      line_.text += ' ' + more.text;
      line_.ended = more.ended;
    }
    return found;
  }

  bool next_line() {
    if (next_of_head_ < head_.size()) {
      line_ = std::move(head_[next_of_head_++]);
      return true;
    }
    return naming_the_file([&] { return read_line(); });
  }

  std::string shape_fault() {
    const int size = size_of(fields_);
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
  LineReader lines_;
  std::vector<Line> head_;
  std::size_t next_of_head_ = 0;
  Dialect dialect_;
  std::vector<std::string> names_;
  std::vector<std::string> units_;
  long long passed_line_ = 0;
  Line line_;
  std::vector<std::string> fields_;
  std::string fault_;
  std::size_t decimals_ = 0;
  long long rows_alike_ = 0;  ///< −1 once two rows have differed.
};

}  // namespace ilr::detail
