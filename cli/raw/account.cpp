#include "cli/raw/account.hpp"

#include <algorithm>
#include <cmath>
#include <ilr/signal/time_unit.hpp>
#include <iterator>

#include "cli/messages.hpp"

namespace cli {
namespace {

using ilr::detail::rounded;
using ilr::detail::size_of;

using ilr::detail::InputRanges;

/// Beyond two turns, a position is no angle in radians. `ranges` are of (q, qd, qdd).
bool looks_like_degrees(const InputRanges& ranges) {
  const int joints = size_of(ranges.low) / 3;
  int large = 0;
  for (int j = 0; j < joints; ++j) {
    large += std::max(-ranges.low[j], ranges.high[j]) > 13 ? 1 : 0;
  }
  return 2 * large > joints;
}

std::string clock_text(const Stream& stream, double unit, const ilr::PrepareOptions& options) {
  if (options.rate > 0 || !stream.clock) {
    return options.rate > 0 ? "--rate" : "that of the positions, row by row";
  }
  for (const auto& known : ilr::detail::time_units) {
    if (known.seconds == unit) {
      return stream.clock->label + ", in " + known.name;
    }
  }
  return stream.clock->label + ", in units of " + rounded(unit) + " s";
}

void tell_velocities(const std::string& source, const Names& labels,
                     const ilr::detail::Preparation& result) {
  Names used;
  Names unused;
  for (std::size_t j = 0; j < labels.size(); ++j) {
    if (!labels[j].empty()) {
      (result.log.measured_velocity[j] ? used : unused).push_back(labels[j]);
    }
  }
  if (!used.empty()) {
    tell(source, "using the measured velocities of " + listed(used));
  }
  if (!unused.empty()) {
    tell(source, "differentiating positions in place of the measured velocities of " +
                     listed(unused) + ", which lag, are noisier, or disagree with them");
  }
  if (const double ratio = result.velocity_ratio; ratio > 0 && std::max(ratio, 1 / ratio) > 1.15) {
    warn(source + ": the measured velocities are " + rounded(ratio, 3) +
         " times the positions' slopes. Unless their units differ, the clock is wrong: check "
         "--time-unit or --rate");
  }
}

}  // namespace

void tell_layout(const RawTable& table, const Layout& layout) {
  if (layout.guessed && !layout[Role::position].empty()) {
    tell(table.name,
         "no names say what its columns are, so they are told by their order and values; "
         "--joints or --positions overrides this");
  }
  Names unused;
  for (const int j : layout.unused) {
    unused.push_back(label_of(table, j));
  }
  const bool useful = !layout[Role::position].empty() || !layout[Role::torque].empty();
  if (!unused.empty() && useful) {
    tell(table.name, "left out as not needed: " + listed(unused));
  }
  Names grippers;
  std::copy_if(table.words.begin(), table.words.end(), std::back_inserter(grippers), is_gripper);
  if (!grippers.empty() && !layout.joint_names.empty()) {
    tell(table.name, "left out as a gripper's, unless --positions names them: " + listed(grippers));
  }
}

void tell_columns(const std::vector<Stream>& streams, const ArmSeries& arm) {
  const auto& [positions, velocities, torques] = arm;
  const Stream& lead = streams[positions[0].stream];
  if (lead.named_rows) {
    tell(lead.source, std::to_string(positions.size()) +
                          " joints by name, taken in this order from base to tip: " +
                          listed(labels_of(streams, positions)));
  } else {
    tell(lead.source, std::to_string(positions.size()) + " joints, with positions in " +
                          listed(labels_of(streams, positions)));
  }
  if (!lead.named_rows || torques[0].stream != positions[0].stream) {
    const Stream& other = streams[torques[0].stream];
    tell(other.source,
         "torques in " + listed(labels_of(streams, torques)) +
             (&other == &lead ? "" : (other.clock ? ", aligned by time" : ", paired row by row")));
  }
  for (int s = 0; s < size_of(streams); ++s) {
    Names others;
    for (int k = 0; k < size_of(streams[s].series); ++k) {
      const Series& series = streams[s].series[k];
      const auto& places = arm[static_cast<int>(series.role)];
      const bool used = std::any_of(places.begin(), places.end(),
                                    [&](SeriesPlace p) { return p.stream == s && p.series == k; });
      const std::string label = series.name.empty() ? series.label : series.name;
      if (!used) {
        others.push_back(label);
      }
    }
    if (!others.empty()) {
      tell(streams[s].source, "left out as not the arm's, in " +
                                  std::to_string(streams[s].rows.size()) +
                                  " rows: " + listed(others));
    }
  }
}

void tell_preparation(const std::vector<Stream>& streams, const std::vector<int>& sources,
                      const ArmSeries& arm, const ilr::detail::Preparation& result,
                      const ilr::PrepareOptions& options) {
  const ilr::PreparedLog& log = result.log;
  const Stream& lead = streams[sources[0]];
  const bool own_unit =
      options.rate == 0 && options.time_unit == 0 && result.time_units[0] == 1 &&
      (!ilr::detail::is_robot_rate(log.rate) || (lead.clock->unit > 0 && lead.clock->unit != 1));
  const std::string hertz = own_unit ? " cycles for each unit of time" : " Hz";
  if (own_unit) {
    warn(lead.source + ": --cutoff is taken in the unit of " + lead.clock->label +
         ", so velocities are for each such unit, not for each second; --time-unit converts them");
  } else {
    tell(lead.source, "clock: " + clock_text(lead, result.time_units[0], options) +
                          "; sampled at " + rounded(log.rate) + hertz);
  }
  for (std::size_t t = 1; t < sources.size(); ++t) {
    const Stream& other = streams[sources[t]];
    tell(other.source, "clock of " + other.series[0].label + ": " +
                           clock_text(other, result.time_units[t], options));
  }
  for (const auto& [repair, source] : result.findings) {
    const Stream& stream = streams[sources[source]];
    tell(stream.source, std::string("repaired: ") + to_string(repair.kind) + ": " +
                            std::to_string(repair.count) + ", the first at " + stream.place + ' ' +
                            std::to_string(stream.places[repair.first_row]));
  }
  tell_velocities(lead.source, labels_of(streams, arm[static_cast<int>(Role::velocity)]), result);
  const bool degrees = looks_like_degrees(InputRanges::of(log.inputs, log.inputs.cols()));
  tell(lead.source,
       std::string("units: positions look like ") +
           (degrees ? "degrees, millimetres or an encoder's counts" : "radians or metres") +
           "; all stay in the log's own units");
  const Index joints = log.inputs.cols() / 3;
  const auto positions = log.inputs.leftCols(joints);
  const double travel =
      (positions.colwise().maxCoeff() - positions.colwise().minCoeff()).maxCoeff();
  if (const double speed = log.inputs.middleCols(joints, joints).cwiseAbs().maxCoeff();
      speed > (degrees ? std::max(3000.0, 8 * travel) : 50) && !own_unit) {
    warn(lead.source + ": a speed reaches " + rounded(speed) +
         " a second, which is too fast for an arm; check --time-unit or --rate");
  }
  const char* why = options.cutoff == 0 ? ", as its signal and noise suggest"
                    : log.cutoff < options.cutoff
                        ? ", since its true sampling is too slow for --cutoff"
                        : "";
  tell(lead.source,
       std::to_string(log.inputs.rows()) + " of " + std::to_string(lead.rows.size()) + " rows" +
           (result.keep_every > 1 ? " (one in " + std::to_string(result.keep_every) + ")" : "") +
           ", in " + std::to_string(log.segments) +
           (log.segments == 1 ? " stretch" : " stretches") + ", filtered at " +
           rounded(log.cutoff, 3) + hertz + why);
}

double least_travel(const InputRanges& ranges) { return looks_like_degrees(ranges) ? 3 : 0.05; }

void warn_of_still_joints(const ilr::RowMatrix& inputs, const Names& joints) {
  const InputRanges ranges = InputRanges::of(inputs, inputs.cols());
  for (int j = 0; j < size_of(joints); ++j) {
    if (const double range = ranges.high[j] - ranges.low[j]; range < least_travel(ranges)) {
      caution(joints[j] + " hardly moved (a range of " + rounded(range, 2) +
              "), so a model cannot know what moving it takes; record motion of every joint");
    }
  }
}

}  // namespace cli
