#include "cli/plan/limits.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <ilr/io/columns.hpp>
#include <ilr/io/table.hpp>
#include <optional>

#include "cli/containers/input.hpp"
#include "cli/messages.hpp"
#include "cli/output.hpp"
#include "cli/raw/meaning.hpp"

namespace cli {
namespace {

using ilr::JointLimits;
using ilr::detail::size_of;

struct NeededLimit {
  const char* name;
  double JointLimits::*member;
  int widens;  ///< The sign of a change that allows more.
};

constexpr std::array<NeededLimit, 5> needed_limits{{{"low", &JointLimits::low, -1},
                                                    {"high", &JointLimits::high, 1},
                                                    {"speed", &JointLimits::speed, 1},
                                                    {"acceleration", &JointLimits::acceleration, 1},
                                                    {"start", &JointLimits::start, 0}}};

/// The places of the columns `joint`, `torque` and the needed ones, or −1.
std::vector<int> limit_columns(const ilr::detail::RowReader& rows, const std::string& path) {
  const auto place = [&](const char* name) {
    return naming(path, [&] { return ilr::detail::column_named(rows.names(), name); });
  };
  std::vector<int> places{place("joint"), place("torque")};
  for (const NeededLimit& limit : needed_limits) {
    places.push_back(place(limit.name));
  }
  if (places[0] < 0) {
    throw ilr::Error(
        path + ": it needs the header joint,low,high,speed,acceleration,start, and " +
        "then a row with a name and those numbers for each joint" +
        (rows.names().empty() ? "" : "; it has the row " + printable(listed(rows.names()))));
  }
  if (rows.passed_line() > 0) {
    throw ilr::Error(path + ", line " + std::to_string(rows.passed_line()) +
                     ": this row is no joint's name with its limits");
  }
  for (int k = 0; k < rows.columns(); ++k) {
    if (std::count(places.begin(), places.end(), k) == 0 && !rows.names()[k].empty()) {
      warn(path + ": the column '" + rows.names()[k] + "' is no limit, and is not used");
    }
  }
  return places;
}

/// Whether two names are of one joint, as "elbow" and "elbow_joint" are, or "joint2" and "q2".
bool is_same_joint(const std::string& a, const std::string& b) {
  const auto core = [](const std::string& name) {
    const Meaning meaning = meaning_of(name);
    return meaning.kind == Meaning::Kind::signal ? meaning.joint : words_of(name);
  };
  return a == b || (!core(a).empty() && core(a) == core(b)) || is_within(core(a), words_of(b)) ||
         is_within(core(b), words_of(a));
}

}  // namespace

Limits read_limits(const std::string& path) {
  const auto file = ilr::detail::open_to_read(path);
  ilr::detail::RowReader rows(*file, path, {});
  const std::vector<int> places = limit_columns(rows, path);
  const auto number = [&](int place) -> std::optional<double> {
    if (place < 0 || rows.fields()[place].empty()) {
      return std::nullopt;
    }
    if (const auto value = rows.number(rows.fields()[place])) {
      return value;
    }
    throw ilr::Error(rows.located(rows.column(place) + "'" + shortened(rows.fields()[place], 40) +
                                  "' is not a finite number"));
  };
  Limits limits;
  while (rows.next()) {
    if (!rows.fault().empty()) {
      throw ilr::Error(rows.located(rows.fault()));
    }
    const std::string name = printable(rows.fields()[places[0]]);
    if (const auto names = names_in(limits);
        name.empty() || std::count(names.begin(), names.end(), name) > 0) {
      throw ilr::Error(rows.located(rows.column(places[0]) + "each joint needs a name of its own"));
    }
    ilr::detail::require(limits.size() < 1000, (path + ": it has over 1000 joints").c_str());
    JointLimits& joint = limits.emplace_back();
    joint.name = name;
    joint.torque = number(places[1]);
    for (std::size_t k = 0; k < needed_limits.size(); ++k) {
      joint.*needed_limits[k].member = number(places[2 + k]).value_or(JointLimits::unset);
    }
  }
  ilr::detail::require(!limits.empty(), (path + ": it has no joint").c_str());
  return limits;
}

Limits in_order_of(const Limits& rows, const std::string& path,
                   const std::vector<std::string>& joints, const std::string& owner) {
  const auto mismatch = [&] {
    return ilr::Error(path + " has the joints " + listed(names_in(rows), 16) + ", but " + owner +
                      " has " + listed(joints, 16));
  };
  if (rows.size() != joints.size()) {
    throw mismatch();
  }
  Limits named(rows.size());
  bool is_out_of_place = false;
  for (int k = 0; k < size_of(rows); ++k) {
    std::vector<int> places;
    for (int j = 0; j < size_of(joints); ++j) {
      if (is_same_joint(rows[k].name, joints[j])) {
        places.push_back(j);
      }
    }
    if (places.size() == 1) {
      named[places[0]] = rows[k];
      is_out_of_place = is_out_of_place || places[0] != k;
    }
  }
  const auto is_unmatched = [](const JointLimits& joint) { return joint.name.empty(); };
  if (std::none_of(named.begin(), named.end(), is_unmatched)) {
    return named;
  }
  // Numbers may start elsewhere, and then still show the order.
  const std::vector<int> order = order_from_base(names_in(rows));
  const auto has_number = [](const JointLimits& joint) {
    return joint.name.find_first_of("0123456789") != std::string::npos;
  };
  if (is_out_of_place && !(std::all_of(rows.begin(), rows.end(), has_number) &&
                           std::is_sorted(order.begin(), order.end()))) {
    throw mismatch();
  }
  tell(path, "its rows are taken in order, as " + listed(joints, 16) + " of " + owner);
  return rows;
}

JointLimits narrowed(const JointLimits& described, const JointLimits& given) {
  JointLimits joint = described;
  for (const NeededLimit& limit : needed_limits) {
    const double value = given.*limit.member;
    if (limit.widens * (value - described.*limit.member) > 0) {
      throw ilr::Error("joint '" + described.name + "': " + limit.name + " is " + shortest(value) +
                       ", which is beyond the URDF's " + shortest(described.*limit.member));
    }
    joint.*limit.member = std::isnan(value) ? described.*limit.member : value;
  }
  joint.torque = given.torque ? given.torque : described.torque;
  return joint;
}

std::string missing_from(const Limits& limits) {
  std::vector<std::string> items;
  for (const NeededLimit& limit : needed_limits) {
    std::vector<std::string> joints;
    for (const JointLimits& joint : limits) {
      if (std::isnan(joint.*limit.member)) {
        joints.push_back(joint.name);
      }
    }
    if (!joints.empty()) {
      items.push_back(limit.name +
                      (joints.size() < limits.size() ? " (of " + listed(joints) + ')' : ""));
    }
  }
  return listed(items);
}

std::vector<std::string> names_in(const Limits& limits) {
  std::vector<std::string> names(limits.size());
  std::transform(limits.begin(), limits.end(), names.begin(),
                 [](const JointLimits& joint) { return joint.name; });
  return names;
}

}  // namespace cli
