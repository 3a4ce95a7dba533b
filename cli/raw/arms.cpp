#include "cli/raw/arms.hpp"

#include <algorithm>
#include <ilr/io/fields.hpp>
#include <map>
#include <set>

#include "cli/raw/meaning.hpp"

namespace cli {
namespace {

/// Joints whose names differ only in one word, by that word.
using Twins = std::map<std::string, std::set<Names>>;

/// The most joints that two sides have in common.
std::size_t shared_joints(const Twins& sides) {
  std::size_t most = 0;
  for (auto a = sides.begin(); a != sides.end(); ++a) {
    for (auto b = std::next(a); b != sides.end(); ++b) {
      const auto in_both = [&](const Names& joint) { return b->second.count(joint) > 0; };
      most =
          std::max<std::size_t>(most, std::count_if(a->second.begin(), a->second.end(), in_both));
    }
  }
  return most;
}

/// What the names start with, or else what they end with.
std::string pattern_of(const Names& names) {
  std::string start = names[0];
  std::string end = names[0];
  for (const std::string& name : names) {
    start.erase(std::mismatch(start.begin(), start.end(), name.begin(), name.end()).first,
                start.end());
    end.erase(end.begin(),
              std::mismatch(end.rbegin(), end.rend(), name.rbegin(), name.rend()).first.base());
  }
  return names.size() == 1 ? names[0] : (start.size() >= 2 ? start + '*' : '*' + end);
}

}  // namespace

Names groups_of_several_arms(const Names& joints) {
  // The word that tells the arms apart may come anywhere, so its place counts from either end.
  std::map<int, Twins> by_place;
  for (std::size_t j = 0; j < joints.size() && joints.size() <= 100; ++j) {
    const Names words = words_of(joints[j]);
    for (int k = 0; k < std::min(ilr::detail::size_of(words), 16); ++k) {
      Names rest = words;
      rest.erase(rest.begin() + k);
      // A last number counts the axes of a part, as in "wrist_2".
      const bool counts_axes =
          k + 1 == ilr::detail::size_of(words) && ilr::detail::is_digit(words[k][0]);
      if (!is_part_of_an_arm(words[k]) && !counts_axes) {
        by_place[k][words[k]].insert(rest);
        by_place[k - ilr::detail::size_of(words)][words[k]].insert(rest);
      }
    }
  }
  const auto best =
      std::max_element(by_place.begin(), by_place.end(), [](const auto& a, const auto& b) {
        return shared_joints(a.second) < shared_joints(b.second);
      });
  const bool has_sides =
      best != by_place.end() && best->second.count("left") + best->second.count("right") == 2;
  if (best == by_place.end() || shared_joints(best->second) < (has_sides ? 2 : 3)) {
    return {};
  }
  std::map<Names, Names> groups;
  for (const std::string& joint : joints) {
    const Names words = words_of(joint);
    const int place = best->first + (best->first < 0 ? ilr::detail::size_of(words) : 0);
    const bool has_place = place >= 0 && place < ilr::detail::size_of(words);
    const auto side = has_place ? best->second.find(words[place]) : best->second.end();
    // Other joints, such as a head's, go by their first word.
    const bool is_sided =
        side != best->second.end() && side->second.size() >= shared_joints(best->second);
    groups[{is_sided ? side->first : "",
            words.empty() || (is_sided && (place == 0 || is_part_of_an_arm(words[0]))) ? ""
                                                                                       : words[0]}]
        .push_back(joint);
  }
  Names patterns;
  for (const auto& group : groups) {
    patterns.push_back(pattern_of(group.second));
  }
  return patterns;
}

}  // namespace cli
