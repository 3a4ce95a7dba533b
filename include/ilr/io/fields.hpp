#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <locale>
#include <optional>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

#include "ilr/core/types.hpp"

/// From a line to fields, and from a field to a number. Nothing here depends on the locale.
namespace ilr::detail {

inline bool is_blank(char c) { return c == ' ' || c == '\t'; }
inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

inline bool starts_with(std::string_view text, std::string_view start) {
  return text.substr(0, start.size()) == start;
}

inline std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& c : result) {
    c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  }
  return result;
}

/// Without blanks and no-break spaces at its ends.
inline std::string_view trimmed(std::string_view text) {
  constexpr std::string_view no_break = "\xc2\xa0";
  while (!text.empty() && (is_blank(text.front()) || starts_with(text, no_break))) {
    text.remove_prefix(is_blank(text.front()) ? 1 : 2);
  }
  while (!text.empty() &&
         (is_blank(text.back()) || (text.size() > 1 && text.substr(text.size() - 2) == no_break))) {
    text.remove_suffix(is_blank(text.back()) ? 1 : 2);
  }
  return text;
}

/// What programs write where they have no number.
inline bool is_missing_mark(std::string_view field) {
  constexpr std::array<std::string_view, 20> marks{
      "nan",       "-nan",    "+nan",  "inf",   "-inf",   "+inf",     "infinity",
      "-infinity", "na",      "n/a",   "null",  "none",   "?",        "#n/a",
      "#div/0!",   "#value!", "#num!", "#ref!", "#name?", "-nan(ind)"};
  return std::find(marks.begin(), marks.end(), lower_case(field)) != marks.end();
}

inline bool is_comment(std::string_view line) {
  line = trimmed(line);
  return !line.empty() && (line[0] == '#' || line[0] == '%') &&
         !is_missing_mark(line.substr(0, line.find_first_of(",;|\t ")));
}

/// Reads a field that starts with a quote, in which two quotes stand for one. Returns its end.
inline std::size_t read_quoted(std::string_view line, std::size_t at, std::string& field) {
  for (++at; at < line.size(); ++at) {
    if (line[at] == '"' && (++at == line.size() || line[at] != '"')) {
      break;
    }
    field += line[at];
  }
  return at;
}

/// Splits a line into trimmed, unquoted fields. The separator ' ' stands for any run of blanks.
inline void split_fields(std::string_view line, char separator, std::vector<std::string>& fields) {
  const auto separates = [&](char c) { return separator == ' ' ? is_blank(c) : c == separator; };
  line = separator == ' ' ? trimmed(line) : line;
  std::size_t count = 0;
  for (std::size_t at = 0; at <= line.size(); ++at) {
    while (at < line.size() && is_blank(line[at]) && (separator == ' ' || line[at] != separator)) {
      ++at;
    }
    fields.resize(std::max(fields.size(), count + 1));
    std::string& field = fields[count++];
    field.clear();
    const bool quoted = at < line.size() && line[at] == '"';
    at = quoted ? read_quoted(line, at, field) : at;
    const std::size_t begin = at;
    while (at < line.size() && !separates(line[at])) {
      ++at;
    }
    field += trimmed(line.substr(begin, at - begin));
    if (quoted) {
      field = std::string(trimmed(field));
    }
  }
  fields.resize(count);
}

/// The number of fields, without the empty ones at the end.
inline int filled_size(const std::vector<std::string>& fields) {
  int size = size_of(fields);
  while (size > 0 && fields[size - 1].empty()) {
    --size;
  }
  return size;
}

/// Whether `text` is a sign, digits about a point, and an exponent, of which only a digit is
/// needed.
inline bool is_plain_number(std::string_view text) {
  const auto skip = [&](std::string_view characters, std::size_t most) {
    const std::size_t count = std::min({text.find_first_not_of(characters), text.size(), most});
    text.remove_prefix(count);
    return count;
  };
  const auto digits = [&] { return skip("0123456789", text.size()); };
  skip("-", 1);
  const std::size_t whole = digits();
  if (whole + (skip(".", 1) > 0 ? digits() : 0) == 0) {
    return false;
  }
  if (skip("e", 1) > 0) {
    skip("+-", 1);
    return digits() > 0 && text.empty();
  }
  return text.empty();
}

/// Converts a number that has only digits, '.', '-' and an exponent.
inline std::optional<double> convert_plain(std::string_view text) {
  double value = 0;
#ifdef __cpp_lib_to_chars
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc::result_out_of_range) {
    return error == std::errc() && end == text.data() + text.size() ? std::optional(value)
                                                                    : std::nullopt;
  }
#endif
  std::istringstream stream{std::string(text)};
  stream.imbue(std::locale::classic());
  // A stream fails on a number that is too large. That of libc++ also fails on a tiny one, but
  // still gives its value.
  const bool read = static_cast<bool>(stream >> value);
  return is_plain_number(text) && (read || std::abs(value) < 1) ? std::optional(value)
                                                                : std::nullopt;
}

/// A finite number with this decimal mark. A '+', a typographic minus and Fortran's 'D' are read.
inline std::optional<double> parse_number(std::string_view field, char decimal) {
  // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): only the start is used.
  std::array<char, 400> plain;
  std::size_t size = 0;
  if (starts_with(field, "\xe2\x88\x92")) {
    field.remove_prefix(3);
    plain[size++] = '-';
  } else if (starts_with(field, "+") && !starts_with(field, "+-")) {
    field.remove_prefix(1);
  }
  if (field.empty() || field.size() >= plain.size() || field.back() == ',') {
    return std::nullopt;
  }
  for (const char c : field) {
    if (is_digit(c) || c == '-' || c == '+' || c == decimal) {
      plain[size++] = c == decimal ? '.' : c;
    } else if (c == 'e' || c == 'E' || c == 'd' || c == 'D') {
      plain[size++] = 'e';
    } else {
      return std::nullopt;
    }
  }
  return convert_plain({plain.data(), size});
}

/// What stands between the brackets of a list as Python prints it: `[1, 2]`, `(1, 2)`, `[1 2]` or
/// `array('d', [1, 2])`.
inline std::optional<std::string_view> list_content(std::string_view field) {
  if (field.size() < 2 || (field.back() != ']' && field.back() != ')')) {
    return std::nullopt;
  }
  const bool wrapped = starts_with(field, "array(");
  const std::size_t open = wrapped ? field.find('[') : field.find_first_of("[(");
  const std::size_t close = wrapped ? field.rfind(']') : field.size() - 1;
  if (wrapped && open == std::string_view::npos) {
    return std::string_view();
  }
  // Accountants write a negative number in round brackets.
  const bool lone =
      field[0] == '(' && field.size() > 2 && field.find(',') == std::string_view::npos;
  if ((open != 0 && !wrapped) || lone || close == std::string_view::npos || close < open) {
    return std::nullopt;
  }
  return trimmed(field.substr(open + 1, close - open - 1));
}

/// A lone whole number in brackets is more likely a unit or a footnote.
inline bool is_list_of_numbers(std::string_view field) {
  const std::optional<std::string_view> content = list_content(field);
  return content && content->find_first_of("., ") != std::string_view::npos &&
         parse_number(content->substr(0, content->find_first_of(", ")), '.');
}

}  // namespace ilr::detail
