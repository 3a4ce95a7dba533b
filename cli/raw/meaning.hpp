#pragma once

#include <ilr/io/fields.hpp>
#include <ilr/signal/track.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cli {

using ilr::detail::Role;

/// What a column's name says of it (docs/data.md, "Columns").
struct Meaning {
  enum class Kind { unknown, time, counter, joint_name, signal, other };
  Kind kind = Kind::unknown;
  /// Of a signal, or of the signals that a clock belongs to.
  std::optional<Role> role;
  /// Columns of one family differ only in their joint.
  std::string family;
  /// Lower is better: a measured value comes before a desired one, and a torque before a current.
  int rank = 0;
  /// The words that are left, which name the joint.
  std::vector<std::string> joint;
  double time_unit = 0;  ///< In seconds, if the name has one.
};

/// "actualQ_1" is "actual", "q", "1".
std::vector<std::string> words_of(std::string_view name);

inline bool is_number(const std::string& word) { return ilr::detail::is_digit(word[0]); }

/// Whether the words of `inner` come in a row in `outer`. "wrist" is not in "wrist_2", and a number
/// alone names nothing.
bool is_within(const std::vector<std::string>& inner, const std::vector<std::string>& outer);

/// Whether any of these torques is named as a motor's current.
bool are_currents(const std::vector<std::string>& names);

Meaning meaning_of(const std::string& name);

/// The same for all columns of a table, which show whether a "t" is the time or a joint.
std::vector<Meaning> meanings_of(const std::vector<std::string>& names);

/// The seconds in a unit such as "[ms]", or 0.
double time_unit_in(const std::string& text);

bool is_gripper(const std::string& joint);

/// Whether a word names a part or an axis, such as "wrist" or "pitch".
bool is_part_of_an_arm(const std::string& word);

/// The places of `joints` from the base to the tip. They stay as they are unless their names show
/// that order to be wrong: by their numbers, or as an elbow before a shoulder does.
std::vector<int> order_from_base(const std::vector<std::string>& joints);

}  // namespace cli
