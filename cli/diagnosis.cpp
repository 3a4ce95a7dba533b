#include "cli/diagnosis.hpp"

#include <algorithm>
#include <cmath>
#include <ilr/signal/time_unit.hpp>
#include <map>
#include <set>
#include <tuple>

namespace cli {
namespace {

using ilr::Index;
using ilr::detail::rounded;
using Sentences = std::vector<std::string>;

/// "a, b" for some of the `names`, which are "STEM1", "STEM2", … where the log has none.
template <class Joints>
std::string named(const Joints& joints, const Sentences& names, const char* stem) {
  Sentences chosen;
  for (const int j : joints) {
    chosen.push_back(names_or_numbers(names, stem, j + 1)[j]);
  }
  return listed(chosen, 16);
}

std::string tenths(double seconds) {
  const long long count = std::llround(10 * seconds);
  return std::to_string(count / 10) + '.' + std::to_string(count % 10);
}

/// "1.5-2.0 s", as --leave-out takes it, or "rows 3-7" without a clock.
std::string times_of(const Log& log, const Log::Part& part, Index first, Index last) {
  if (!log.seconds.empty() && !std::isnan(log.seconds[first])) {
    return tenths(std::floor(10 * log.seconds[first]) / 10) + '-' +
           tenths(std::ceil(10 * log.seconds[last]) / 10) + " s";
  }
  return "rows " + std::to_string(first - part.first + 1) + '-' +
         std::to_string(last - part.first + 1);
}

std::string delay_sentence(const Log& log, double delay) {
  const double step = log.usual_step(0, ilr::detail::size_of(log.seconds));
  return "the torques come " +
         (step > 0 ? rounded(1000 * step * std::abs(delay), 2) + " ms"
                   : rounded(std::abs(delay), 2) + " rows") +
         (delay > 0 ? " late" : " early") + "; that delay was undone";
}

}  // namespace

Sentences Diagnosis::repairs(const Log& log) const {
  Sentences sentences = description_faults;
  for (const Log::Part& part : log.parts()) {
    // By the cause, and by the joint unless it is the whole arm.
    std::map<std::pair<ilr::BadStretch::Cause, int>, std::pair<std::set<int>, Sentences>> kinds;
    for (const ilr::BadStretch& stretch : findings.left_out) {
      const Index first = std::max(stretch.first_row, part.first);
      const Index end = std::min(stretch.first_row + stretch.rows, part.end);
      if (first < end) {
        auto& [joints, times] =
            kinds[{stretch.cause, stretch.joints.size() > 1 ? -1 : stretch.joints[0]}];
        joints.insert(stretch.joints.begin(), stretch.joints.end());
        times.push_back(times_of(log, part, first, end - 1));
      }
    }
    for (const auto& [kind, found] : kinds) {
      const std::string joints = named(found.first, log.names.outputs, "tau");
      sentences.push_back("left out " + (kind.second < 0 ? "all torques" : joints) + " at " +
                          listed(found.second) +
                          (log.recordings.size() > 1 ? " of " + part.name : "") +
                          (kind.second < 0 ? ", where " + joints + " are wrong" : "") +
                          "; the likely cause: " + to_string(kind.first));
    }
  }
  if (findings.torque_delay != 0) {
    sentences.push_back(delay_sentence(log, findings.torque_delay));
  }
  if (const std::vector<double>& units = findings.position_units; !units.empty()) {
    Sentences turns(units.size());
    std::transform(units.begin(), units.end(), turns.begin(), [](double unit) {
      return unit < 0.01 ? std::to_string(std::llround(2 * M_PI / unit))
                         : rounded(2 * M_PI / unit, 3);
    });
    sentences.push_back(
        "the positions are neither radians nor degrees, so their units were learned: a turn of "
        "each joint is about " +
        listed(turns, 16) + "; give the model the log's units");
  }
  return sentences;
}

Sentences Diagnosis::doubts(const Log& log) const {
  Sentences sentences;
  if (!joint_order.empty()) {
    sentences.push_back(
        "the joints do not seem to be in order from the base: an arm fits far better in the "
        "order " +
        named(joint_order, log.names.inputs, "q") +
        "; give them so, as with --positions, and keep that order in the controller");
  }
  if (findings.lacks_gravity) {
    sentences.emplace_back(
        "the log holds no gravity, so neither does the model; unless the arm moves in a level "
        "plane, its driver has subtracted gravity, and will add it to a command, so do not add it "
        "twice");
  }
  if (const std::vector<int>& reversed = findings.reversed_joints; !reversed.empty()) {
    sentences.push_back((is_reaction_torque(log) ? "this looks like reaction torque: the sign of "
                                                 : "the sign of ") +
                        named(reversed, log.names.outputs, "tau") +
                        " is opposite to the motion; the model predicts it as logged, which as "
                        "feed-forward doubles gravity; negate it, unless the driver's commands "
                        "have that sign too");
  }
  if (log.seems_unsigned) {
    sentences.emplace_back(
        "no torque is ever negative, though they come down to zero, so they seem to be unsigned; "
        "log them with their sign, since no model can learn a torque without it");
  }
  if (const double drift = findings.friction_drift; drift != 0) {
    sentences.push_back("friction drifts, as when an arm warms up: it is " +
                        rounded(100 * std::abs(drift), 2) + (drift > 0 ? "% higher" : "% lower") +
                        " at the start of the log than at its end, and the model has its average; "
                        "warm the arm up first, or start later with --from");
  }
  return sentences;
}

double Diagnosis::share_left_out(Index rows) const {
  double share = 0;
  for (const ilr::BadStretch& stretch : findings.left_out) {
    share += static_cast<double>(stretch.rows) / static_cast<double>(rows);
  }
  return share;
}

void Diagnosis::tell_all(const Log& log) const {
  for (const Sentences& sentences : {repairs(log), doubts(log)}) {
    std::for_each(sentences.begin(), sentences.end(), caution);
  }
}

}  // namespace cli
