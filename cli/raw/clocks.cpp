#include "cli/raw/clocks.hpp"

#include <algorithm>
#include <cmath>
#include <ilr/signal/pace.hpp>
#include <tuple>
#include <utility>

namespace cli {
namespace {

using ilr::detail::rough_quantile;
using ilr::detail::size_of;

Samples present_values(Samples values) {
  values.erase(
      std::remove_if(values.begin(), values.end(), [](double value) { return std::isnan(value); }),
      values.end());
  return values;
}

/// Whether most steps are alike, or else most stretches of the log. A joint that happens to move
/// one way speeds up and slows down.
bool rises_steadily(const Samples& values) {
  for (const std::size_t lag : {std::size_t{1}, values.size() / 20 + 1}) {
    Samples steps;
    for (std::size_t i = lag; i < values.size(); i += lag) {
      steps.push_back(values[i] - values[i - lag]);
    }
    const double usual = rough_quantile(steps, 0.5);
    const auto alike = std::count_if(steps.begin(), steps.end(), [&](double step) {
      return std::abs(step - usual) < 0.25 * usual;
    });
    if (10 * alike >= 7 * size_of(steps)) {
      return true;
    }
  }
  return false;
}

/// Whether `fraction` counts up, and starts again exactly where `whole` moves on.
bool is_fraction_of(const RawColumn& fraction, const RawColumn& whole) {
  Index rises = 0;
  Index carries = 0;
  Index faults = 0;
  for (Index i = 0, before = -1; i < size_of(whole.values); ++i) {
    if (std::isnan(whole.values[i] + fraction.values[i])) {
      continue;
    }
    if (before >= 0) {
      const double step = fraction.values[i] - fraction.values[before];
      const bool same = whole.values[i] == whole.values[before];
      rises += same && step > 0 ? 1 : 0;
      carries += !same && step < 0 ? 1 : 0;
      faults += (same && step < 0) || whole.values[i] != std::floor(whole.values[i]) ? 1 : 0;
    }
    before = i;
  }
  return rises > carries + 5 * faults &&
         (carries > 0 || (fraction.time_unit == 1 && whole.time_unit == 1));
}

bool counts_rows(const Samples& values) {
  return values.size() > 2 &&
         std::adjacent_find(values.begin(), values.end(),
                            [](double a, double b) { return b != a + 1; }) == values.end();
}

/// The seconds in a unit of a fraction: the largest that keeps it under one.
double fraction_unit(const RawColumn& column) {
  const double largest = rough_quantile(column.values, 0.99);
  const double named = column.time_unit > 0 ? column.time_unit : time_unit_in(column.name);
  return named > 0 ? named
                   : (largest < 1 ? 1 : (largest < 1e3 ? 1e-3 : (largest < 1e6 ? 1e-6 : 1e-9)));
}

/// `rostopic echo -p` writes its stamps in nanoseconds.
bool is_from_rostopic(const RawTable& table) {
  return table.columns.size() > 1 && table.columns[0].name.find("time") <= 1 &&
         table.columns[1].name.find("field.") == 0;
}

/// Whether the clock of one role shares no time with that of any other signals.
bool stands_apart(const RawTable& table, const std::vector<ClockColumns>& clocks,
                  const ClockColumns& clock) {
  const auto overlaps = [&](const ClockColumns& other) {
    const Samples& a = table.columns[clock.whole].values;
    const Samples& b = table.columns[other.whole].values;
    return other.meaning.kind == Meaning::Kind::time && other.meaning.role != clock.meaning.role &&
           rough_quantile(a, 0.01) <= rough_quantile(b, 0.99) &&
           rough_quantile(b, 0.01) <= rough_quantile(a, 0.99);
  };
  const auto is_shared = [](const ClockColumns& other) {
    return other.meaning.kind == Meaning::Kind::time && !other.meaning.role;
  };
  return std::any_of(clocks.begin(), clocks.end(), is_shared) &&
         std::none_of(clocks.begin(), clocks.end(), overlaps);
}

}  // namespace

std::string label_of(const RawTable& table, int column) {
  const std::string& name = table.columns[column].name;
  return name.empty() ? "column " + std::to_string(column + 1) : name;
}

std::vector<ClockColumns> take_clocks(const RawTable& table, const std::vector<Meaning>& meanings,
                                      std::vector<int>& free, bool expected) {
  using Kind = Meaning::Kind;
  const auto is_free = [&](int j) { return std::find(free.begin(), free.end(), j) != free.end(); };
  const auto take = [&](int j) {
    free.erase(std::remove(free.begin(), free.end(), j), free.end());
  };
  const auto is_named = [&](int j) {
    return meanings[j].kind == Kind::time || table.columns[j].time_unit > 0;
  };
  std::vector<ClockColumns> clocks;
  const auto take_pair = [&](int whole, int fraction) {
    if (!is_free(whole) || !is_free(fraction) || is_named(whole) != is_named(fraction) ||
        !is_fraction_of(table.columns[fraction], table.columns[whole])) {
      return false;
    }
    clocks.push_back({whole, fraction, meanings[whole]});
    take(whole);
    take(fraction);
    return true;
  };
  for (const int j : std::vector(free)) {
    if (is_named(j) && is_free(j) && !take_pair(j, j + 1) && !take_pair(j + 1, j)) {
      clocks.push_back({j, -1, meanings[j]});
      take(j);
    }
  }
  // A count of rows is the clock of last resort, and then needs its unit.
  for (const int j : std::vector(free)) {
    const bool leads = clocks.empty() && j == free.front();
    if (meanings[j].kind == Kind::counter ||
        (meanings[j].kind == Kind::unknown && (leads || j == 0) &&
         counts_rows(table.columns[j].values))) {
      clocks.push_back({j, -1, {Kind::counter, {}, {}, 9, {}}});
      take(j);
    }
  }
  const bool has_time = std::any_of(clocks.begin(), clocks.end(), [](const ClockColumns& clock) {
    return clock.meaning.kind != Kind::counter;
  });
  if (!has_time && !free.empty() && meanings[free[0]].kind == Kind::unknown &&
      !take_pair(free[0], free[0] + 1)) {
    const Samples values = present_values(table.columns[free[0]].values);
    if (ilr::detail::runs_forwards(values) &&
        ((expected && clocks.empty()) || rises_steadily(values))) {
      clocks.push_back({free[0], -1, {}});
      take(free[0]);
    }
  }
  return clocks;
}

const ClockColumns* clock_for(const RawTable& table, const std::vector<ClockColumns>& clocks,
                              const std::vector<Index>& rows, Role role, int column, bool shared) {
  const ClockColumns* best = nullptr;
  std::tuple<bool, int, bool, int, bool, int> best_flaws;
  for (const ClockColumns& clock : clocks) {
    Samples values = table.columns[clock.whole].values;
    const bool has_holes =
        std::any_of(values.begin(), values.end(), [](double value) { return std::isnan(value); });
    ilr::detail::pick(values, rows);
    values = present_values(std::move(values));
    if (10 * values.size() < 9 * rows.size()) {
      continue;
    }
    const bool runs = clock.fraction >= 0 || ilr::detail::runs_forwards(values);
    const bool is_own = clock.meaning.role == role && !stands_apart(table, clocks, clock);
    const int owner = clock.meaning.role ? (is_own ? 0 : 2) : 1;
    // Among equals, columns follow their own clock.
    const bool comes_later = clock.whole > column;
    const std::tuple flaws(!runs, owner, shared && has_holes, clock.meaning.rank, comes_later,
                           std::abs(column - clock.whole));
    if (best == nullptr || flaws < best_flaws) {
      best = &clock;
      best_flaws = flaws;
    }
  }
  return best;
}

Clock read_clock(const RawTable& table, const ClockColumns& columns,
                 const std::vector<Index>& rows) {
  const RawColumn& whole = table.columns[columns.whole];
  Clock clock{whole.values, 0, whole.time_unit, label_of(table, columns.whole)};
  ilr::detail::pick(clock.time, rows);
  clock.origin = ilr::detail::take_origin(clock.time);
  const double unit = columns.fraction >= 0 ? fraction_unit(table.columns[columns.fraction]) : 0;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    clock.time[i] = clock.time[i] + whole.residue(rows[i]) +
                    (unit > 0 ? unit * table.columns[columns.fraction].values[rows[i]] : 0);
  }
  if (columns.fraction >= 0) {
    clock.label += " and " + label_of(table, columns.fraction);
  }
  for (const double said :
       {columns.fraction >= 0 ? 1.0 : 0.0, columns.meaning.time_unit, time_unit_in(whole.unit),
        is_from_rostopic(table) && columns.meaning.kind == Meaning::Kind::time ? 1e-9 : 0.0}) {
    clock.unit = clock.unit > 0 ? clock.unit : said;
  }
  return clock;
}

}  // namespace cli
