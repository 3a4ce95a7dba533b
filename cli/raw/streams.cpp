#include "cli/raw/streams.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

namespace cli {
namespace {

using ilr::detail::size_of;

/// Some rows of a table, with the series that were found in them.
struct Publisher {
  std::vector<Index> rows;
  std::vector<Series> series;
  std::vector<int> columns;  ///< Of each series.
};

std::string joined(const Names& words, std::size_t first, std::size_t last) {
  std::string text;
  for (std::size_t i = first; i < last; ++i) {
    text += (i > first ? "_" : "") + words[i];
  }
  return text;
}

/// The joints of some columns, in both forms.
std::vector<std::array<std::string, 2>> joints_in(const RawTable& table, const Layout& layout,
                                                  const std::vector<int>& columns) {
  std::vector<Names> words;
  std::size_t shortest = SIZE_MAX;
  for (const int j : columns) {
    const bool known =
        layout.meanings[j].kind == Meaning::Kind::signal || table.columns[j].name.empty();
    words.push_back(known ? layout.meanings[j].joint : Names{table.columns[j].name});
    shortest = std::min(shortest, words.back().size());
  }
  const auto shared = [&](const auto& word_of) {
    return std::all_of(words.begin(), words.end(),
                       [&](const Names& own) { return word_of(own) == word_of(words[0]); });
  };
  std::size_t front = 0;
  while (front + 1 < shortest && !words.empty() &&
         shared([&](const Names& own) { return own[front]; })) {
    ++front;
  }
  std::vector<std::array<std::string, 2>> joints;
  joints.reserve(words.size());
  for (const Names& own : words) {
    joints.push_back({joined(own, 0, own.size()), joined(own, front, own.size())});
  }
  return joints;
}

Publisher whole_table(RawTable& table, const Layout& layout) {
  Publisher all{std::vector<Index>(table.rows()), {}, {}};
  std::iota(all.rows.begin(), all.rows.end(), 0);
  for (const Role role : {Role::position, Role::velocity, Role::torque}) {
    const auto joints = joints_in(table, layout, layout[role]);
    for (std::size_t k = 0; k < joints.size(); ++k) {
      const int j = layout[role][k];
      const bool is_clock = std::any_of(
          layout.clocks.begin(), layout.clocks.end(),
          [&](const ClockColumns& clock) { return clock.whole == j || clock.fraction == j; });
      ilr::detail::require(!is_clock, "a column is chosen as both the time and a signal");
      all.series.push_back({role, table.columns[j].name, label_of(table, j), joints[k],
                            std::exchange(table.columns[j].values, {})});
      all.columns.push_back(j);
      ilr::detail::require(size_of(all.series.back().values) == table.rows(),
                           "a column is chosen twice");
    }
  }
  return all;
}

Names joint_names_in(const RawTable& table, const Layout& layout, Index row) {
  Names names;
  for (const int j : layout.joint_names) {
    const RawColumn& column = table.columns[j];
    const int code = column.codes.empty() ? -1 : column.codes[row];
    const double number = column.values[row];
    names.push_back(
        code >= 0 ? table.words[code]
                  : (std::abs(number) < 1e9 ? "joint" + std::to_string(std::lround(number)) : ""));
  }
  return names;
}

/// Adds the series of the joint in the place `slot` of a publisher's first row.
void add_joint(Publisher& publisher, const RawTable& table, const Layout& layout,
               const std::string& joint, std::size_t slot) {
  for (const auto& [role, suffix] :
       {std::pair(Role::position, ""), {Role::velocity, "_velocity"}, {Role::torque, "_effort"}}) {
    if (!layout[role].empty()) {
      const int column = layout[role][std::min(slot, layout[role].size() - 1)];
      publisher.series.push_back({role,
                                  layout.chosen ? table.columns[column].name : joint + suffix,
                                  joint,
                                  {joint, joint},
                                  {}});
      publisher.columns.push_back(column);
    }
  }
}

/// One publisher for each set of joint names, in whatever order its rows list them.
std::vector<Publisher> by_joint_names(const RawTable& table, const Layout& layout,
                                      bool with_grippers) {
  std::vector<Publisher> publishers;
  std::map<Names, std::size_t> by_set;
  Names before;
  std::size_t current = 0;
  std::vector<std::size_t> places_in_row;  // Of each series of the current publisher.
  for (Index row = 0; row < table.rows(); ++row) {
    if (Names names = joint_names_in(table, layout, row); names != before) {
      before = std::move(names);
      Names set;
      std::copy_if(before.begin(), before.end(), std::back_inserter(set),
                   [&](const std::string& name) {
                     return !name.empty() && (with_grippers || !is_gripper(name));
                   });
      Names sorted = set;
      std::sort(sorted.begin(), sorted.end());
      const auto slot_of = [&](const std::string& name) {
        return std::find(before.begin(), before.end(), name) - before.begin();
      };
      const auto [found, is_new] = by_set.try_emplace(sorted, publishers.size());
      ilr::detail::require(by_set.size() <= 200,
                           "its rows have over 200 different sets of joint names");
      current = found->second;
      if (is_new) {
        publishers.emplace_back();
        for (const std::string& name : set) {
          add_joint(publishers.back(), table, layout, name, slot_of(name));
        }
      }
      places_in_row.clear();
      for (const Series& series : publishers[current].series) {
        places_in_row.push_back(slot_of(series.label));
      }
    }
    Publisher& publisher = publishers[current];
    publisher.rows.push_back(row);
    for (std::size_t k = 0; k < places_in_row.size(); ++k) {
      const std::vector<int>& columns = layout[publisher.series[k].role];
      publisher.series[k].values.push_back(
          places_in_row[k] < columns.size() ? table.columns[columns[places_in_row[k]]].values[row]
                                            : NAN);
    }
  }
  return publishers;
}

/// Whether two series fill the same rows, but for a few missing values.
bool fill_the_same_rows(const Samples& a, const Samples& b) {
  Index both = 0;
  Index either = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    both += !std::isnan(a[i]) && !std::isnan(b[i]) ? 1 : 0;
    either += !std::isnan(a[i]) || !std::isnan(b[i]) ? 1 : 0;
  }
  return 10 * both >= 9 * either;
}

std::vector<Publisher> by_rows_filled(Publisher all) {
  std::vector<Publisher> parts;
  for (std::size_t k = 0; k < all.series.size(); ++k) {
    const Samples& values = all.series[k].values;
    if (std::all_of(values.begin(), values.end(), [](double value) { return std::isnan(value); })) {
      continue;
    }
    auto part = std::find_if(parts.begin(), parts.end(), [&](const Publisher& other) {
      return fill_the_same_rows(other.series[0].values, values);
    });
    part = part != parts.end() ? part : parts.insert(part, {all.rows, {}, {}});
    part->series.push_back(std::move(all.series[k]));
    part->columns.push_back(all.columns[k]);
  }
  for (Publisher& part : parts) {
    std::vector<Index> filled;
    for (Index i = 0; i < size_of(all.rows); ++i) {
      if (std::any_of(part.series.begin(), part.series.end(),
                      [&](const Series& series) { return !std::isnan(series.values[i]); })) {
        filled.push_back(i);
      }
    }
    // A few empty rows are missing samples, and many are those of something else.
    if (20 * filled.size() < 19 * all.rows.size()) {
      ilr::detail::pick(part.rows, filled);
      for (Series& series : part.series) {
        ilr::detail::pick(series.values, filled);
      }
    }
  }
  return parts;
}

}  // namespace

std::vector<Stream> streams_of(RawTable table, const Layout& layout, bool with_grippers) {
  const bool named_rows = !layout.joint_names.empty();
  std::vector<Publisher> publishers;
  if (named_rows) {
    publishers = by_joint_names(table, layout, with_grippers);
  } else {
    publishers.push_back(whole_table(table, layout));
  }
  std::vector<Stream> streams;
  for (Publisher& publisher : publishers) {
    std::vector<Publisher> parts = by_rows_filled(std::move(publisher));
    for (Publisher& part : parts) {
      const ClockColumns* last = nullptr;
      const std::size_t first = streams.size();
      std::map<Role, const ClockColumns*> clocks;
      for (std::size_t k = 0; k < part.series.size(); ++k) {
        const Role role = part.series[k].role;
        if (clocks.count(role) == 0) {
          clocks[role] =
              clock_for(table, layout.clocks, part.rows, role, part.columns[k], parts.size() > 1);
        }
        if (streams.size() == first || clocks[role] != last) {
          last = clocks[role];
          streams.push_back(
              {table.name,
               table.topic,
               table.place,
               table.places,
               part.rows,
               table.rows(),
               last != nullptr ? std::optional(read_clock(table, *last, part.rows)) : std::nullopt,
               {},
               named_rows,
               layout.by_order,
               layout.chosen});
          ilr::detail::pick(streams.back().places, part.rows);
        }
        streams.back().series.push_back(std::move(part.series[k]));
      }
    }
  }
  return streams;
}

}  // namespace cli
