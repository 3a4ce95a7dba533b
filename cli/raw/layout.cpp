#include "cli/raw/layout.hpp"

#include <algorithm>
#include <ilr/io/columns.hpp>
#include <map>
#include <numeric>

#include "cli/messages.hpp"
#include "cli/raw/guess.hpp"

namespace cli {
namespace {

using ilr::detail::size_of;
using Kind = Meaning::Kind;

constexpr std::array<Role, 3> roles{Role::position, Role::velocity, Role::torque};

bool holds(const Indices& columns, int column) {
  return std::find(columns.begin(), columns.end(), column) != columns.end();
}

/// A few cells of text are garbage. Many are numbers in a form that is not read.
void refuse_unreadable(const RawTable& table, int j) {
  const RawColumn& column = table.columns[j];
  if (const Index count = column.count_words(); count > 1 + table.rows() / 50 || column.is_text()) {
    const auto first =
        std::find_if(column.codes.begin(), column.codes.end(), [](int code) { return code >= 0; });
    throw ilr::Error(table.name + ", " + table.place + ' ' +
                     std::to_string(table.places[first - column.codes.begin()]) + ", " +
                     label_of(table, j) + ": '" + table.words[*first].substr(0, 40) +
                     "' is not a number, nor are " + std::to_string(count - 1) +
                     " more (--skip-bad-rows leaves such rows out)");
  }
}

class LayoutFinder {
 public:
  LayoutFinder(const RawTable& table, const RawOptions& options)
      : table_(&table), options_(&options), names_(table.names()) {
    const Indices ignored = select(options.ignore);
    layout_.ignores = !ignored.empty();
    ilr::detail::require(table.columns.size() <= 5000,
                         "it has over 5,000 columns; if each is a sample, add --transpose");
    layout_.meanings = meanings_of(names_.empty() ? Names(table.columns.size()) : names_);
    for (int j = 0; j < size_of(table.columns); ++j) {
      const bool numbers = table.columns[j].has_numbers();
      if (layout_.meanings[j].kind == Kind::joint_name && (numbers || table.columns[j].is_text())) {
        layout_.joint_names.push_back(j);
      } else if (numbers && !holds(ignored, j) &&
                 is_on_topic(table.columns[j].name, layout_.meanings[j])) {
        free_.push_back(j);
      }
    }
    if (names_.empty()) {
      find_unlabelled_joint_names();
    }
  }

  /// Takes what the command line lists. A choice may be meant for another table, or name joints.
  void take_choices(bool only_torques) {
    for (const auto& [role, choice] : {std::pair(Role::position, &options_->positions),
                                       {Role::velocity, &options_->velocities},
                                       {Role::torque, &options_->torques}}) {
      if (role == Role::torque ? only_torques || options_->torque_paths.empty() : !only_torques) {
        assign(role, role == Role::position ? chosen_positions(select(*choice)) : select(*choice));
      }
    }
    layout_.chosen = !layout_[Role::position].empty();
    // With a file of torques, the choice of a clock is for the positions unless it is by name.
    const bool numbered = options_->time.find_first_not_of("0123456789,") == std::string::npos;
    const Indices time = only_torques && numbered ? Indices() : select(options_->time);
    ilr::detail::require(time.size() <= 2,
                         "--time takes one column, or whole seconds and their fraction");
    if (!time.empty()) {
      layout_.clocks.push_back(
          {time[0], time.size() > 1 ? time[1] : -1, layout_.meanings[time[0]]});
      take(time);
    } else if (!options_->time.empty() && !only_torques) {
      throw ilr::Error("no column matches '" + options_->time + "'");
    }
    const int joints = options_->joints;
    const bool expected = time.empty() && !only_torques && options_->prepare.rate == 0 &&
                          (layout_.chosen || (joints > 1 && size_of(free_) % joints == 1));
    // With a rate, columns that add up without a clock have none, however steadily the first rises.
    const bool lacks_a_clock = names_.empty() && options_->prepare.rate > 0 && joints > 1 &&
                               size_of(free_) % joints == 0 && size_of(free_) <= 3 * joints &&
                               layout_.joint_names.empty();
    if (time.empty() && !lacks_a_clock) {
      layout_.clocks = take_clocks(*table_, layout_.meanings, free_, expected);
    } else {
      free_.erase(std::remove_if(free_.begin(), free_.end(),
                                 [&](int j) {
                                   return layout_.meanings[j].kind == Kind::time ||
                                          layout_.meanings[j].kind == Kind::counter;
                                 }),
                  free_.end());
    }
  }

  /// A later file may have the first one's columns in another order.
  void take_known(const KnownColumns& known) {
    std::array<Indices, 3> found;
    for (std::size_t role = 0; role < known.size(); ++role) {
      for (const std::string& name : known[role]) {
        if (name.empty() || std::count(names_.begin(), names_.end(), name) != 1) {
          return;
        }
        found[role].push_back(
            static_cast<int>(std::find(names_.begin(), names_.end(), name) - names_.begin()));
      }
    }
    for (const Role role : roles) {
      if (const Indices& columns = found[static_cast<int>(role)];
          !columns.empty() && layout_.joint_names.empty()) {
        assign(role, columns);
      }
    }
  }

  void take_named(bool only_torques) {
    const int joints = options_->joints;
    const Indices& positions = layout_[Role::position];
    if (positions.empty() && !only_torques) {
      Indices named = best_family(Role::position, joints);
      const bool leads = named.empty() || named[0] == free_[0];
      layout_.by_order = joints > 0 && leads && is_prepared_by_order();
      // A gripper's columns may come on top of the arm's, and go later.
      if (size_of(named) >= joints) {
        assign(Role::position, take_front(named, layout_.by_order ? joints : size_of(named)));
      }
    } else {
      layout_.by_order = (joints > 0 || !options_->positions.empty()) && is_prepared_by_order();
    }
    const int count = positions.empty() ? joints : size_of(positions);
    if (layout_[Role::velocity].empty() && options_->velocities.empty()) {
      assign(Role::velocity, best_family(Role::velocity, count));
    }
    // A file of torques alone has no order to follow.
    const bool lacks_positions = positions.empty() && !only_torques && size_of(free_) <= joints;
    if (wants_torques(only_torques) && (!layout_.by_order || lacks_positions)) {
      assign(Role::torque, best_family(Role::torque, count));
    }
  }

  /// Positions, perhaps velocities and accelerations, and torques, in this order.
  void take_in_order(bool only_torques) {
    Indices rest;
    std::copy_if(free_.begin(), free_.end(), std::back_inserter(rest), [&](int j) {
      const Kind kind = layout_.meanings[j].kind;
      return kind == Kind::unknown ||
             (kind == Kind::signal && (layout_.chosen || options_->joints > 0));
    });
    const bool wants_torques = this->wants_torques(only_torques);
    Indices& positions = layout_[Role::position];
    if (positions.empty() && !only_torques && options_->positions.empty()) {
      const int joints = count_joints(rest, wants_torques);
      assign(Role::position, take_front(rest, joints <= size_of(rest) ? joints : 0));
    }
    const int joints = size_of(positions);
    if (joints == 0 && !only_torques) {
      return;
    }
    Indices all = positions;
    all.insert(all.end(), rest.begin(), rest.end());
    const int spare = size_of(rest) - (wants_torques ? joints : 0);
    const bool by_count = size_of(layout_.joint_names) == joints && spare == joints;
    const bool velocities = joints > 0 && options_->velocities.empty() &&
                            layout_[Role::velocity].empty() && spare >= joints &&
                            (by_count || are_rates(*table_, all, 0, joints, joints));
    if (velocities) {
      assign(Role::velocity, take_front(rest, joints));
      take_front(rest, spare >= 2 * joints && are_rates(*table_, all, joints, 2 * joints, joints)
                           ? joints
                           : 0);
    } else if (wants_torques && spare == 0 && joints > 1 &&
               are_rates(*table_, all, 0, joints, joints)) {
      ilr::detail::require(
          !options_->needs_an_arm,
          "the columns after the positions are their velocities, so there "
          "are no torques; if they are torques after all, name them with --torques");
      warn(table_->name + ": the torques look like the positions' velocities");
    }
    if (wants_torques) {
      assign(Role::torque, take_front(rest, velocities ? joints : size_of(rest)));
    }
  }

  Layout finish() && {
    const auto fits = [&](Role role) {
      return layout_[role].empty() || layout_[role].size() <= layout_.joint_names.size();
    };
    if (!std::all_of(roles.begin(), roles.end(), fits) || !names_every_signal()) {
      layout_.joint_names.clear();
    }
    layout_.unused.insert(layout_.unused.end(), free_.begin(), free_.end());
    return std::move(layout_);
  }

 private:
  /// `ilr prepare` with the positions given takes all other columns as torques, in their order.
  [[nodiscard]] bool is_prepared_by_order() const {
    return !options_->needs_an_arm && layout_.joint_names.empty();
  }

  [[nodiscard]] bool wants_torques(bool only_torques) const {
    return layout_[Role::torque].empty() && options_->torques.empty() &&
           (only_torques || options_->torque_paths.empty());
  }

  /// The columns of a choice, or none. A list or a matrix may be chosen by its bare name, without
  /// its folder.
  [[nodiscard]] Indices select(const std::string& choice) const {
    for (const std::string& form : {choice, choice + "[*", "*/" + choice, "*/" + choice + "[*"}) {
      try {
        return choice.empty() ? Indices()
                              : ilr::select_columns(form, names_, size_of(table_->columns));
      } catch (const ilr::Error& error) {
        if (!ilr::detail::starts_with(error.what(), "no column matches")) {
          throw;
        }
      }
    }
    return {};
  }

  /// A pattern such as "left_*" may match a joint's torque as well as its position. It then chooses
  /// joints, and the signals of all others are left out.
  Indices chosen_positions(const Indices& matched) {
    const auto matches = [&](Role role) {
      return std::any_of(matched.begin(), matched.end(), [&](int j) {
        return layout_.meanings[j].kind == Kind::signal && layout_.meanings[j].role == role;
      });
    };
    if (options_->positions.find('*') == std::string::npos || !matches(Role::position) ||
        !matches(Role::torque)) {
      return matched;
    }
    std::copy_if(free_.begin(), free_.end(), std::back_inserter(layout_.unused), [&](int j) {
      return layout_.meanings[j].kind == Kind::signal && !holds(matched, j);
    });
    take(layout_.unused);
    return best_family(Role::position, 0);
  }

  /// An export of several topics has each one's name before its columns.
  [[nodiscard]] bool is_on_topic(const std::string& name, const Meaning& meaning) const {
    const Names& topics = options_->topics;
    return topics.empty() || meaning.kind != Kind::signal || name.find('/') == std::string::npos ||
           std::any_of(topics.begin(), topics.end(),
                       [&](const std::string& topic) { return name.find(topic + '/') <= 1; });
  }

  /// Without a header, they are the words right before the numbers, of which there are one to three
  /// for each.
  void find_unlabelled_joint_names() {
    int end = size_of(table_->columns);
    while (end > 0 && table_->columns[end - 1].has_numbers()) {
      --end;
    }
    int words = 0;
    while (words < end && table_->columns[end - 1 - words].is_text()) {
      ++words;
    }
    const int numbers = size_of(table_->columns) - end;
    // The first word may be the name of a frame, which ROS 2 puts in the third column.
    for (const int count : {end - words == 2 ? words - 1 : words, words, words - 1}) {
      if (count > 0 && layout_.joint_names.empty() &&
          (numbers == 2 * count || numbers == 3 * count)) {
        layout_.joint_names.resize(count);
        std::iota(layout_.joint_names.begin(), layout_.joint_names.end(), end - count);
      }
    }
  }

  /// Whether the signals' places in their lists are those of the names.
  [[nodiscard]] bool names_every_signal() const {
    return std::all_of(roles.begin(), roles.end(), [&](Role role) {
      const Indices& columns = layout_[role];
      return columns.empty() || (std::is_sorted(columns.begin(), columns.end()) &&
                                 (!layout_.chosen || columns.size() == layout_.joint_names.size()));
    });
  }

  [[nodiscard]] Indices best_family(Role role, int count) const {
    std::map<std::string, Indices> families;
    for (const int j : free_) {
      if (const Meaning& meaning = layout_.meanings[j];
          meaning.kind == Kind::signal && meaning.role == role) {
        families[meaning.family].push_back(j);
      }
    }
    const auto flaws = [&](const Indices& family) {
      const bool changes = std::any_of(family.begin(), family.end(), [&](int j) {
        return ilr::detail::range_of(table_->columns[j].values) > 0;
      });
      return std::tuple(
          layout_.meanings[family[0]].rank + (size_of(family) < count ? 4 : 0) + (changes ? 0 : 6),
          -size_of(family), family[0]);
    };
    const auto best = std::min_element(
        families.begin(), families.end(),
        [&](const auto& a, const auto& b) { return flaws(a.second) < flaws(b.second); });
    return best == families.end() ? Indices() : best->second;
  }

  int count_joints(const Indices& rest, bool with_torques) {
    for (const int count : {options_->joints, size_of(layout_.joint_names),
                            size_of(layout_[Role::torque]), size_of(layout_[Role::velocity])}) {
      if (count > 0) {
        return count;
      }
    }
    layout_.guessed = true;
    refuse_interleaved(*table_, rest);
    return with_torques ? guess_joints(*table_, rest) : size_of(rest);
  }

  static Indices take_front(Indices& columns, int count) {
    Indices front(columns.begin(), columns.begin() + count);
    columns.erase(columns.begin(), columns.begin() + count);
    return front;
  }

  void take(const Indices& columns) {
    free_.erase(
        std::remove_if(free_.begin(), free_.end(), [&](int j) { return holds(columns, j); }),
        free_.end());
  }

  void assign(Role role, const Indices& columns) {
    layout_[role] = columns;
    take(columns);
  }

  const RawTable* table_;
  const RawOptions* options_;
  Names names_;
  Indices free_;
  Layout layout_;
};

}  // namespace

Layout layout_of(const RawTable& table, const RawOptions& options, const KnownColumns& known,
                 bool only_torques) {
  LayoutFinder finder(table, options);
  finder.take_choices(only_torques);
  finder.take_known(known);
  finder.take_named(only_torques);
  finder.take_in_order(only_torques);
  Layout layout = std::move(finder).finish();
  for (const int j : layout[Role::position]) {
    ilr::detail::require(!holds(layout[Role::torque], j) && !holds(layout[Role::velocity], j),
                         "a column is chosen as a position and as something else");
  }
  for (const Indices& columns : layout.by_role) {
    for (const int j : options.table.skip_bad_rows ? Indices() : columns) {
      refuse_unreadable(table, j);
    }
  }
  return layout;
}

}  // namespace cli
