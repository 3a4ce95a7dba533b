#include "cli/raw/recordings.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "cli/containers/input.hpp"
#include "cli/containers/tables.hpp"
#include "cli/messages.hpp"
#include "cli/raw/account.hpp"
#include "cli/raw/guess.hpp"
#include "cli/raw/tracks.hpp"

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

/// Whether no torque is ever negative, though some come down to zero.
bool seems_unsigned(const Streams& streams, const ArmSeries& arm) {
  bool reaches_zero = false;
  for (const SeriesPlace& place : arm[static_cast<int>(Role::torque)]) {
    const Samples& values = streams[place.stream].series[place.series].values;
    const double low = ilr::detail::rough_quantile(values, 0.002);
    if (low < 0) {
      return false;
    }
    reaches_zero = reaches_zero || low < 0.02 * ilr::detail::range_of(values);
  }
  return reaches_zero;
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
        ilr::detail::require(table.rows() > 0, "there are no usable rows");
        if (is_wide(table.rows(), size_of(table.columns))) {
          throw ilr::Error(needs_transposing(table.rows(), size_of(table.columns)));
        }
        const Names names = table.names();
        const auto has_a_topic = [](const std::string& column) {
          return column.find('/') != std::string::npos;
        };
        if (!options_.topics.empty() && table.topic.empty() &&
            std::none_of(names.begin(), names.end(), has_a_topic)) {
          warn(name + " has no topics, so --topic chooses nothing in it");
        }
        if (table.is_one_matrix &&
            meaning_of(table.columns[0].name).kind != Meaning::Kind::signal) {
          std::for_each(table.columns.begin(), table.columns.end(),
                        [](RawColumn& column) { column.name.clear(); });
        }
        const Layout layout =
            layout_of(table, options_, known_[only_torques ? 1 : 0], only_torques);
        if (std::optional<Log> rows =
                options_.prepare.rate == 0 && !only_torques && layout.clocks.empty()
                    ? prepared_rows_of(table)
                    : std::nullopt) {
          tell(name,
               "it has no clock, and holds positions, velocities, accelerations and torques, which "
               "are taken as they are");
          log_.names = log_.x.rows() == 0 ? rows->names : log_.names;
          ilr::detail::require(options_.left_out.empty(),
                               "without a clock, no times can be left out");
          const Samples seconds(rows->x.rows(), NAN);
          return add_rows(name, std::move(rows->x), std::move(rows->y), seconds);
        }
        ignored_ = ignored_ || layout.ignores;
        tell_layout(table, layout);
        remember_columns(table, layout, known_[only_torques ? 1 : 0]);
        append(streams,
               streams_of(std::move(table), layout, !options_.positions.empty() && !layout.chosen));
      });
    }
    return streams;
  }

  static void remember_columns(const RawTable& table, const Layout& layout, KnownColumns& known) {
    const bool first =
        std::all_of(known.begin(), known.end(), [](const Names& names) { return names.empty(); });
    for (std::size_t role = 0; first && role < known.size(); ++role) {
      for (const int j : layout.by_role[role]) {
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
      const bool is_unsigned = seems_unsigned(streams, arm);
      ilr::detail::Preparation result =
          ilr::detail::prepare_tracks(tracks_of(streams, arm, options_.prepare.rate > 0, sources),
                                      options_.prepare, options_.left_out);
      const std::vector<ilr::Repair>& repairs = result.log.repairs;
      log_.seems_unsigned =
          log_.seems_unsigned ||
          (is_unsigned &&
           std::none_of(repairs.begin(), repairs.end(), [](const ilr::Repair& repair) {
             return repair.kind == ilr::Repair::Kind::lost_sign;
           }));
      tell_preparation(streams, sources, arm, result, options_.prepare);
      add_rows(streams[sources[0]].source, std::move(result.log.inputs),
               std::move(result.log.targets), result.seconds);
    });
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

  void add_rows(const std::string& name, ilr::RowMatrix x, ilr::RowMatrix y,
                const Samples& seconds) {
    log_.recordings.push_back({name, log_.x.rows()});
    log_.seconds.insert(log_.seconds.end(), seconds.begin(), seconds.end());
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
