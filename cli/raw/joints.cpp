#include "cli/raw/joints.hpp"

#include <algorithm>
#include <cmath>
#include <ilr/io/columns.hpp>
#include <tuple>

#include "cli/messages.hpp"
#include "cli/raw/arms.hpp"

namespace cli {
namespace {

using Places = std::vector<SeriesPlace>;
using ilr::detail::size_of;

bool changes(const Series& series) {
  const auto first = std::find_if(series.values.begin(), series.values.end(),
                                  [](double value) { return !std::isnan(value); });
  return std::any_of(first, series.values.end(),
                     [&](double value) { return std::abs(value - *first) > 0; });
}

class JointChooser {
 public:
  JointChooser(const std::vector<Stream>& streams, const RawOptions& options)
      : streams_(&streams), options_(&options) {}

  [[nodiscard]] const Series& at(SeriesPlace place) const {
    return (*streams_)[place.stream].series[place.series];
  }

  [[nodiscard]] Names keys(const Places& places, int form) const {
    Names names;
    for (const SeriesPlace& place : places) {
      names.push_back(at(place).joint[form]);
    }
    return names;
  }

  /// Of one stream, or for −1 of all.
  [[nodiscard]] Places all(Role role, int only = -1) const {
    Places places;
    for (int s = 0; s < size_of(*streams_); ++s) {
      for (int k = 0; (only < 0 || s == only) && k < size_of((*streams_)[s].series); ++k) {
        if (at({s, k}).role == role) {
          places.push_back({s, k});
        }
      }
    }
    return places;
  }

  [[nodiscard]] Places without_grippers(Places places) const {
    places.erase(std::remove_if(places.begin(), places.end(),
                                [&](SeriesPlace place) { return is_gripper(at(place).label); }),
                 places.end());
    return places;
  }

  /// The joints that the command line names, each from its longest series.
  [[nodiscard]] Places named_positions() const {
    Places places = all(Role::position);
    std::stable_sort(places.begin(), places.end(), [&](SeriesPlace a, SeriesPlace b) {
      return at(a).values.size() > at(b).values.size();
    });
    Names names;
    Places distinct;
    for (const SeriesPlace& place : places) {
      if (std::find(names.begin(), names.end(), at(place).joint[1]) == names.end()) {
        names.push_back(at(place).joint[1]);
        distinct.push_back(place);
      }
    }
    const std::vector<int> chosen = ilr::select_columns(options_->positions, names, size_of(names));
    ilr::detail::pick(distinct, {chosen.begin(), chosen.end()});
    return distinct;
  }

  /// The positions of the publisher that is most like an arm.
  [[nodiscard]] Places likeliest_positions() const {
    std::vector<Places> candidates;
    std::vector<Places> described;
    Places singles;
    for (int s = 0; s < size_of(*streams_); ++s) {
      const Places own = without_grippers(all(Role::position, s));
      if (own.size() > 1) {
        candidates.push_back(own);
      } else {
        singles.insert(singles.end(), own.begin(), own.end());
      }
    }
    // Of several publishers, a description may name the joints of one.
    for (std::size_t k = 0; options_->pick_joints && candidates.size() > 1 && k < candidates.size();
         ++k) {
      if (options_->describes(labels_of(*streams_, candidates[k]))) {
        described.push_back(candidates[k]);
      }
    }
    candidates = described.empty() ? candidates : described;
    // Some drivers publish each joint by itself.
    if (!singles.empty() && candidates.empty()) {
      return singles;
    }
    const auto merit = [&](const Places& positions) {
      const Places torques = all(Role::torque, positions[0].stream);
      const auto moving = [&](SeriesPlace place) { return changes(at(place)); };
      const std::size_t rows = at(positions[0]).values.size();
      return std::tuple(rows >= 20, std::any_of(torques.begin(), torques.end(), moving),
                        std::any_of(positions.begin(), positions.end(), moving), positions.size(),
                        rows);
    };
    std::sort(candidates.begin(), candidates.end(),
              [&](const Places& a, const Places& b) { return merit(a) > merit(b); });
    if (candidates.size() > 1) {
      const auto [long_enough, driven, moves, joints, rows] = merit(candidates[1]);
      const std::string& topic = (*streams_)[candidates[0][0].stream].topic;
      const std::string& other = (*streams_)[candidates[1][0].stream].topic;
      if (long_enough && driven && moves && topic != other) {
        throw ilr::Error("several topics have positions and efforts; choose one with --topic: " +
                         topic + " (" + listed(labels_of(*streams_, candidates[0])) + ") or " +
                         other + " (" + listed(labels_of(*streams_, candidates[1])) + ")");
      }
      if (long_enough && driven && moves && joints == candidates[0].size() &&
          20 * rows > at(candidates[0][0]).values.size()) {
        throw ilr::Error("it has two sets of joints; choose one with --positions: " +
                         listed(labels_of(*streams_, candidates[0])) + ", or else " +
                         listed(labels_of(*streams_, candidates[1])));
      }
    }
    return candidates.empty() ? all(Role::position) : candidates[0];
  }

  /// Puts `places` in the order of `wanted`, if that has all their joints.
  bool follow(Places& places, const Names& wanted) const {
    const Names own = keys(places, 1);
    Places ordered;
    for (const std::string& name : wanted) {
      if (std::count(own.begin(), own.end(), name) == 1 &&
          std::count(wanted.begin(), wanted.end(), name) == 1) {
        ordered.push_back(places[std::find(own.begin(), own.end(), name) - own.begin()]);
      }
    }
    if (ordered.size() != places.size()) {
      return false;
    }
    places = ordered;
    return true;
  }

  void order_by_names(Places& places) const {
    const std::vector<int> order = order_from_base(keys(places, 1));
    ilr::detail::pick(places, {order.begin(), order.end()});
  }

  /// One joint whose name has no place in an arm would keep all others from being put in order. If
  /// it never moved, the arm does better without it.
  void leave_out_idle_strangers(Places& places) const {
    const auto needs_ordering = [&](const Places& some) {
      const std::vector<int> order = order_from_base(keys(some, 1));
      return !std::is_sorted(order.begin(), order.end());
    };
    Places kept;
    Places idle;
    for (const SeriesPlace& place : places) {
      const Names words = words_of(at(place).joint[1]);
      const bool belongs = std::any_of(words.begin(), words.end(), is_part_of_an_arm);
      (belongs || changes(at(place)) ? kept : idle).push_back(place);
    }
    if (!idle.empty() && !options_->pick_joints && needs_ordering(kept) &&
        !needs_ordering(places)) {
      warn((*streams_)[idle[0].stream].source + ": " + listed(labels_of(*streams_, idle)) +
           " never moved, and has no place in the arm by its name, so it is left out");
      places = kept;
    }
  }

  /// The series that may go with these positions: their own publisher's, or else the others'.
  [[nodiscard]] Places partners(const Places& positions, Role role) const {
    Places own;
    Places others;
    for (const SeriesPlace& place : all(role)) {
      const bool shares = std::any_of(positions.begin(), positions.end(),
                                      [&](SeriesPlace p) { return p.stream == place.stream; });
      (shares ? own : others).push_back(place);
    }
    const auto any_changes = [&](const Places& places) {
      return std::any_of(places.begin(), places.end(),
                         [&](SeriesPlace place) { return changes(at(place)); });
    };
    if (own.size() < positions.size() && any_changes(own)) {
      own.insert(own.end(), others.begin(), others.end());
    }
    return any_changes(own) || (!own.empty() && !any_changes(without_grippers(others))) ? own
                                                                                        : others;
  }

  /// For each position, the partner of the same joint, or none. Empty if the names do not show it.
  [[nodiscard]] Places by_name(const Places& positions, const Places& pool) const {
    for (const int form : {0, 1}) {
      const Names names = keys(pool, form);
      Places matched;
      std::size_t count = 0;
      bool numbered = false;
      for (const std::string& key : keys(positions, form)) {
        const bool unique = !key.empty() && std::count(names.begin(), names.end(), key) == 1;
        matched.push_back(unique ? pool[std::find(names.begin(), names.end(), key) - names.begin()]
                                 : SeriesPlace{});
        count += unique ? 1 : 0;
        numbered = numbered || (!key.empty() && ilr::detail::is_digit(key[0]));
      }
      // Numbers may start at 0 or at 1, so only a whole match shows that they mean the same.
      if (numbered ? count == positions.size() && count == without_grippers(pool).size()
                   : 2 * count > positions.size()) {
        return matched;
      }
    }
    return {};
  }

 private:
  const std::vector<Stream>* streams_;
  const RawOptions* options_;
};

Places ordered_positions(const JointChooser& chooser, const std::vector<Stream>& streams,
                         const RawOptions& options, const Names& earlier) {
  const auto any_stream = [&](bool Stream::*flag) {
    return std::any_of(streams.begin(), streams.end(),
                       [&](const Stream& stream) { return stream.*flag; });
  };
  const bool listed_columns = any_stream(&Stream::chosen);
  const bool named_rows = any_stream(&Stream::named_rows);
  if (!options.positions.empty() && !listed_columns) {
    Places positions = chooser.named_positions();
    // A list gives its own order, but one pattern has only the log's.
    if (!chooser.follow(positions, earlier) &&
        options.positions.find_first_of(",:") == std::string::npos &&
        options.positions.find('*') != std::string::npos) {
      chooser.order_by_names(positions);
    }
    return positions;
  }
  Places positions =
      listed_columns && !named_rows ? chooser.all(Role::position) : chooser.likeliest_positions();
  if (!chooser.follow(positions, earlier) && !listed_columns &&
      (named_rows || options.joints == 0)) {
    chooser.leave_out_idle_strangers(positions);
    chooser.order_by_names(positions);
  }
  return positions;
}

/// One chain through two arms would be neither. Only the user can say which is meant.
void check_for_one_arm(const Names& joints, const std::string& source, const RawOptions& options) {
  Names groups = groups_of_several_arms(joints);
  for (std::string& group : groups) {
    group.insert(0, "'") += '\'';
  }
  const std::string advice =
      "it holds several arms; choose the joints of one with --positions: " + listed(groups, 40);
  if (!groups.empty() && options.needs_an_arm) {
    throw ilr::Error(advice);
  }
  if (!groups.empty()) {
    warn(source + ": " + advice);
  } else if (joints.size() >= 10) {
    warn(source + ": its " + std::to_string(joints.size()) +
         " joints are taken as one chain; if they are two arms, choose one with --positions and "
         "--torques");
  }
}

}  // namespace

Names labels_of(const std::vector<Stream>& streams, const std::vector<SeriesPlace>& places) {
  Names labels;
  for (const SeriesPlace& place : places) {
    labels.push_back(place.stream < 0 ? "" : streams[place.stream].series[place.series].label);
  }
  return labels;
}

bool has_changing(const std::vector<Stream>& streams, Role role) {
  return std::any_of(streams.begin(), streams.end(), [&](const Stream& stream) {
    return std::any_of(stream.series.begin(), stream.series.end(), [&](const Series& series) {
      return series.role == role && changes(series);
    });
  });
}

ArmSeries choose_joints(const std::vector<Stream>& streams, const RawOptions& options,
                        const Names& earlier) {
  const JointChooser chooser(streams, options);
  Places positions = ordered_positions(chooser, streams, options, earlier);
  const Places pool = chooser.partners(positions, Role::torque);
  const Stream& lead = streams[positions[0].stream];
  const bool as_listed = lead.by_order || (!options.torques.empty() && !lead.named_rows);
  Places torques = as_listed ? Places() : chooser.by_name(positions, pool);
  const std::string& source = lead.source;
  for (int j = size_of(torques) - 1; j >= 0; --j) {
    if (torques[j].stream < 0) {
      warn(source + ": " + chooser.at(positions[j]).label +
           " has a position but no torque, so it is left out");
      positions.erase(positions.begin() + j);
      torques.erase(torques.begin() + j);
    }
  }
  if (torques.empty()) {
    torques = as_listed ? pool : chooser.without_grippers(pool);
  }
  ilr::detail::require(!torques.empty(), "it has no torques, or only a gripper's");
  Places velocities = chooser.partners(positions, Role::velocity);
  if (const Places matched = chooser.by_name(positions, velocities); !matched.empty()) {
    velocities = matched;
  } else if (velocities.size() != positions.size()) {
    if (!options.velocities.empty()) {
      throw ilr::Error("--velocities gives " + std::to_string(velocities.size()) + " columns for " +
                       std::to_string(positions.size()) + " positions");
    }
    velocities.clear();
  }
  ArmSeries arm{positions, velocities, torques};
  const std::vector<int> described = options.pick_joints && torques.size() == positions.size()
                                         ? options.pick_joints(labels_of(streams, positions))
                                         : std::vector<int>();
  if (!described.empty()) {
    for (Places& places : arm) {
      ilr::detail::pick(places, {described.begin(), described.end()});
    }
  } else if (options.positions.empty() && options.joints == 0) {
    check_for_one_arm(labels_of(streams, positions), source, options);
  } else if (options.joints > 0 && options.joints < size_of(positions) &&
             torques.size() == positions.size()) {
    for (Places& places : arm) {
      places.resize(std::min(size_of(places), options.joints));
    }
  }
  if (torques.size() != positions.size()) {
    const std::string counts = "it has " + std::to_string(positions.size()) + " positions (" +
                               listed(labels_of(streams, positions)) + ") but " +
                               std::to_string(torques.size()) + " torques (" +
                               listed(labels_of(streams, torques)) + ")";
    if (options.needs_an_arm && options.torques.empty()) {
      throw ilr::Error(counts + "; choose them with --positions and --torques");
    }
    warn(source + ": " + counts + ", which is no arm; --torques chooses others");
  }
  return arm;
}

}  // namespace cli
