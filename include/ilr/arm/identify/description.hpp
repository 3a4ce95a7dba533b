#pragma once

#include <algorithm>
#include <array>
#include <bitset>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "ilr/arm/chain.hpp"
#include "ilr/arm/findings.hpp"
#include "ilr/arm/identify/search.hpp"

/// A robot description as a prior that the log can overrule.
///
/// The arm is first searched for without it, so a description saves no time, and a wrong one does
/// no harm. Single faults are then tried in it, one at a time: the base on each side, and each
/// joint reversed or with another zero. Held-out motion chooses between the two arms.
namespace ilr::detail {

/// Half a turn about x, which reverses a joint's axis.
template <class Lazy = void>
inline Matrix3 half_turn() {
  return Vector3(1, -1, -1).asDiagonal();
}

/// One way in which a description may have to be read to suit a log.
struct Reading {
  /// Its design's `free_zeros` are those that are not as described.
  ArmEstimate arm;
  Vector<Dynamic> described;  ///< The links' parameters in its frames, in kilograms.
  unsigned reversed = 0;      ///< A bit for each joint that counts the other way.
  bool wrong_inertias = false;
  bool in_newton_metres = true;  ///< Whether the log seems to be.
  /// What `described` must be multiplied by to suit the gains. It is 0 if they are of no use.
  double scale = 0;

  [[nodiscard]] Gains gains() const {
    return arm.gain_means.isZero(0) ? Gains::free : Gains::alike;
  }

  [[nodiscard]] double faults() const {
    return static_cast<double>(std::bitset<32>(arm.design.free_zeros).count() +
                               std::bitset<32>(reversed).count()) +
           (arm.mechanism.geometry.gravity.isZero() ? 1 : 0);
  }

  /// Less the log of its posterior. Each fault that it supposes must explain a part of the errors.
  [[nodiscard]] double cost(double more_faults = 0) const {
    return arm.cost + (faults() + more_faults) * arm_recipe::fault_gain * arm.evidence.sum() / 2;
  }

  /// Link `j`'s frame in the described one.
  template <class Lazy = void>
  [[nodiscard]] Matrix3 turn(int j) const {
    return (reversed >> j & 1U) != 0 ? half_turn() : Matrix3::Identity();
  }

  template <class Lazy = void>
  void reverse(int j) {
    std::vector<JointFrame>& frames = arm.mechanism.geometry.joints;
    frames[j].rotation *= half_turn();
    if (j + 1 < size_of(frames)) {
      frames[j + 1].rotation = half_turn() * frames[j + 1].rotation;
      frames[j + 1].origin = half_turn() * frames[j + 1].origin;
    }
    for (double* link : {&described[j * link_parameters],
                         &arm.design.mean[arm.design.links_start() + j * link_parameters]}) {
      BodyInertia::from(link).placed(half_turn(), Vector3::Zero()).write(link);
    }
    reversed ^= 1U << j;
  }
};

/// Finds the mounting, the encoders' zeros and directions, and whether the inertias hold. The
/// arguments must outlive it.
class DescriptionSearch {
 public:
  /// `found` was identified from the same log without the description.
  template <class Lazy = void>
  DescriptionSearch(const RowMatrix& rows, const LogSurvey& log, const Chain& chain,
                    const Mechanism& found, const Vector<Dynamic>& least_noise, int threads)
      : rows_(rows),
        log_(log),
        chain_(chain.links(), chain.gravity()),
        found_(found),
        least_noise_(least_noise),
        threads_(threads) {
    // The described inertias tell faults apart that free ones would hide.
    if (!chain_.parameters.isZero(0)) {
      with_inertias_ = improved(starts(blank_with_inertias()));
    }
  }

  /// The likeliest reading with free inertias.
  template <class Lazy = void>
  [[nodiscard]] Reading likeliest() const {
    return either(likeliest_with(Gains::alike), likeliest_with(Gains::free));
  }

  /// The same without any fault in the geometry.
  template <class Lazy = void>
  [[nodiscard]] Reading as_written() const {
    Reading reading = either(race(starts(blank(Gains::alike))), race(starts(blank(Gains::free))));
    if (with_inertias_) {
      judge_inertias(reading);
    }
    return reading;
  }

  /// The log of the noise of `reading`, less that of the mechanism that was found.
  template <class Lazy = void>
  [[nodiscard]] double loss_of(Reading reading) const {
    reading.arm.gain_spreads = reading.arm.gain_units;
    descend(reading.arm, rows_, arm_recipe::race_iterations.front());
    ArmEstimate own = blank(has_free_gains(&found_) ? Gains::free : Gains::alike);
    own.adopt(found_, true);
    settle(own, rows_);
    return reading.arm.log_noise() - own.log_noise();
  }

  /// How `reading` differs from the description.
  template <class Lazy = void>
  [[nodiscard]] DescriptionFindings findings(const Reading& reading) const {
    const Mechanism& mechanism = reading.arm.mechanism;
    DescriptionFindings found;
    found.wrong_inertias = reading.wrong_inertias;
    for (int j = 0; j < log_.joints; ++j) {
      if ((reading.reversed >> j & 1U) != 0) {
        found.reversed_joints.push_back(j);
      }
      if (j > 0 && (reading.arm.design.free_zeros >> j & 1U) != 0) {
        found.zeros.resize(log_.joints);
        found.zeros[j] = mechanism.geometry.joints[j].prismatic
                             ? mechanism.zeros[j]
                             : std::remainder(mechanism.zeros[j], 2 * pi / mechanism.units[j]);
      }
    }
    if ((reading.arm.design.free_zeros & 1U) != 0) {
      const Matrix3 first =
          mechanism.geometry.joints[0].at(-mechanism.units[0] * mechanism.zeros[0]).rotation;
      found.gravity = first_rotation(reading) * first.transpose() * mechanism.geometry.gravity;
    }
    return found;
  }

 private:
  template <class Lazy = void>
  static Reading either(const Reading& alike, const Reading& free) {
    const double margin = -std::log(arm_recipe::free_gain) * alike.arm.evidence.sum() / 2;
    return free.cost() < alike.cost() - margin ? free : alike;
  }

  template <class Lazy = void>
  [[nodiscard]] Reading likeliest_with(Gains gains) const {
    std::vector<Reading> runners = starts(blank(gains));
    std::optional<Reading> loosened;
    if (with_inertias_) {
      runners.push_back(loosened.emplace(with_free_links(*with_inertias_, gains)));
    }
    Reading best = improved(std::move(runners));
    // Several faults can also be the mirror image of fewer.
    if (best.faults() > 2 || loss_of(best) > arm_recipe::wrong_geometry_gain) {
      const Reading other =
          improved({race(far_readings(blank(gains)), arm_recipe::race_iterations)});
      best = other.cost() < best.cost() ? other : best;
    }
    if (!loosened) {
      return best;
    }
    judge_inertias(best);
    judge_inertias(*loosened);
    const auto cost_of = [](const Reading& one) { return one.cost(one.wrong_inertias ? 2 : 0); };
    return cost_of(*loosened) < cost_of(best) ? *loosened : best;
  }

  template <class Lazy = void>
  [[nodiscard]] Matrix3 first_rotation(const Reading& reading) const {
    return chain_.geometry.joints[0].rotation * reading.turn(0);
  }

  /// The described geometry, with free links.
  template <class Lazy = void>
  [[nodiscard]] ArmEstimate blank(Gains gains) const {
    ArmEstimate arm = blank_estimate(log_, found_.acceleration_unit, gains, rows_.rows());
    arm.design = {log_, ArmDesign::Kind::plain};
    arm.belief = ArmEstimate::Belief::known;
    arm.least_noise = arm.least_noise.cwiseMax(least_noise_);
    Mechanism& mechanism = arm.mechanism;
    mechanism.geometry = chain_.geometry;
    const std::vector<double> signs = torque_signs(rows_, log_);
    bool degrees = false;
    for (int j = 0; j < log_.joints; ++j) {
      degrees = degrees || (!mechanism.geometry.joints[j].prismatic &&
                            arm.travels[j] > arm_recipe::degrees_sweep);
      mechanism.gains[j] *= gains == Gains::free ? signs[j] : 1;
    }
    for (int j = 0; j < log_.joints; ++j) {
      mechanism.zeros[j] = 0;
      mechanism.units[j] = unit_of(log_, j, mechanism.geometry.joints[j].prismatic, degrees);
    }
    return arm;
  }

  /// The same with the described links, and gains of any size.
  template <class Lazy = void>
  [[nodiscard]] ArmEstimate blank_with_inertias() const {
    ArmEstimate arm = blank(Gains::free);
    const double size =
        std::hypot(log_.spread.tail(log_.joints).norm(), log_.mean.tail(log_.joints).norm()) *
        std::sqrt(rows_.rows()) /
        (rigid_torques(arm.mechanism, chain_.parameters.data()).norm() + 1e-30);
    for (int j = 0; j < log_.joints; ++j) {
      arm.mechanism.gains[j] = std::copysign(size, arm.mechanism.gains[j]);
    }
    arm.gain_units.setConstant(size);
    arm.gain_spreads = arm.gain_units;
    hold_links(arm, chain_.parameters);
    return arm;
  }

  template <class Lazy = void>
  static void hold_links(ArmEstimate& arm, const Vector<Dynamic>& links) {
    arm.design.mean.tail(links.size()) = links;
    for (WeightGroup& group : arm.design.groups) {
      group.scale = group.first >= arm.design.links_start() ? 1e-9 : group.scale;
    }
  }

  /// Its zeros stay, since free links may hide some.
  template <class Lazy = void>
  [[nodiscard]] Reading with_free_links(const Reading& held, Gains gains) const {
    Reading reading{blank(gains), held.described, held.reversed};
    ArmEstimate& arm = reading.arm;
    const double size = usual_size(arm.mechanism.gains) / usual_size(held.arm.mechanism.gains);
    arm.adopt(held.arm.mechanism, gains == Gains::free);
    for (double& gain : arm.mechanism.gains) {
      gain *= gains == Gains::free ? size : 1;
    }
    descend(arm, rows_, arm_recipe::race_iterations.front());
    arm.design.free_zeros = held.arm.design.free_zeros;
    return reading;
  }

  /// Without the gains.
  template <class Lazy = void>
  [[nodiscard]] RowMatrix rigid_torques(const Mechanism& mechanism, const double* links) const {
    RowMatrix torques(rows_.rows(), log_.joints);
    for (Index i = 0; i < rows_.rows(); ++i) {
      ChainMotion(mechanism.geometry, mechanism.state_at(&rows_(i, 0)))
          .write_torques(links, &torques(i, 0));
    }
    return torques;
  }

  /// The description as it stands, and under the conventions that the log may have.
  template <class Lazy = void>
  [[nodiscard]] std::vector<Reading> starts(const ArmEstimate& arm) const {
    std::vector<Reading> readings{{arm, chain_.parameters}};
    const std::vector<JointFrame>& frames = found_.geometry.joints;
    const auto is_alike = [](const JointFrame& a, const JointFrame& b) {
      return a.prismatic == b.prismatic;
    };
    if (found_.units != arm.mechanism.units &&
        std::equal(frames.begin(), frames.end(), chain_.geometry.joints.begin(), is_alike)) {
      readings.emplace_back(Reading(readings[0])).arm.mechanism.units = found_.units;
    }
    if (found_.geometry.gravity.isZero()) {
      readings.emplace_back(Reading(readings.back())).arm.mechanism.geometry.gravity.setZero();
    }
    return readings;
  }

  /// Adds or takes back one fault at a time, for as long as that pays.
  template <class Lazy = void>
  [[nodiscard]] Reading improved(std::vector<Reading> runners) const {
    Reading best = race(std::move(runners));
    for (int round = 0; round < 2 * log_.joints; ++round) {
      Reading winner = race(variations(best));
      if (!(winner.cost() < best.cost() - arm_recipe::round_gain)) {
        break;
      }
      best = std::move(winner);
    }
    return best;
  }

  template <class Lazy = void>
  [[nodiscard]] std::vector<Reading> variations(const Reading& best) const {
    std::vector<Reading> runners{best};
    runners[0].arm.design.free_zeros = (1U << log_.joints) - 1;
    for (int j = 0; j < log_.joints; ++j) {
      for (const bool reverses : {false, true}) {
        Reading plain = best;
        if (reverses) {
          plain.reverse(j);
        }
        plain.arm.start_again();
        plain.arm.mechanism.zeros[j] = 0;
        plain.arm.design.free_zeros &= ~(1U << j);
        if (j == 0) {
          plain.arm.mechanism.geometry.joints[0].rotation = first_rotation(plain);
        }
        runners.push_back(plain);
        plain.arm.design.free_zeros |= 1U << j;
        add_turned(plain, j, runners);
      }
    }
    return runners;
  }

  /// Faults can hide each other. These have all zeros free, the base on each side, and each joint
  /// reversed in turn.
  template <class Lazy = void>
  [[nodiscard]] std::vector<Reading> far_readings(const ArmEstimate& blank) const {
    std::vector<Reading> runners;
    for (int j = -1; j < log_.joints; ++j) {
      Reading reading = starts(blank).back();
      reading.arm.design.free_zeros = (1U << log_.joints) - 1;
      if (j >= 0) {
        reading.reverse(j);
      }
      add_turned(reading, 0, runners);
    }
    return runners;
  }

  /// Adds `plain` with each quarter turn of joint `j`'s zero, or for the first joint with the base
  /// on each of its six sides.
  template <class Lazy = void>
  static void add_turned(const Reading& plain, int j, std::vector<Reading>& runners) {
    const bool slides = plain.arm.mechanism.geometry.joints[j].prismatic;
    for (int k = 0; k < (j == 0 ? 6 : (slides ? 1 : 4)); ++k) {
      Mechanism& mechanism = runners.emplace_back(plain).arm.mechanism;
      if (j > 0) {
        mechanism.zeros[j] = k * pi / 2 / mechanism.units[j];
      } else {
        Matrix3& first = mechanism.geometry.joints[0].rotation;
        const Eigen::AngleAxisd turn((k < 4 ? k : 2 * k - 7) * pi / 2, Vector3::Unit(k / 4));
        first = turn.toRotationMatrix() * first;
      }
    }
  }

  template <class Lazy = void>
  [[nodiscard]] Reading race(
      std::vector<Reading> runners,
      const std::array<int, 3>& legs = arm_recipe::reading_iterations) const {
    for (const int iterations : legs) {
      parallel_for(size_of(runners), threads_,
                   [&](Index i) { descend(runners[i].arm, rows_, iterations); });
      std::stable_sort(runners.begin(), runners.end(),
                       [](const Reading& a, const Reading& b) { return a.cost() < b.cost(); });
      runners.erase(runners.begin() + (size_of(runners) + 4) / 5, runners.end());
    }
    return std::move(runners.front());
  }

  /// The inertias are wrong if no one factor makes them explain every joint, or if that factor is
  /// not one that the log's unit of torque accounts for.
  template <class Lazy = void>
  void judge_inertias(Reading& reading) const {
    const ArmEstimate& arm = reading.arm;
    const Eigen::Map<const Vector<Dynamic>> gains(arm.mechanism.gains.data(), log_.joints);
    const auto weighted = [&](const double* links) {
      RowMatrix torques = rigid_torques(arm.mechanism, links);
      torques.rowwise() -= torques.colwise().mean().eval();
      return RowMatrix(torques * gains.cwiseQuotient(log_.spread.tail(log_.joints)).asDiagonal());
    };
    const RowMatrix described = weighted(reading.described.data());
    const double scale =
        described.cwiseProduct(weighted(arm.links())).sum() / (described.squaredNorm() + 1e-100);
    // Logged torque for each N m of the description.
    const double unit = std::abs(scale) * usual_size(arm.mechanism.gains);
    // Motors differ from joint to joint. Masses that are all off by one factor do not.
    const double off = std::max(unit, 1 / unit);
    const bool has_units =
        off < arm_recipe::current_factors[1] &&
        (has_free_gains(&arm.mechanism) ||
         (off > arm_recipe::current_factors[0] && gain_ratio(found_) > arm_recipe::equal_gains));
    reading.in_newton_metres = !has_units;
    const auto suits = [&](double factor) {
      ArmEstimate held = arm;
      held.start_again();
      hold_links(held, factor * reading.described);
      held.design.hold_encoders();
      descend(held, rows_, has_units ? arm_recipe::reading_iterations[1] : 0);
      const Eigen::ArrayXd slight = arm_recipe::wrong_inertia * log_.spread.tail(log_.joints);
      return (held.noise.array() < arm_recipe::wrong_noise * arm.noise.array() + slight.square())
          .all();
    };
    if (!has_units && suits(scale / unit)) {
      reading.scale = scale / unit;
    } else {
      reading.scale = suits(scale) ? scale : 0;
      reading.wrong_inertias = reading.scale == 0 || !has_units;
    }
  }

  const RowMatrix& rows_;
  const LogSurvey& log_;
  AlignedChain chain_;
  const Mechanism& found_;
  Vector<Dynamic> least_noise_;
  int threads_;
  std::optional<Reading> with_inertias_;  ///< The best with the described ones, if there are any.
};

}  // namespace ilr::detail
