#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "ilr/arm/columns.hpp"
#include "ilr/arm/identify/survey.hpp"
#include "ilr/arm/possible_arm.hpp"

namespace ilr::detail {

/// Weights whose priors share one scale, which is learned.
struct WeightGroup {
  Index first;
  Index size;
  int joint;
  double usual;  ///< The scale that is expected without data.
  double scale;  ///< 0 once an optional group has been dropped.
  bool optional;
};

/// A link's mass before any data, against the first link's.
inline double usual_mass(int link, int joints) {
  return std::pow(arm_recipe::tip_mass, link / std::max(joints - 1.0, 3.0));
}

/// The size of each parameter of a link of unit mass and of this length.
inline std::array<double, link_parameters> link_units(double length) {
  const double moment = length * length / 2;
  return {1, length, length, length, moment, moment / 2, moment / 2, moment, moment / 2, moment};
}

/// Every joint's first own terms are its offset, its viscous and Coulomb friction, and its rotor.
/// In a full design, its friction columns come before them.
inline constexpr Index basic_terms = 4;
static_assert(dry_widths[0] == arm_recipe::friction_width);

/// The unknowns of an arm, and the priors of those that its torque is linear in: the *weights*.
/// These are all joints' own terms and then the links' parameters. The *corrections* of
/// `ArmColumns` follow, and then perhaps one for each encoder: of the log of its unit, or of its
/// zero.
class ArmDesign {
 public:
  /// The search uses the basic terms and a broad prior. A plain design adds the other `dry_widths`.
  enum class Kind { search, plain, full };

  template <class Lazy = void>
  ArmDesign(const LogSurvey& log, Kind kind) : terms(log.joints) {
    for (int j = 0; j < log.joints; ++j) {
      add_terms(log, j, kind);
      starts_.push_back(size_of(spread));
    }
    for (int j = 0; j < log.joints; ++j) {
      const double mass =
          usual_mass(j, log.joints) * (kind == Kind::full ? arm_recipe::settled_mass : 1);
      groups.push_back({size_of(spread), link_parameters, j, 1, 1, false});
      for (const double unit : link_units(arm_recipe::link_length)) {
        spread.push_back(mass * unit);
      }
    }
    mean.setZero(weights());
  }

  [[nodiscard]] int joints() const { return size_of(terms); }
  [[nodiscard]] Index terms_start(int j) const { return starts_[j]; }
  [[nodiscard]] Index links_start() const { return starts_.back(); }
  [[nodiscard]] Index weights() const { return links_start() + joints() * link_parameters; }
  [[nodiscard]] Index frame_start(int j) const { return weights() + Index{j} * frame_corrections; }
  [[nodiscard]] Index gain_at(int j) const { return frame_start(joints()) + j; }
  [[nodiscard]] Index encoder_at(int j) const { return gain_at(joints()) + j; }
  [[nodiscard]] Index unknowns() const { return encoder_at(has_encoders() ? joints() : 0); }
  [[nodiscard]] bool has_encoders() const { return free_units || free_zeros != 0; }

  /// Takes the encoders out of the unknowns, as for a predictor, which has no doubt about them.
  void hold_encoders() {
    free_units = false;
    free_zeros = 0;
  }

  /// The unknown behind each of joint `j`'s columns.
  [[nodiscard]] std::vector<Index> columns(int j, bool with_corrections) const {
    std::vector<Index> result;
    const auto add = [&](Index begin, Index end) {
      while (begin < end) {
        result.push_back(begin++);
      }
    };
    add(starts_[j], starts_[j + 1]);
    add(links_start() + j * link_parameters, with_corrections ? gain_at(0) : weights());
    add(gain_at(j), gain_at(j) + (with_corrections ? 1 : 0));
    add(encoder_at(0), with_corrections ? unknowns() : 0);
    return result;
  }

  /// For each unknown, whether its group has been dropped.
  [[nodiscard]] std::vector<bool> dropped() const {
    std::vector<bool> result(unknowns());
    for (const WeightGroup& group : groups) {
      std::fill_n(result.begin() + group.first, group.size, group.scale == 0);
    }
    return result;
  }

  /// The standard deviation of each weight's prior.
  [[nodiscard]] Vector<Dynamic> prior_spreads() const {
    Vector<Dynamic> result(weights());
    for (const WeightGroup& group : groups) {
      for (Index k = group.first; k < group.first + group.size; ++k) {
        result[k] = std::max(group.scale, 1e-12) * spread[k];
      }
    }
    return result;
  }

  std::vector<std::vector<JointTerm>> terms;
  std::vector<WeightGroup> groups;
  Vector<Dynamic> mean;
  std::vector<double> spread;  ///< At a scale of 1.
  bool free_units = false;     ///< Whether the unit of each position is an unknown too.
  /// Or else, of a known geometry, a bit for each zero that is. The first frees the base's tilt
  /// too.
  unsigned free_zeros = 0;

 private:
  using Shape = JointTerm::Shape;

  void add_terms(const LogSurvey& log, int j, Kind kind) {
    const auto add = [&](double usual, const std::vector<JointTerm>& group, bool optional = false) {
      groups.push_back({size_of(spread), size_of(group), j, usual,
                        optional ? arm_recipe::optional_start : usual, optional});
      spread.insert(spread.end(), group.size(), log.spread[log.torque(j)]);
      terms[j].insert(terms[j].end(), group.begin(), group.end());
    };
    if (kind == Kind::full) {
      add(arm_recipe::state_scale, friction(log, j, 0, friction_states));
      add(arm_recipe::loss_scale, friction(log, j, friction_states, friction_states + 2));
      add(arm_recipe::state_scale, friction(log, j, friction_states + 2, friction_columns));
    }
    add(arm_recipe::friction_scale, {{Shape::line, j, 0, 1}});
    add(arm_recipe::friction_scale, {line(log, log.velocity(j))});
    add(arm_recipe::friction_scale, {sign(log, j)});
    add(arm_recipe::rotor_scale, {line(log, log.acceleration(j))});
    for (std::size_t k = 1; kind == Kind::plain && k < dry_widths.size(); ++k) {
      add(arm_recipe::friction_scale, {sign(log, j, dry_widths[k] / arm_recipe::friction_width)});
    }
    if (kind == Kind::full) {
      for (const std::vector<JointTerm>& group : optional_groups(log, j)) {
        add(arm_recipe::optional_scale, group, true);
      }
    }
  }

  static JointTerm line(const LogSurvey& log, int input) {
    return {Shape::line, input, 1 / log.spread[input]};
  }

  static std::vector<JointTerm> friction(const LogSurvey& log, int j, int begin, int end) {
    std::vector<JointTerm> group;
    for (int k = begin; k < end; ++k) {
      group.push_back({Shape::line, log.friction(k, j), 1});
    }
    return group;
  }

  /// Coulomb friction, with a step of `width` times the usual one.
  static JointTerm sign(const LogSurvey& log, int j, double width = 1) {
    return {Shape::sign, log.velocity(j),
            1 / (width * arm_recipe::friction_width * log.spread[log.velocity(j)])};
  }

  static std::vector<std::vector<JointTerm>> optional_groups(const LogSurvey& log, int j) {
    std::vector<std::vector<JointTerm>> result(1);
    // Friction that rises in other ways with speed.
    for (const double width : arm_recipe::further_widths) {
      result[0].push_back(sign(log, j, width));
    }
    // A spring, and a curve of the joint's own position for cables.
    result.push_back({{Shape::line, j, 1 / log.spread[j], -log.mean[j] / log.spread[j]}});
    if (log.moved[j]) {
      const double per_segment = arm_recipe::curve_segments / (log.high[j] - log.low[j]);
      std::vector<JointTerm>& ramps = result.emplace_back();
      for (int k = 0; k < arm_recipe::curve_segments; ++k) {
        ramps.push_back({Shape::ramp, j, per_segment, -log.low[j] * per_segment - k});
      }
    }
    // A drive that is shared with a neighbour turns with the sum or the difference of their motion.
    for (const int k : {j - 1, j + 1}) {
      if (k >= 0 && k < log.joints) {
        const double gain = sign(log, j).gain;
        result.push_back({line(log, log.velocity(k)),
                          line(log, log.acceleration(k)),
                          sign(log, k),
                          {Shape::sign, log.velocity(j), gain, 0, log.velocity(k), gain},
                          {Shape::sign, log.velocity(j), gain, 0, log.velocity(k), -gain}});
      }
    }
    return result;
  }

  std::vector<Index> starts_{0};
};

}  // namespace ilr::detail
