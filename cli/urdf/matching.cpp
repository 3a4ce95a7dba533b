#include "cli/urdf/matching.hpp"

#include <algorithm>
#include <ilr/io/fields.hpp>
#include <iterator>
#include <numeric>

#include "cli/messages.hpp"
#include "cli/raw/meaning.hpp"

namespace cli {
namespace {

using ilr::detail::size_of;
using Texts = std::vector<std::string>;
/// Parts of a robot, from the root outwards.
using Path = std::vector<int>;

template <class Items, class Test>
Items those(const Items& items, const Test& test) {
  Items chosen;
  std::copy_if(items.begin(), items.end(), std::back_inserter(chosen), test);
  return chosen;
}

/// The driven joints on the way to a part.
Path path_to(const Robot& robot, int part) {
  Path path;
  for (; part >= 0; part = robot.parts[part].parent) {
    if (robot.parts[part].is_driven()) {
      path.insert(path.begin(), part);
    }
  }
  return path;
}

/// That to the `tip`, or else those to all driven joints.
std::vector<Path> paths_of(const Robot& robot, const std::string& tip) {
  std::vector<Path> paths;
  for (int k = 0; k < size_of(robot.parts); ++k) {
    if (tip.empty() ? robot.parts[k].is_driven() : robot.parts[k].link == tip) {
      paths.push_back(path_to(robot, k));
    }
  }
  if (paths.empty()) {
    throw ilr::Error("it has no link named '" + tip + "'");
  }
  return paths;
}

/// The different longest ones, once each has only the parts that are `wanted`.
template <class Wanted>
std::vector<Path> longest(const std::vector<Path>& paths, const Wanted& wanted) {
  std::vector<Path> best{{}};
  for (const Path& path : paths) {
    const Path own = those(path, wanted);
    if (own.size() > best[0].size()) {
      best = {own};
    } else if (own.size() == best[0].size() && std::count(best.begin(), best.end(), own) == 0) {
      best.push_back(own);
    }
  }
  return best;
}

/// As far as they go together.
Path shared_start(const std::vector<Path>& paths) {
  Path start = paths[0];
  for (const Path& path : paths) {
    start.erase(std::mismatch(start.begin(), start.end(), path.begin(), path.end()).first,
                start.end());
  }
  return start;
}

/// The arms that a log without names may mean, the likeliest first.
std::vector<Path> unnamed_arms(const Robot& robot, const std::string& tip) {
  const std::vector<Path> paths = paths_of(robot, tip);
  const std::vector<Path> to_leaves = those(paths, [&](const Path& path) {
    return std::none_of(paths.begin(), paths.end(), [&](const Path& other) {
      return other.size() > path.size() && std::equal(path.begin(), path.end(), other.begin());
    });
  });
  return {shared_start(longest(paths, [&](int k) { return !is_gripper(robot.parts[k].joint); })),
          shared_start(longest(paths, [](int /*part*/) { return true; })), shared_start(to_leaves)};
}

/// The moving part with the longest joint's name in `label`. Or else the only one of those `near`
/// whose name holds the label's, as "elbow_joint" does "elbow". Or else −1.
int part_named(const Robot& robot, const Path& near, const std::string& label) {
  const Texts words = words_of(label);
  int found = -1;
  for (int k = 0, most = 0; k < size_of(robot.parts); ++k) {
    const Texts own = words_of(robot.parts[k].joint);
    if (robot.parts[k].motion != RobotPart::Motion::fixed && size_of(own) > most &&
        is_within(own, words)) {
      found = k;
      most = size_of(own);
    }
  }
  const Meaning meaning = meaning_of(label);
  const Path holding = those(near, [&](int k) {
    return is_within(meaning.kind == Meaning::Kind::signal ? meaning.joint : words,
                     words_of(robot.parts[k].joint));
  });
  return found < 0 && holding.size() == 1 ? holding[0] : found;
}

/// For each part, the place of its label or −1. None if two labels are as like its name.
std::vector<int> labels_of_parts(const Robot& robot, const std::vector<Path>& paths,
                                 const Texts& labels) {
  Path near(robot.parts.size());
  std::iota(near.begin(), near.end(), 0);
  near =
      paths.size() == 1 ? paths[0] : those(near, [&](int k) { return robot.parts[k].is_driven(); });
  std::vector<int> places(robot.parts.size(), -1);
  for (int j = 0; j < size_of(labels); ++j) {
    const int part = part_named(robot, near, labels[j]);
    if (part < 0) {
      continue;
    }
    const std::size_t rival = places[part] < 0 ? SIZE_MAX : words_of(labels[places[part]]).size();
    if (words_of(labels[j]).size() == rival) {
      return {};
    }
    places[part] = words_of(labels[j]).size() < rival ? j : places[part];
  }
  return places;
}

/// Whether the labels differ only in their numbers, which may start elsewhere than the robot's.
bool are_numbered(const Texts& labels) {
  const auto letters = [](const std::string& label) {
    return those(words_of(label), [](const std::string& word) { return !is_number(word); });
  };
  return std::all_of(labels.begin(), labels.end(), [&](const std::string& label) {
    return letters(label) == letters(labels[0]);
  });
}

}  // namespace

Texts joint_names(const Robot& robot, const Path& parts) {
  Texts names(parts.size());
  std::transform(parts.begin(), parts.end(), names.begin(),
                 [&](int k) { return robot.parts[k].joint; });
  return names;
}

std::optional<JointMatch> match_by_name(const Robot& robot, const std::string& tip,
                                        const Texts& labels) {
  const std::vector<Path> paths = paths_of(robot, tip);
  const std::vector<int> places = labels_of_parts(robot, paths, labels);
  const int named = size_of(those(places, [](int place) { return place >= 0; }));
  const Path unnamed = unnamed_arms(robot, tip)[0];
  const int fewer = std::min(size_of(labels), std::max(size_of(unnamed), 1));
  if (2 * named <= fewer ||
      (named < size_of(labels) && labels.size() == unnamed.size() && are_numbered(labels))) {
    return std::nullopt;
  }
  const std::vector<Path> arms = longest(paths, [&](int k) {
    return places[k] >= 0 && (!tip.empty() || !is_gripper(robot.parts[k].joint));
  });
  // Two jaws end one arm.
  JointMatch match{shared_start(arms), {}};
  if (match.parts.size() + 1 < arms[0].size()) {
    throw ilr::Error("the log has several of its arms; choose one with --tip " +
                     robot.parts[arms[0].back()].link + " or --tip " +
                     robot.parts[arms[1].back()].link);
  }
  if (2 * size_of(match.parts) <= std::min(named, fewer)) {
    throw ilr::Error("its arm has the joints " + listed(joint_names(robot, unnamed), 16) +
                     ", but the log has " + listed(labels, 16));
  }
  for (const int k : match.parts) {
    match.logged.push_back(places[k]);
  }
  return match;
}

JointMatch match_by_order(const Robot& robot, const std::string& tip, int joints) {
  const std::vector<Path> arms = unnamed_arms(robot, tip);
  for (const Path& arm : arms) {
    if (joints == 0 ? !arms[0].empty() : size_of(arm) == joints) {
      JointMatch match{arm, std::vector<int>(arm.size())};
      std::iota(match.logged.begin(), match.logged.end(), 0);
      return match;
    }
  }
  ilr::detail::require(
      !arms[0].empty(),
      "no single chain of moving joints starts at its root; choose one with --tip");
  throw ilr::Error("number of joints in the chain: expected " + std::to_string(joints) + ", got " +
                   std::to_string(arms[1].size()) + " (" + listed(joint_names(robot, arms[1]), 16) +
                   "); name the log's joints as these, or end the chain with --tip");
}

}  // namespace cli
