#include "cli/raw/meaning.hpp"

#include <algorithm>
#include <array>
#include <ilr/io/fields.hpp>
#include <numeric>
#include <string_view>
#include <tuple>

namespace cli {
namespace {

using Words = std::vector<std::string>;
using ilr::detail::is_digit;

bool is_lower(char c) { return (c >= 'a' && c <= 'z') || static_cast<unsigned char>(c) >= 0x80; }
bool is_upper(char c) { return c >= 'A' && c <= 'Z'; }

/// `list` has its words between spaces.
bool is_among(const std::string& word, std::string_view list) {
  return (' ' + std::string(list) + ' ').find(' ' + word + ' ') != std::string::npos;
}

bool has_any(const Words& words, std::string_view list) {
  return std::any_of(words.begin(), words.end(),
                     [&](const std::string& word) { return is_among(word, list); });
}

/// Removes the words of `list`, and returns them.
std::string take_all(Words& words, std::string_view list) {
  std::string taken;
  Words kept;
  for (const std::string& word : words) {
    if (is_among(word, list)) {
      taken += ' ' + word;
    } else {
      kept.push_back(word);
    }
  }
  words = kept;
  return taken;
}

bool has_number(const Words& words) {
  return std::any_of(words.begin(), words.end(),
                     [](const std::string& word) { return is_digit(word[0]); });
}

struct Vocabulary {
  const char* words;
  std::optional<Role> role;  ///< None for a quantity that is not used.
  int rank;
  bool needs_number = false;
};

/// The first entry that a name has a word of decides, so "current_position" is a position.
constexpr std::array<Vocabulary, 14> vocabulary{{
    {"qdd ddq qddot qacc acc accel acceleration accelerations ddtheta dtau jerk", std::nullopt, 0},
    {"tau torque torques effort efforts eff trq torq", Role::torque, 0},
    {"qd dq qdot qvel vel velocity velocities speed speeds omega", Role::velocity, 0},
    {"q qpos pos position positions angle angles", Role::position, 0},
    {"dtheta", Role::velocity, 2},
    {"theta", Role::position, 2},
    {"moment moments qfrc", Role::torque, 1},
    {"current currents cur curr amps", Role::torque, 2},
    {"force forces", Role::torque, 3},
    {"t u i", Role::torque, 4, true},
    {"v w", Role::velocity, 4, true},
    {"p", Role::position, 4, true},
    {"joint joints axis", Role::position, 5, true},
    {"j", Role::position, 5, true},
}};

constexpr const char* measured_words = "actual act measured meas msr feedback fb";
constexpr const char* indirect_words = "motor raw filtered filt smoothed smooth";
constexpr const char* desired_words =
    "target targets desired des cmd command commands commanded ref reference setpoint goal demand";
constexpr const char* foreign_words =
    "tcp ee eef cartesian pose wrench twist imu temperature temp voltage error err ext external "
    "hat "
    "gravity coriolis limit min max mode accelerometer";
constexpr const char* time_words =
    "time times timestamp timestamps stamp stamps datetime date clock tout";

/// Without a unit in brackets. An index in brackets stays.
std::string without_unit(std::string name) {
  const std::size_t open = name.find_last_of("[(");
  if (open != std::string::npos && open > 0 && open + 1 < name.size() &&
      !is_digit(name[open + 1]) && (name.back() == ']' || name.back() == ')')) {
    name.resize(open);
  }
  return name;
}

/// Takes the word that names a quantity, and those after it that change it, as in Franka's
/// "tau_J_d" or in "q_dot".
Meaning quantity_in(Words words) {
  for (const Vocabulary& entry : vocabulary) {
    auto at = std::find_if(words.begin(), words.end(),
                           [&](const std::string& word) { return is_among(word, entry.words); });
    if (at == words.end() ||
        (entry.needs_number && (words.size() != 2 || at != words.begin() || !has_number(words)))) {
      continue;
    }
    Meaning meaning{Meaning::Kind::signal, entry.role, *at, entry.rank, {}};
    at = words.erase(at);
    at = at != words.end() && *at == "j" && meaning.family == "tau" ? words.erase(at) : at;
    const std::string next = at != words.end() ? *at : "";
    if (next == "d" || next == "dot") {
      words.erase(at);
      meaning.family += ' ' + next;
      meaning.rank += next == "d" ? 10 : 0;
    }
    if (next == "dot" || is_among(next, "dd ddot dotdot")) {
      meaning.role = next == "dot" && entry.role == Role::position ? std::optional(Role::velocity)
                                                                   : std::nullopt;
    }
    for (const auto& [list, rank] :
         {std::pair(measured_words, -1), {indirect_words, 1}, {desired_words, 10}}) {
      const std::string taken = take_all(words, list);
      meaning.family += taken;
      meaning.rank += taken.empty() ? 0 : rank;
    }
    take_all(words, "rad deg nm");
    const bool cartesian = !words.empty() && is_among(words.back(), "x y z");
    const bool whole_robot = ilr::detail::starts_with(meaning.family, "current") &&
                             has_any(words, "robot arm") && !has_number(words);
    if (!meaning.role || cartesian || whole_robot || has_any(words, foreign_words)) {
      return {Meaning::Kind::other, {}, {}, 0, {}};
    }
    meaning.joint = words;
    return meaning;
  }
  return {};
}

}  // namespace

Words words_of(std::string_view name) {
  Words words;
  char before = ' ';
  for (const char c : name) {
    const bool continues = (is_digit(c) && is_digit(before)) || (is_upper(c) && is_upper(before)) ||
                           (is_lower(c) && (is_lower(before) || is_upper(before)));
    if (continues) {
      words.back() += c;
    } else if (is_digit(c) || is_lower(c) || is_upper(c)) {
      words.emplace_back(1, c);
    }
    before = c;
  }
  std::transform(words.begin(), words.end(), words.begin(), ilr::detail::lower_case);
  return words;
}

double time_unit_in(const std::string& text) {
  const Words words = words_of(text);
  for (const auto& [list, seconds] :
       {std::pair("ns nsec nsecs nano nanos nanosec nanosecs nanosecond nanoseconds", 1e-9),
        {"us usec usecs micro micros microsec microsecond microseconds \xc2\xb5s \xce\xbcs", 1e-6},
        {"ms msec msecs milli millis millisec millisecond milliseconds", 1e-3},
        {"s sec secs second seconds", 1},
        {"min minutes", 60}}) {
    if (has_any(words, list)) {
      return seconds;
    }
  }
  return 0;
}

Meaning meaning_of(const std::string& name) {
  const Words words = words_of(without_unit(name));
  Meaning meaning = quantity_in(words);
  const bool bare_t = has_any(words, "t ts") && !has_number(words) && words.size() <= 3;
  const bool bare_unit = meaning.kind == Meaning::Kind::unknown && !words.empty() &&
                         words.back() != "s" && words.back() != "min" &&
                         time_unit_in(words.back()) > 0;
  if (has_any(words, time_words) || bare_t || bare_unit) {
    if (has_any(words, "dt delta period duration execution cycle")) {
      return {Meaning::Kind::other, {}, {}, 0, {}};
    }
    // A message's own stamp is nearer to the sampling than the time at which it arrived.
    return {Meaning::Kind::time, meaning.role, {}, has_any(words, "header") ? -1 : 0, {},
            time_unit_in(name)};
  }
  if (meaning.kind != Meaning::Kind::unknown) {
    return meaning;
  }
  if (has_any(words, "name names") ||
      (!words.empty() && words.size() <= 2 && is_among(words[0], "joint axis") &&
       (words.size() == 1 || is_among(words[1], "id index")))) {
    meaning.kind = Meaning::Kind::joint_name;
  } else if (has_any(words, "seq sequence index idx sample samples count counter unnamed frame")) {
    meaning.kind = Meaning::Kind::counter;
  }
  return meaning;
}

std::vector<Meaning> meanings_of(const Words& names) {
  std::vector<Meaning> meanings(names.size());
  std::transform(names.begin(), names.end(), meanings.begin(), meaning_of);
  for (std::size_t j = 0; j < names.size(); ++j) {
    const Words words = words_of(without_unit(names[j]));
    const Meaning signal = quantity_in(words);
    if (meanings[j].kind != Meaning::Kind::time || signal.kind != Meaning::Kind::signal ||
        has_any(words, time_words)) {
      continue;
    }
    // Yaskawa's joints are S, L, U, R, B and T.
    const auto is_sibling = [&](const Meaning& other) {
      const auto has_a_letter = [](const std::string& word) {
        return word.size() == 1 && is_lower(word[0]);
      };
      return other.kind == Meaning::Kind::signal && other.family == signal.family &&
             other.joint.size() == signal.joint.size() &&
             std::any_of(other.joint.begin(), other.joint.end(), has_a_letter);
    };
    if (std::any_of(meanings.begin(), meanings.end(), is_sibling)) {
      meanings[j] = signal;
    }
  }
  return meanings;
}

bool is_part_of_an_arm(const std::string& word) {
  return is_among(word,
                  "base waist shoulder upper upperarm elbow forearm wrist roll pitch yaw pan tilt "
                  "lift flex x y z");
}

bool is_within(const std::vector<std::string>& inner, const std::vector<std::string>& outer) {
  const auto at = std::search(outer.begin(), outer.end(), inner.begin(), inner.end());
  const int size = ilr::detail::size_of(inner);
  return at != outer.end() && !std::all_of(inner.begin(), inner.end(), is_number) &&
         (at + size == outer.end() || !is_number(at[size]));
}

bool are_currents(const std::vector<std::string>& names) {
  return std::any_of(names.begin(), names.end(), [](const std::string& name) {
    const std::string family = meaning_of(name).family;
    return family.find("cur") == 0 || family.find("amps") == 0;
  });
}

bool is_gripper(const std::string& joint) {
  const std::string lower = ilr::detail::lower_case(joint);
  const std::array<const char*, 5> parts{"finger", "gripper", "knuckle", "robotiq", "thumb"};
  return std::any_of(parts.begin(), parts.end(),
                     [&](const char* part) { return lower.find(part) != std::string::npos; });
}

std::vector<int> order_from_base(const std::vector<std::string>& joints) {
  constexpr std::array<const char*, 7> parts{"torso", "base waist", "shoulder", "upper upperarm",
                                             "elbow", "forearm",    "wrist"};
  struct Key {
    std::ptrdiff_t part;
    Words pattern;
    std::vector<double> numbers;
    Words words;
  };
  std::vector<Key> keys;
  for (const std::string& joint : joints) {
    const Words words = words_of(joint);
    Key& key = keys.emplace_back();
    key.words = words;
    // Of "base_wrist", the outer part counts.
    key.part = parts.rend() - std::find_if(parts.rbegin(), parts.rend(),
                                           [&](const char* part) { return has_any(words, part); });
    key.numbers.push_back(has_any(words, "pan") ? -1 : 0);
    for (const std::string& word : words) {
      key.pattern.push_back(is_digit(word[0]) ? "" : word);
      if (is_digit(word[0])) {
        key.numbers.push_back(ilr::detail::parse_number(word, '.').value_or(0));
      }
    }
  }
  std::vector<int> order(joints.size());
  std::iota(order.begin(), order.end(), 0);
  const auto all = [&](const auto& test) { return std::all_of(keys.begin(), keys.end(), test); };
  // Makers disagree on where a forearm, an upper arm or a panning joint comes, so those prove
  // nothing.
  const auto must_precede = [](const Key& a, const Key& b) {
    const auto has = [](const Key& key, const char* word) { return has_any(key.words, word); };
    if (a.pattern == b.pattern) {
      return a.numbers < b.numbers;
    }
    constexpr const char* landmarks = "shoulder elbow wrist";
    return (a.part < b.part && has(a, "base waist shoulder elbow") && has(b, landmarks) &&
            !has(a, "wrist")) ||
           (has(a, "shoulder") && has(a, "pan") && has(b, "shoulder") && has(b, "lift"));
  };
  bool is_wrong = false;
  for (auto later = keys.begin(); later != keys.end(); ++later) {
    is_wrong = is_wrong || std::any_of(keys.begin(), later,
                                       [&](const Key& key) { return must_precede(*later, key); });
  }
  if (is_wrong && (all([](const Key& key) { return key.part > 0; }) ||
                   all([&](const Key& key) { return key.pattern == keys[0].pattern; }))) {
    std::stable_sort(order.begin(), order.end(), [&](int a, int b) {
      return std::tie(keys[a].part, keys[a].numbers) < std::tie(keys[b].part, keys[b].numbers);
    });
  }
  return order;
}

}  // namespace cli
