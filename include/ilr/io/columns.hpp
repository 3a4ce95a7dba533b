#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "ilr/core/error.hpp"
#include "ilr/io/fields.hpp"

namespace ilr {
namespace detail {

/// Whether `name` fits a pattern in which '*' is any text and '?' any one byte.
inline bool matches(std::string_view pattern, std::string_view name) {
  std::size_t p = 0;
  std::size_t star = std::string_view::npos;
  for (std::size_t n = 0, resume = 0; n < name.size();) {
    if (p < pattern.size() && pattern[p] == '*') {
      star = p++;
      resume = n;
    } else if (p < pattern.size() && (pattern[p] == '?' || pattern[p] == name[n])) {
      ++p;
      ++n;
    } else if (star != std::string_view::npos) {
      p = star + 1;
      n = ++resume;
    } else {
      return false;
    }
  }
  return pattern.find_first_not_of('*', p) == std::string_view::npos;
}

/// The column with this name, in another case if need be, or −1. Throws if there are two.
inline int column_named(std::vector<std::string> names, std::string name) {
  if (std::find(names.begin(), names.end(), name) == names.end()) {
    name = lower_case(name);
    std::transform(names.begin(), names.end(), names.begin(), lower_case);
  }
  const auto found = std::find(names.begin(), names.end(), name);
  if (std::count(found, names.end(), name) > 1) {
    throw Error("two columns are named '" + name + "'");
  }
  return found == names.end() ? -1 : static_cast<int>(found - names.begin());
}

/// The column with this name, or else with this number from 1, or −1.
inline int column_called(const std::vector<std::string>& names, int columns,
                         const std::string& word) {
  const int named = word.empty() ? -1 : column_named(names, word);
  if (named >= 0 || word.empty() || word.size() > 8 ||
      !std::all_of(word.begin(), word.end(), is_digit)) {
    return named;
  }
  return std::stoi(word) <= columns ? std::stoi(word) - 1 : -1;
}

inline std::vector<int> columns_for(const std::vector<std::string>& names, int columns,
                                    const std::string& item) {
  if (const int single = column_called(names, columns, item); single >= 0) {
    return {single};
  }
  std::vector<int> chosen;
  for (std::size_t at = item.find_first_of(":-"); at != std::string::npos && chosen.empty();
       at = item.find_first_of(":-", at + 1)) {
    const int first = column_called(names, columns, item.substr(0, at));
    const int last =
        at + 1 == item.size() ? columns - 1 : column_called(names, columns, item.substr(at + 1));
    for (int j = first; first >= 0 && j <= last; ++j) {
      chosen.push_back(j);
    }
  }
  for (int j = 0; j < size_of(names) && item.find_first_of("*?") != std::string::npos; ++j) {
    if (matches(item, names[j])) {
      chosen.push_back(j);
    }
  }
  return chosen;
}

}  // namespace detail

/// The indices, from 0, of the columns that `choice` lists, in its order. Its items, between
/// commas, are names, numbers from 1, ranges of either ("2-13", "q1:q7", "5-"), or patterns
/// ("tau*"). `names` may be empty. Throws if an item matches nothing, or a column is chosen twice.
inline std::vector<int> select_columns(const std::string& choice,
                                       const std::vector<std::string>& names, int columns) {
  std::vector<std::string> items;
  detail::split_fields(choice, ',', items);
  std::vector<int> chosen;
  for (const std::string& item : items) {
    const std::vector<int> found = detail::columns_for(names, columns, item);
    if (found.empty()) {
      throw Error("no column matches '" + item + "' among " + std::to_string(columns) +
                  (names.empty() ? " columns without a header" : " columns"));
    }
    for (const int j : found) {
      if (std::find(chosen.begin(), chosen.end(), j) != chosen.end()) {
        throw Error("column " + std::to_string(j + 1) + " is chosen twice by '" + choice + "'");
      }
      chosen.push_back(j);
    }
  }
  return chosen;
}

}  // namespace ilr
