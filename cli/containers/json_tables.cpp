#include "cli/containers/json_tables.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "cli/messages.hpp"
#include "cli/raw/meaning.hpp"

namespace cli {

using ilr::detail::require;
using ilr::detail::size_of;

JsonTables::JsonTables(std::string file, const char* place, Budget& budget)
    : file_(std::move(file)), place_(place), budget_(&budget) {}

void JsonTables::begin_item(bool is_object) {
  if (levels_.empty()) {
    return;
  }
  ++levels_.back().items;
  if (series_ == levels_.size() - 1) {
    if (is_object && levels_.back().items == 1) {
      records_.emplace(file_, place_, Names(), *budget_);
    }
    if (records_) {
      records_->start_row(levels_.back().items);
    }
  }
  if (series_ && !records_ && (is_object || levels_.size() > *series_ + 2)) {
    matrix_.unread_kind = "no matrix";
  }
}

void JsonTables::open(bool is_list) {
  require(levels_.size() < deepest_nesting, "it is nested over 16 deep, which is the limit");
  begin_item(!is_list);
  levels_.push_back({is_list});
  if (is_list && !series_) {
    series_ = levels_.size() - 1;
  }
}

void JsonTables::key(const std::string& text) {
  require(text.size() <= longest_list, "a key has over 1,000 letters, which is the limit");
  Level& level = levels_.back();
  // pandas writes a column as an object whose keys are the numbers of the rows.
  if (!series_ && level.items == 0 && text == "0") {
    level.is_list = true;
    series_ = levels_.size() - 1;
  }
  level.key = text;
}

void JsonTables::close() {
  const std::size_t level = levels_.size() - 1;
  if (series_ == level) {
    finish_series();
  } else if (series_ && !records_ && level == *series_ + 1) {
    const Index width = levels_.back().items;
    if (levels_[*series_].items > 1 && width != matrix_.columns) {
      matrix_.unread_kind = "lists of different lengths";
    }
    matrix_.columns = width;
  }
  levels_.pop_back();
}

std::string JsonTables::path(std::size_t first, std::size_t last) const {
  std::string text;
  for (std::size_t k = first; k < last; ++k) {
    const Level& level = levels_[k];
    text += level.is_list ? '[' + std::to_string(level.items - 1) + ']'
                          : (text.empty() ? "" : ".") + level.key;
  }
  return text;
}

std::pair<int, int> JsonTables::cell() {
  const std::size_t first = series_.value_or(0) + 1;
  const bool in_list = levels_.size() > first && levels_.back().is_list;
  const auto [field, is_new] =
      fields_.try_emplace(path(first, levels_.size() - (in_list ? 1 : 0)), size_of(fields_));
  if (is_new && records_) {
    require(fields_.size() <= 5000, "its records have over 5,000 fields, which is the limit");
    records_->add_field(field->first);
  }
  return {field->second,
          in_list ? static_cast<int>(std::min<Index>(levels_.back().items - 1, longest_list)) : -1};
}

void JsonTables::number(Exact value, double time_unit) {
  begin_item(false);
  if (records_) {
    const auto [field, item] = cell();
    records_->set(field, item, value, time_unit);
  } else if (series_) {
    budget_->spend(sizeof value);
    matrix_.push(value);
    matrix_.cells.time_unit = std::max(matrix_.cells.time_unit, time_unit);
  }
}

void JsonTables::word(const std::string& text) {
  begin_item(false);
  if (records_) {
    const auto [field, item] = cell();
    records_->set(field, item, text);
  } else if (series_ && words_.size() < longest_list) {
    words_.push_back(text.substr(0, longest_list));
  }
}

void JsonTables::finish_series() {
  const std::size_t level = std::exchange(series_, {}).value_or(0);
  Array matrix = std::exchange(matrix_, {});
  Names words = std::exchange(words_, {});
  matrix.name = path(0, level);
  matrix.rows = levels_[level].items;
  matrix.columns = std::max<Index>(matrix.columns, 1);
  matrix.row_major = true;
  require(tables_.size() + arrays_.size() + word_lists_.size() < longest_list,
          "it has over 1,000 lists outside of any other, which is the limit");
  if (records_) {
    tables_.push_back(std::move(*records_).finish());
    records_.reset();
    fields_.clear();
  } else if (!words.empty() && matrix.cells.values.empty()) {
    // Names that are repeated for each row count once.
    words.resize(matrix.columns > 1 ? std::min<Index>(matrix.columns, size_of(words))
                                    : size_of(words));
    word_lists_[matrix.name] = std::move(words);
  } else if (matrix.unread_kind.empty() && matrix.rows > 0 &&
             size_of(matrix.cells.values) == matrix.rows * matrix.columns) {
    arrays_.push_back(std::move(matrix));
  } else if (matrix.rows > 0) {
    warn(file_ + ": left out, as no matrix of numbers: " + matrix.name + " (" +
         (matrix.unread_kind.empty() ? "values of different kinds" : matrix.unread_kind) + ')');
  }
}

/// A list of names beside a matrix that is as wide names its columns, or their joints.
void JsonTables::name_columns(RawTable& table) const {
  const Names before = table.names();
  for (const auto& [key, names] : word_lists_) {
    const bool of_joints = meaning_of(key).kind == Meaning::Kind::joint_name || key == "joints";
    for (std::size_t first = 0; (of_joints || key == "columns") && first < before.size(); ++first) {
      const std::string matrix = before[first].substr(0, before[first].rfind('['));
      const auto column = [&](std::size_t k) { return matrix + '[' + std::to_string(k) + ']'; };
      const std::size_t end = first + names.size();
      if (before[first] == column(0) && end <= before.size() &&
          before[end - 1] == column(names.size() - 1) &&
          (end == before.size() || before[end] != column(names.size()))) {
        for (std::size_t k = 0; k < names.size(); ++k) {
          table.columns[first + k].name = names[k] + (of_joints ? '.' + matrix : "");
        }
        table.is_one_matrix = false;
      }
    }
  }
}

std::vector<RawTable> JsonTables::finish(bool transpose) && {
  std::vector<RawTable> all = tables_of(std::move(arrays_), file_, transpose, *budget_);
  std::for_each(all.begin(), all.end(), [&](RawTable& table) { name_columns(table); });
  std::move(tables_.begin(), tables_.end(), std::back_inserter(all));
  require(!all.empty(), "it holds no list of records, and no list of numbers");
  std::stable_sort(all.begin(), all.end(),
                   [](const RawTable& a, const RawTable& b) { return a.rows() > b.rows(); });
  while (all.size() > 1 && all.back().rows() < fewest_rows_of_a_log) {
    tell(file_, "left out as too short for a log: " + listed(all.back().names()));
    all.pop_back();
  }
  return all;
}

}  // namespace cli
