#include "cli/containers/raw_table.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace cli {

using ilr::detail::size_of;

Exact Exact::of(std::int64_t whole, double fraction) {
  // Both parts of this split are exact as doubles.
  const std::int64_t low = whole % 4096;
  const auto high = static_cast<double>(whole - low);
  const double value = high + (static_cast<double>(low) + fraction);
  return {value, (high - value) + static_cast<double>(low) + fraction};
}

Index RawColumn::count_words() const {
  return std::count_if(codes.begin(), codes.end(), [](int code) { return code >= 0; });
}

bool RawColumn::has_numbers() const {
  return 20 * std::count_if(values.begin(), values.end(),
                            [](double value) { return !std::isnan(value); }) >
         count_words();
}

Names RawTable::names() const {
  Names all;
  for (const RawColumn& column : columns) {
    all.push_back(column.name);
  }
  return std::count(all.begin(), all.end(), "") == size_of(all) ? Names() : all;
}

RawTable transposed(const RawTable& table, Budget& budget) {
  const bool labelled = !table.columns.empty() && table.columns[0].is_text();
  budget.spend(static_cast<double>(table.rows()) *
               (sizeof(RawColumn) + 8.0 * size_of(table.columns)));
  RawTable result{table.name, "column", {}, std::vector<RawColumn>(table.rows()), {}};
  for (int j = labelled ? 1 : 0; j < size_of(table.columns); ++j) {
    result.places.push_back(j + 1);
    for (Index i = 0; i < table.rows(); ++i) {
      result.columns[i].values.push_back(table.columns[j].values[i]);
      result.columns[i].residues.push_back(static_cast<float>(table.columns[j].residue(i)));
    }
  }
  for (Index i = 0; labelled && i < table.rows(); ++i) {
    const int code = table.columns[0].codes[i];
    result.columns[i].name = code >= 0 ? table.words[code] : "";
  }
  return result;
}

std::string needs_transposing(Index rows, Index columns) {
  return "it has " + std::to_string(columns) + " columns and only " + std::to_string(rows) +
         " rows, so each column seems to be a sample; add --transpose";
}

TableBuilder::TableBuilder(std::string name, std::string place, Names fields, Budget& budget)
    : table_{std::move(name), std::move(place), {}, {}, {}},
      fields_(std::move(fields)),
      is_list_(fields_.size(), false),
      budget_(&budget) {
  budget.spend(static_cast<double>(fields_.size() * sizeof(RawColumn)));
  items_.resize(fields_.size(), std::vector<RawColumn>(1));
  width_ = fields_.size();
}

void TableBuilder::add_field(std::string name) {
  budget_->spend(8.0 * static_cast<double>(rows()) + sizeof(RawColumn));
  fields_.push_back(std::move(name));
  items_.emplace_back(1);
  is_list_.push_back(false);
  ++width_;
}

void TableBuilder::start_row(Index place) {
  budget_->spend(8.0 * static_cast<double>(width_ + 1));
  table_.places.push_back(place);
}

RawColumn& TableBuilder::column(int field, int item) {
  std::vector<RawColumn>& items = items_[field];
  if (item >= 0) {
    is_list_[field] = true;
  }
  for (; item >= size_of(items); ++width_) {
    ilr::detail::require(item < 1000, "a list has over 1,000 entries, which is the limit");
    budget_->spend(8.0 * static_cast<double>(rows()) + sizeof(RawColumn));
    items.emplace_back();
  }
  return items[std::max(item, 0)];
}

void TableBuilder::set(int field, int item, Exact number, double time_unit) {
  RawColumn& target = column(field, item);
  target.values.resize(rows() - 1, NAN);
  target.values.push_back(number.value);
  if (number.residue != 0) {
    target.residues.resize(rows() - 1, 0);
    target.residues.push_back(static_cast<float>(number.residue));
  }
  target.time_unit = std::max(target.time_unit, time_unit);
}

void TableBuilder::set(int field, int item, std::string_view word) {
  auto found = codes_.find(word);
  // Free text has no use here, and must not fill the memory.
  if (found == codes_.end() && codes_.size() < 10000 && word.size() <= 1000) {
    found = codes_.emplace(word, size_of(table_.words)).first;
    table_.words.emplace_back(word);
  }
  std::vector<int>& codes = column(field, item).codes;
  codes.resize(rows() - 1, -1);
  codes.push_back(found == codes_.end() ? -1 : found->second);
}

RawTable TableBuilder::finish() && {
  for (int field = 0; field < size_of(fields_); ++field) {
    for (int item = 0; item < size_of(items_[field]); ++item) {
      RawColumn& column = items_[field][item];
      const bool numbered = is_list_[field] && !fields_[field].empty();
      column.name = fields_[field] + (numbered ? '[' + std::to_string(item) + ']' : "");
      column.values.resize(rows(), NAN);
      column.residues.resize(column.residues.empty() ? 0 : rows(), 0);
      column.codes.resize(column.codes.empty() ? 0 : rows(), -1);
      table_.columns.push_back(std::move(column));
    }
  }
  return std::move(table_);
}

}  // namespace cli
