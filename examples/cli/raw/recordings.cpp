#include "cli/raw/recordings.hpp"

#include <algorithm>
#include <iterator>
#include <numeric>
#include <tuple>
#include <utility>

#include "cli/containers/input.hpp"
#include "cli/containers/tables.hpp"
#include "cli/messages.hpp"
#include "cli/raw/account.hpp"
#include "cli/raw/guess.hpp"

namespace cli {
namespace {

using ilr::detail::size_of;
using Streams = std::vector<Stream>;

bool has(const Streams& streams, Role role) {
  return std::any_of(streams.begin(), streams.end(), [&](const Stream& stream) {
    return std::any_of(stream.series.begin(), stream.series.end(),
                       [&](const Series& series) { return series.role == role; });
  });
}

void append(Streams& streams, Streams more) {
  std::move(more.begin(), more.end(), std::back_inserter(streams));
}

/// The rows of a table that has no clock because it is already prepared: (q, qd, qdd, torque).
std::optional<Log> prepared_rows_of(const RawTable& table, const Layout& layout) {
  std::vector<int> all(table.columns.size());
  std::iota(all.begin(), all.end(), 0);
  const int n = size_of(all) / 4;
  if (!layout.clocks.empty() || n == 0 || size_of(all) != 4 * n ||
      !are_rates(table, all, 0, n, n) || !are_rates(table, all, n, 2 * n, n)) {
    return std::nullopt;
  }
  Log log{ilr::RowMatrix(table.rows(), 3 * n), ilr::RowMatrix(table.rows(), n), {}};
  for (int j = 0; j < 4 * n; ++j) {
    (j < 3 * n ? log.x.col(j) : log.y.col(j - 3 * n)) =
        Eigen::Map<const Eigen::VectorXd>(table.columns[j].values.data(), table.rows());
  }
  if (const Names names = table.names();
      std::count(names.begin(), names.end(), "") == 0 && !names.empty()) {
    log.names = {{names.begin(), names.end() - n}, {names.end() - n, names.end()}};
  }
  return log;
}

/// A recorder stamps the topics of one control cycle one after another. If each row of a stream
/// comes within a third of a step of its own row of the positions, it gets that row's stamp.
void pair_with_nearest(Samples& time, long double origin, const Stream& stream,
                       const Stream& lead) {
  const Samples& others = lead.clock->time;
  const auto shift = static_cast<double>(lead.clock->origin - origin);
  Samples paired = time;
  std::size_t count = 0;
  for (std::size_t i = 0, last = SIZE_MAX; i < time.size() && others.size() > 1; ++i) {
    const auto after =
        std::lower_bound(lead.rows.begin() + 1, lead.rows.end() - 1, stream.rows[i]) -
        lead.rows.begin();
    const double share =
        (time[i] - shift - others[after - 1]) / (others[after] - others[after - 1]);
    const std::size_t nearest = share < 0.5 ? after - 1 : after;
    if (std::abs(share - (share < 0.5 ? 0 : 1)) < 1.0 / 3 &&
        std::exchange(last, nearest) != nearest) {
      paired[i] = others[nearest] + shift;
      ++count;
    }
  }
  if (10 * count >= 9 * std::max(time.size(), others.size())) {
    tell(stream.source, "the rows of " + stream.series[0].label +
                            " each come with a row of positions, and are taken as the same sample");
    time = std::move(paired);
  }
}

/// Whether two streams are as good as columns of one table: paired row by row, or stamped alike.
bool has_the_rows_of(const Stream& stream, const Stream& lead, bool by_rate) {
  if (&stream == &lead || by_rate || !stream.clock) {
    return stream.rows == lead.rows && stream.table_rows == lead.table_rows;
  }
  return std::tie(stream.clock->origin, stream.clock->unit, stream.clock->time) ==
         std::tie(lead.clock->origin, lead.clock->unit, lead.clock->time);
}

/// Files with a clock each are aligned by time. One without takes that of the positions, row by
/// row.
ilr::detail::Track track_of(const Stream& stream, const Stream& lead, bool by_rate) {
  ilr::detail::Track track;
  const bool by_row = by_rate || !stream.clock;
  if (by_row && stream.table_rows != lead.table_rows) {
    throw ilr::Error("the files differ in length: " + lead.source + " has " +
                     std::to_string(lead.table_rows) + " rows and " + stream.source + " has " +
                     std::to_string(stream.table_rows) +
                     ", and there is no clock to align them by");
  }
  if (by_rate) {
    return track;
  }
  const Clock& clock = by_row ? *lead.clock : *stream.clock;
  track.origin = clock.origin;
  track.unit = clock.unit;
  track.time = clock.time;
  if (by_row) {
    Samples of_table(lead.table_rows, NAN);
    for (std::size_t i = 0; i < lead.rows.size(); ++i) {
      of_table[lead.rows[i]] = clock.time[i];
    }
    ilr::detail::pick(of_table, stream.rows);
    track.time = std::move(of_table);
  } else if (&stream != &lead && stream.source == lead.source && clock.label == lead.clock->label) {
    pair_with_nearest(track.time, clock.origin, stream, lead);
  }
  return track;
}

class RecordingReader {
 public:
  explicit RecordingReader(const RawOptions& options) : options_(options) {}

  /// Reads a path, with its file of torques if it has one. If it holds a whole recording, that is
  /// prepared at once, and else it waits for the rest.
  void read(std::size_t index) {
    const std::string& path = options_.paths[index];
    const Index before = log_.x.rows();
    Streams streams = streams_in(path, false);
    if (log_.x.rows() > before) {
      return;
    }
    if (!options_.torque_paths.empty()) {
      append(streams, streams_in(options_.torque_paths[index], true));
    }
    const bool positions = has(streams, Role::position);
    if (streams.empty()) {
      throw ilr::Error(path + ": " + missing(Role::position));
    }
    if (positions && (has_changing(streams, Role::torque) || options_.paths.size() == 1)) {
      prepare(std::move(streams));
    } else {
      const Role role =
          positions ? Role::position : (has(streams, Role::torque) ? Role::torque : Role::velocity);
      waiting_[static_cast<int>(role)].push_back(std::move(streams));
    }
  }

  Log finish(bool always_named) && {
    auto& [positions, velocities, torques] = waiting_;
    for (const std::vector<Streams>* parts : {&torques, &velocities}) {
      if (!parts->empty() && parts->size() != positions.size()) {
        throw ilr::Error(parts->back()[0].source + ": " + missing(Role::position));
      }
    }
    for (std::size_t k = 0; k < positions.size(); ++k) {
      for (std::vector<Streams>* parts : {&velocities, &torques}) {
        append(positions[k], parts->empty() ? Streams() : std::move((*parts)[k]));
      }
      prepare(std::move(positions[k]));
    }
    const Index joints = log_.x.cols() / 3;
    const Names names = names_or_numbers(position_names_, "q", joints);
    const Names outputs = names_or_numbers(torque_names_, "tau", log_.y.cols());
    warn_of_still_joints(log_.x, names);
    warn_of_constant_torques(log_.y, outputs);
    if (log_.names.inputs.empty() &&
        (always_named || (!position_names_.empty() && !torque_names_.empty()))) {
      log_.names.outputs = outputs;
      for (const char* suffix : {"", "_velocity", "_acceleration"}) {
        for (const std::string& name : names) {
          log_.names.inputs.push_back(name + suffix);
        }
      }
    }
    return std::move(log_);
  }

 private:
  [[nodiscard]] std::string missing(Role role) const {
    const bool torque = role == Role::torque;
    if (const std::string& choice = torque ? options_.torques : options_.positions;
        !choice.empty()) {
      return "no column matches '" + choice + "'";
    }
    return torque ? "it has no torques or efforts; name their columns with --torques, or add their "
                    "file"
                  : "cannot tell which columns are positions; say so with --joints or --positions, "
                    "or add their file";
  }

  Streams streams_in(const std::string& path, bool only_torques) {
    Streams streams;
    for (RawTable& table : read_tables(path, options_.table, options_.topics, options_.transpose)) {
      naming(table.name, [&, name = table.name] {
        if (size_of(table.columns) > std::max<Index>(table.rows(), 50)) {
          throw ilr::Error("it has " + std::to_string(table.columns.size()) + " columns and only " +
                           std::to_string(table.rows()) +
                           " rows; if each column is a sample, add --transpose");
        }
        if (table.is_one_matrix &&
            meaning_of(table.columns[0].name).kind != Meaning::Kind::signal) {
          std::for_each(table.columns.begin(), table.columns.end(),
                        [](RawColumn& column) { column.name.clear(); });
        }
        const Layout layout =
            layout_of(table, options_, known_[only_torques ? 1 : 0], only_torques);
        if (std::optional<Log> rows = options_.prepare.rate == 0 && !only_torques
                                          ? prepared_rows_of(table, layout)
                                          : std::nullopt) {
          tell(name,
               "it has no clock, and holds positions, velocities, accelerations and torques, which "
               "are taken as they are");
          log_.names = log_.x.rows() == 0 ? rows->names : log_.names;
          return add_rows(std::move(rows->x), std::move(rows->y));
        }
        ignored_ = ignored_ || layout.ignores;
        note_layout(table, layout, known_[only_torques ? 1 : 0]);
        append(streams,
               streams_of(std::move(table), layout, !options_.positions.empty() && !layout.chosen));
      });
    }
    return streams;
  }

  static void note_layout(const RawTable& table, const Layout& layout, KnownColumns& known) {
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
      tell(table.name,
           "left out as a gripper's, unless --positions names them: " + listed(grippers));
    }
    const bool first =
        std::all_of(known.begin(), known.end(), [](const Names& names) { return names.empty(); });
    for (std::size_t role = 0; first && role < known.size(); ++role) {
      for (const int j : layout.signals[role]) {
        known[role].push_back(table.columns[j].name);
      }
    }
  }

  void prepare(Streams streams) {
    const auto with_positions =
        std::find_if(streams.begin(), streams.end(), [](const Stream& stream) {
          return std::any_of(stream.series.begin(), stream.series.end(),
                             [](const Series& s) { return s.role == Role::position; });
        });
    naming(std::string(with_positions->source), [&] {
      if (!with_positions->clock && options_.prepare.rate == 0) {
        throw ilr::Error(
            "no column is a clock; give the rate of its rows with --rate HZ, or its clock with "
            "--time");
      }
      if (!has(streams, Role::torque)) {
        throw ilr::Error(missing(Role::torque));
      }
      for (const auto& [choice, found] :
           {std::pair(options_.velocities, has(streams, Role::velocity)),
            {options_.ignore, ignored_}}) {
        if (!choice.empty() && !found) {
          throw ilr::Error("no column matches '" + choice + "'");
        }
      }
      const ArmSeries arm = choose_joints(streams, options_, joints_);
      check_joints(streams, arm);
      tell_columns(streams, arm);
      std::vector<int> sources;
      ilr::detail::Preparation result =
          ilr::detail::prepare_tracks(tracks_of(streams, arm, sources), options_.prepare);
      tell_preparation(streams, sources, arm, result, options_.prepare);
      add_rows(std::move(result.log.inputs), std::move(result.log.targets));
    });
  }

  /// Moves the arm's values out of `streams`.
  std::vector<ilr::detail::Track> tracks_of(Streams& streams, const ArmSeries& arm,
                                            std::vector<int>& sources) const {
    std::vector<ilr::detail::Track> tracks;
    const Stream& lead = streams[arm[0][0].stream];
    ilr::detail::require(lead.clock || options_.prepare.rate > 0,
                         "the arm's rows have no stamps; give their rate with --rate HZ");
    for (const std::vector<SeriesPlace>& places : arm) {
      for (int joint = 0; joint < size_of(places); ++joint) {
        if (places[joint].stream < 0) {
          continue;
        }
        Stream& stream = streams[places[joint].stream];
        const auto t =
            has_the_rows_of(stream, lead, options_.prepare.rate > 0)
                ? 0
                : std::find(sources.begin(), sources.end(), places[joint].stream) - sources.begin();
        if (t == size_of(sources)) {
          sources.push_back(places[joint].stream);
          tracks.push_back(track_of(stream, lead, options_.prepare.rate > 0));
        }
        Series& series = stream.series[places[joint].series];
        ilr::detail::require(!series.values.empty(), "two joints have the same name");
        tracks[t].signals.push_back({series.role, joint, std::exchange(series.values, {})});
      }
    }
    return tracks;
  }

  /// The first recording sets the joints, and the others must have the same.
  void check_joints(const Streams& streams, const ArmSeries& arm) {
    Names joints;
    std::array<Names, 3> names;
    for (std::size_t role = 0; role < arm.size(); ++role) {
      for (const SeriesPlace& place : role == 1 ? std::vector<SeriesPlace>() : arm[role]) {
        const Series& series = streams[place.stream].series[place.series];
        names[role].push_back(series.name);
        if (series.role == Role::position) {
          joints.push_back(series.joint[1]);
        }
      }
      const bool distinct =
          std::all_of(names[role].begin(), names[role].end(), [&](const std::string& name) {
            return !name.empty() && std::count(names[role].begin(), names[role].end(), name) == 1;
          });
      names[role].resize(distinct ? names[role].size() : 0);
    }
    const auto is_a_name = [](const std::string& joint) {
      return !joint.empty() && !ilr::detail::is_digit(joint[0]);
    };
    if (log_.x.rows() == 0) {
      joints_ = joints;
      position_names_ = names[0];
      torque_names_ = names[2];
    } else if (joints != joints_ && !joints_.empty() && is_a_name(joints[0]) &&
               is_a_name(joints_[0])) {
      throw ilr::Error("its joints (" + listed(joints) + ") are not those of the first log (" +
                       listed(joints_) + ")");
    }
  }

  void add_rows(ilr::RowMatrix x, ilr::RowMatrix y) {
    if (log_.x.rows() == 0) {
      log_.x = std::move(x);
      log_.y = std::move(y);
      return;
    }
    if (x.cols() != log_.x.cols() || y.cols() != log_.y.cols()) {
      throw ilr::Error("it has " + std::to_string(x.cols() / 3) + " positions and " +
                       std::to_string(y.cols()) + " torques, but the first log has " +
                       std::to_string(log_.x.cols() / 3) + " and " + std::to_string(log_.y.cols()));
    }
    for (const auto& [all, more] : {std::pair(&log_.x, &x), std::pair(&log_.y, &y)}) {
      all->conservativeResize(all->rows() + more->rows(), Eigen::NoChange);
      all->bottomRows(more->rows()) = *more;
    }
  }

  RawOptions options_;
  std::array<KnownColumns, 2> known_;  ///< Of the logs, and of their files of torques.
  std::array<std::vector<Streams>, 3>
      waiting_;           ///< Files that lack the rest, by the role they have.
  bool ignored_ = false;  ///< Some table had the columns to ignore.
  Names joints_;
  Names position_names_;
  Names torque_names_;
  Log log_;
};

}  // namespace

Log read_recordings(const RawOptions& options, bool always_named) {
  RecordingReader reader(options);
  for (std::size_t index = 0; index < options.paths.size(); ++index) {
    reader.read(index);
  }
  return std::move(reader).finish(always_named);
}

}  // namespace cli
