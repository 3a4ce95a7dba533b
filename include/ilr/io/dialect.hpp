#pragma once

#include <algorithm>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "ilr/io/fields.hpp"
#include "ilr/io/line_reader.hpp"

namespace ilr {

/// How to read a table. What is left at 0 is detected.
struct TableOptions {
  char separator = 0;  ///< ' ' stands for any run of spaces and tabs.
  char decimal = 0;    ///< '.' or ','.
  /// Lines to pass over at the top, whatever they hold.
  int skip_lines = 0;
  /// Leave out, and count, rows that are ragged, cut short or missing a value.
  bool skip_bad_rows = false;
  /// How many columns there are, if you know. It only settles rows like `1,5`.
  int columns = 0;
};

/// Works out a table's form from its first lines (docs/files.md, "Text").
namespace detail {

struct Dialect {
  char separator = ',';
  char decimal = '.';  ///< 0 while no number has shown it.
  int columns = 0;
};

/// How many fields are numbers, lists of them, or marks in place of one.
inline int count_values(const std::vector<std::string>& fields, char decimal) {
  return static_cast<int>(
      std::count_if(fields.begin(), fields.end(), [&](const std::string& field) {
        return parse_number(field, decimal != 0 ? decimal : '.') || is_missing_mark(field) ||
               is_list_of_numbers(field);
      }));
}

/// How well a dialect reads some lines: those with its commonest width, each by its share of
/// numbers. Sets that width.
inline double fitness(const std::vector<Line>& lines, Dialect& dialect) {
  std::map<int, double> by_width;
  std::vector<std::string> fields;
  for (const Line& line : lines) {
    split_fields(line.text, dialect.separator, fields);
    if (const int values = count_values(fields, dialect.decimal);
        values > 0 && !is_comment(line.text)) {
      by_width[filled_size(fields)] += static_cast<double>(values) / filled_size(fields);
    }
  }
  double best = 0;
  for (const auto& [width, score] : by_width) {
    // Of two widths that are as common, the narrower is the ragged one.
    if (score >= best) {
      best = score;
      dialect.columns = width;
    }
  }
  return best;
}

/// Whether a number with a comma could also be a whole number with a thousands mark.
inline bool could_be_thousands(std::string_view number) {
  number.remove_prefix(starts_with(number, "-") ? 1 : 0);
  const std::size_t comma = number.find(',');
  return comma >= 1 && comma <= 3 && number.size() == comma + 4 && number[0] != '0' &&
         std::count_if(number.begin(), number.end(), is_digit) == size_of(number) - 1;
}

/// Leaves the decimal mark open if no number has one. Throws if commas could be either kind.
inline void settle_decimal(const std::vector<Line>& lines, Dialect& dialect) {
  bool marked = false;
  bool certain = dialect.decimal == '.';
  std::vector<std::string> fields;
  for (const Line& line : lines) {
    split_fields(line.text, dialect.separator, fields);
    for (const std::string& field : fields) {
      if (field.find(dialect.decimal) != std::string::npos &&
          parse_number(field, dialect.decimal) && !is_comment(line.text)) {
        marked = true;
        certain = certain || !could_be_thousands(field);
      }
    }
  }
  require(!marked || certain,
          "every comma is followed by three digits, so it could mark decimals or thousands; "
          "set the decimal mark (--decimal ,) or remove the thousands marks");
  dialect.decimal = marked ? dialect.decimal : '\0';
}

/// Whether a line of text above the numbers has two names with a comma between them.
inline bool has_two_names(const std::vector<Line>& lines) {
  std::vector<std::string> fields;
  return std::any_of(lines.begin(), lines.end(), [&](const Line& line) {
    split_fields(line.text, ',', fields);
    return filled_size(fields) == 2 && count_values(fields, '.') == 0;
  });
}

inline Dialect detect_dialect(const std::vector<Line>& lines, const TableOptions& options) {
  Dialect best;
  double best_fitness = 0;
  double as_one_column = 0;
  for (const char decimal : options.decimal != 0 ? std::string{options.decimal} : ".,") {
    for (const char separator :
         options.separator != 0 ? std::string{options.separator} : "\t;,| ") {
      Dialect dialect{separator, decimal, 0};
      const double score = fitness(lines, dialect);
      as_one_column =
          decimal == ',' && dialect.columns == 1 ? std::max(as_one_column, score) : as_one_column;
      if (score > best_fitness + 1e-9) {
        best_fitness = score;
        best = dialect;
      }
    }
  }
  require(best_fitness > 0, "there are no rows of numbers");
  if (best.separator == ',' && best.columns == 2 && as_one_column >= best_fitness &&
      !has_two_names(lines) && options.columns < 2) {
    if (options.columns == 1) {
      return {';', ',', 1};
    }
    throw Error(
        "rows such as 1,5 could be two columns or one with a decimal comma; "
        "set the separator (--separator ,) or the decimal mark (--decimal ,)");
  }
  if (options.decimal == 0) {
    settle_decimal(lines, best);
  }
  return best;
}

/// Messages with joint names differ in width from publisher to publisher, and a gripper's may
/// outnumber the arm's.
inline void adopt_widest_named_rows(const std::vector<Line>& lines, Dialect& dialect) {
  std::map<int, int> by_width;
  std::vector<std::string> fields;
  for (const Line& line : lines) {
    split_fields(line.text, dialect.separator, fields);
    const int values = count_values(fields, dialect.decimal);
    const auto filled = size_of(fields) - std::count(fields.begin(), fields.end(), "");
    if (2 * values > filled && values < filled) {
      ++by_width[filled_size(fields)];
    }
  }
  for (const auto& [width, count] : by_width) {
    dialect.columns = count >= 10 ? std::max(width, dialect.columns) : dialect.columns;
  }
}

/// Whether most fields of a line above the numbers are units, not names.
inline bool looks_like_units(const std::vector<std::string>& fields) {
  const std::set<std::string> units{"",  "-",  "s",   "ms",  "us",  "ns", "sec", "m",   "mm",
                                    "n", "nm", "n m", "n*m", "n.m", "kg", "rad", "deg", "\xc2\xb0"};
  const auto count = std::count_if(fields.begin(), fields.end(), [&](const std::string& field) {
    return units.count(lower_case(field)) > 0 || field[0] == '[' || field[0] == '(' ||
           starts_with(field, "rad/") || starts_with(field, "deg/") || starts_with(field, "m/") ||
           std::count(fields.begin(), fields.end(), field) > 1;
  });
  return 2 * count > size_of(fields);
}

/// Whether a line is the header that pandas gives unnamed columns: 0, 1, 2, …, perhaps after an
/// empty name for the index.
inline bool is_column_numbering(const std::vector<std::string>& fields) {
  const int first = fields[0].empty() ? 1 : 0;
  for (int j = first; j < size_of(fields); ++j) {
    if (fields[j] != std::to_string(j - first)) {
      return false;
    }
  }
  return fields.size() >= 3;
}

/// What lies above the numbers.
struct Preamble {
  std::size_t lines = 0;
  std::vector<std::string> names;
  std::vector<std::string> units = {};  ///< From a row below the names.
  long long passed_line = 0;  ///< The number of the first line below the names with any text, or 0.
};

/// The names on a line of text, or none if it does not have one for each column.
inline std::vector<std::string> names_on(std::string_view text, const Dialect& dialect) {
  const bool comment = is_comment(text);
  std::vector<std::string> names;
  split_fields(comment ? trimmed(text).substr(1) : text, dialect.separator, names);
  names.resize(filled_size(names));
  // A few words of prose can have the right count by chance.
  const bool prose = comment && dialect.columns < (dialect.separator == ' ' ? 6 : 2);
  if (size_of(names) != dialect.columns || prose ||
      count_values(names, dialect.decimal) * 2 > dialect.columns) {
    names.clear();
  }
  return names;
}

/// A line that is mostly numbers ends the preamble even if it is broken, so that it is reported
/// and not mistaken for a title.
inline Preamble find_preamble(const std::vector<Line>& lines, const Dialect& dialect) {
  Preamble preamble;
  bool from_comment = true;
  std::vector<std::string> fields;
  for (; preamble.lines < lines.size(); ++preamble.lines) {
    const std::string& text = lines[preamble.lines].text;
    const bool comment = is_comment(text);
    split_fields(text, dialect.separator, fields);
    const auto filled = size_of(fields) - std::count(fields.begin(), fields.end(), "");
    const int values = comment ? 0 : count_values(fields, dialect.decimal);
    if (values > 0 && 2 * values + (filled == dialect.columns ? 1 : 0) > filled) {
      const bool fractions_follow =
          dialect.decimal != 0 && lines.back().text.find(dialect.decimal) != std::string::npos;
      const bool numbering = preamble.names.empty() && is_column_numbering(fields) &&
                             (fields[0].empty() || fractions_follow);
      preamble.lines += numbering ? 1 : 0;
      break;
    }
    std::vector<std::string> names = names_on(text, dialect);
    if (!names.empty() && (from_comment || !comment) &&
        (preamble.names.empty() || !looks_like_units(names))) {
      preamble.names = std::move(names);
      preamble.passed_line = 0;
      from_comment = comment;
      continue;
    }
    if (!names.empty() && looks_like_units(names)) {
      preamble.units = std::move(names);
    }
    if (!comment && filled > 0 && !preamble.names.empty() && preamble.passed_line == 0) {
      preamble.passed_line = lines[preamble.lines].number;
    }
  }
  return preamble;
}

/// Columns at the end may be empty, which looks like a trailing separator. A header right above the
/// numbers tells them apart.
inline void adopt_empty_columns(const std::vector<Line>& lines, Preamble& preamble,
                                Dialect& dialect) {
  if (!preamble.names.empty() || preamble.lines == 0 || preamble.lines == lines.size() ||
      is_comment(lines[preamble.lines - 1].text)) {
    return;
  }
  std::vector<std::string> fields;
  split_fields(lines[preamble.lines].text, dialect.separator, fields);
  const Dialect wider{dialect.separator, dialect.decimal,
                      std::max(size_of(fields), dialect.columns)};
  preamble.names = names_on(lines[preamble.lines - 1].text, wider);
  dialect = preamble.names.empty() ? dialect : wider;
}

}  // namespace detail
}  // namespace ilr
