#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "ilr/arm/identify/descent.hpp"
#include "ilr/core/parallel.hpp"

namespace ilr::detail {

/// Whether the joints' torques are logged in one unit, or each with a factor of any size and sign,
/// as motor currents are.
enum class Gains { alike, free };

/// The largest gain over the least. It is huge if their signs differ.
inline double gain_ratio(const Mechanism& mechanism) {
  const auto [least, most] = std::minmax_element(mechanism.gains.begin(), mechanism.gains.end());
  return std::abs(*most) / std::max(*least, 1e-200);
}

/// The geometric mean of the sizes. Zeros count as 1.
inline double usual_size(const std::vector<double>& values) {
  double mean = 1;
  for (const double value : values) {
    mean *= value != 0 ? std::pow(std::abs(value), 1.0 / size_of(values)) : 1;
  }
  return mean;
}

inline bool has_free_gains(const Mechanism* mechanism) {
  return mechanism != nullptr && gain_ratio(*mechanism) > arm_recipe::alike_gains;
}

/// An estimate with every joint's frame on the one before it, and all but the weights set.
template <class Lazy = void>
inline ArmEstimate blank_estimate(const LogSurvey& log, double acceleration_unit, Gains gains,
                                  Index rows) {
  const int n = log.joints;
  ArmEstimate arm{{{std::vector<JointFrame>(n)},
                   {log.mean.data(), log.mean.data() + n},
                   std::vector<double>(n, 1),
                   std::vector<double>(n),
                   acceleration_unit},
                  {log, ArmDesign::Kind::search}};
  arm.travels = (log.high - log.low).head(n);
  arm.gain_units = log.spread.tail(n);
  for (int j = 0; j < n; ++j) {
    arm.gain_units[j] /= usual_mass(j, n) * arm_recipe::torque_per_mass;
  }
  if (gains == Gains::alike) {
    arm.gain_units.setConstant(std::exp(arm.gain_units.array().log().mean()));
  }
  // A free gain's prior is centred on zero, so that a wrong sign can be left behind.
  arm.gain_means = (gains == Gains::alike ? 1.0 : 0.0) * arm.gain_units;
  arm.gain_spreads = (gains == Gains::alike ? 1e-7 : 1.0) * arm.gain_units;
  for (int j = 0; j < n; ++j) {
    // A torque that never changes says nothing of the links.
    const double measured = log.moved[log.torque(j)] ? 1 : 0;
    arm.gain_means[j] *= measured;
    arm.mechanism.gains[j] = measured * arm.gain_units[j];
  }
  arm.evidence.setConstant(n, std::min(static_cast<double>(rows), arm_recipe::search_evidence));
  arm.noise = 0.1 * log.spread.tail(n).cwiseAbs2();
  arm.least_noise = 1e-9 * arm.noise;
  return arm;
}

/// Radians or metres for each logged unit of joint `j`.
inline double unit_of(const LogSurvey& log, int j, bool prismatic, bool degrees) {
  if (prismatic) {
    return log.high[j] - log.low[j] > arm_recipe::millimetres_travel ? 1e-3 : 1;
  }
  return degrees ? pi / 180 : 1;
}

/// Finds a geometry for some rows: a race of random ones, and then races of variations on the best.
/// The arguments must outlive it.
class GeometrySearch {
 public:
  /// `signs` are a guess at those of free gains, or empty for gains that are alike.
  GeometrySearch(const RowMatrix& rows, const LogSurvey& log, std::vector<double> signs,
                 std::uint64_t seed, int threads)
      : rows_(rows), log_(log), signs_(std::move(signs)), random_(seed), threads_(threads) {}

  /// `after_race` may throw, to cancel. `rival` is the `log_noise` that another search has reached.
  /// This one gives up early if it only comes to rest at the same.
  template <class Lazy = void>
  ArmEstimate run(const ArmEstimate& blank, const std::function<void()>& after_race,
                  std::optional<double> rival) {
    ArmEstimate best = improved(first_race(blank, arm_recipe::starts), after_race, rival);
    if (is_tied(best, rival)) {
      return best;
    }
    for (const Convention convention : {Convention::no_gravity, Convention::free_units}) {
      // An arm without gravity is simpler, and need only be more probable. Free units can mimic a
      // coupled wrist, so they must fit far better.
      const double margin =
          convention == Convention::free_units ? 2 * arm_recipe::convention_gain : 0;
      const auto lead = [&](const ArmEstimate& arm) {
        return 2 * (best.cost - arm.cost) / best.evidence.sum();
      };
      ArmEstimate other = first_race(under(convention, blank, best), arm_recipe::starts / 3,
                                     {under(convention, best, best)});
      if (lead(other) > margin / 2 + arm_recipe::tied_leads[0]) {
        other = improved(std::move(other), after_race, std::nullopt);
      }
      if (lead(other) > margin) {
        best = std::move(other);
      }
    }
    return best;
  }

  /// The winner among `runners` and `count` random geometries.
  template <class Lazy = void>
  ArmEstimate first_race(const ArmEstimate& blank, int count,
                         std::vector<ArmEstimate> runners = {}) {
    for (int i = 0; i < count; ++i) {
      draw_start(runners.emplace_back(blank), i);
    }
    return race(std::move(runners));
  }

  /// Races variations on the best so far, until they gain nothing.
  template <class Lazy = void>
  ArmEstimate improved(ArmEstimate best, const std::function<void()>& after_race,
                       std::optional<double> rival) {
    for (int round = 0, idle = 0; round < arm_recipe::most_rounds && idle < arm_recipe::idle_rounds;
         ++round) {
      after_race();
      std::vector<ArmEstimate> runners(std::max(2 * log_.joints, 6), best);
      for (int i = 0; i < size_of(runners); ++i) {
        runners[i].start_again();
        vary(runners[i], i / 2 % log_.joints, i % 2 == 1);
        // Some traps take two changes to leave.
        if (i % 3 == 0) {
          const auto other = static_cast<int>(random_.below(log_.joints));
          vary(runners[i], other, random_.uniform() < 0.5);
        }
      }
      ArmEstimate winner = race(std::move(runners));
      idle = winner.cost < best.cost - arm_recipe::round_gain ? 0 : idle + 1;
      if (winner.cost < best.cost) {
        best = std::move(winner);
      }
      if (idle > 0 && is_tied(best, rival)) {
        break;
      }
    }
    return best;
  }

 private:
  enum class Convention { no_gravity, free_units };

  /// `arm` under one more convention than `best` has.
  template <class Lazy = void>
  static ArmEstimate under(Convention convention, ArmEstimate arm, const ArmEstimate& best) {
    Mechanism& mechanism = arm.mechanism;
    mechanism.geometry.gravity = best.mechanism.geometry.gravity;
    if (convention == Convention::no_gravity) {
      mechanism.geometry.gravity.setZero();
    } else {
      arm.design.free_units = true;
      for (JointFrame& frame : mechanism.geometry.joints) {
        frame.prismatic = false;
      }
      // Units that are far off are no better a start than the usual.
      const double usual = arm_recipe::usual_sweep / std::max(arm.travels.maxCoeff(), 1e-30);
      for (double& unit : mechanism.units) {
        unit = std::abs(std::log(unit / usual)) < 1 ? unit : usual;
      }
    }
    arm.start_again();
    return arm;
  }

  template <class Lazy = void>
  static bool is_tied(const ArmEstimate& arm, std::optional<double> rival) {
    const double lead = rival ? *rival - arm.log_noise() : -1e300;
    return lead > arm_recipe::tied_leads[0] && lead < arm_recipe::tied_leads[1];
  }

  template <class Lazy = void>
  [[nodiscard]] ArmEstimate race(std::vector<ArmEstimate> runners) const {
    for (const int iterations : arm_recipe::race_iterations) {
      parallel_for(size_of(runners), threads_,
                   [&](Index i) { descend(runners[i], rows_, iterations); });
      std::stable_sort(runners.begin(), runners.end(),
                       [](const ArmEstimate& a, const ArmEstimate& b) { return a.cost < b.cost; });
      runners.erase(runners.begin() + (size_of(runners) + 2) / 3, runners.end());
    }
    return std::move(runners.front());
  }

  /// Perpendicular to the axis before, or less often parallel to it.
  template <class Lazy = void>
  void draw_frame(JointFrame& frame) {
    const double twist =
        random_.uniform() < 0.25 ? pi * static_cast<double>(random_.below(2)) : pi / 2;
    const double turn = random_.uniform(-pi, pi);
    frame.rotation =
        (Eigen::AngleAxisd(turn, Vector3::UnitZ()) * Eigen::AngleAxisd(twist, Vector3::UnitX()))
            .toRotationMatrix();
    frame.origin = frame.rotation.leftCols<2>() *
                   Eigen::Vector2d(arm_recipe::link_length * random_.normal(2, 1));
  }

  template <class Lazy = void>
  void draw_start(ArmEstimate& arm, int index) {
    const double sweep = (log_.high - log_.low).head(log_.joints).maxCoeff();
    const int radians =
        sweep > arm_recipe::degrees_sweep ? 2 : (sweep > arm_recipe::doubtful_sweep ? 4 : 8);
    const bool degrees = index % 8 >= radians;
    for (int j = 0; j < log_.joints; ++j) {
      JointFrame& frame = arm.mechanism.geometry.joints[j];
      draw_frame(frame);
      arm.mechanism.gains[j] *= !signs_.empty() && index / 2 % 2 == 1 ? signs_[j] : 1;
      if (arm.design.free_units) {
        arm.mechanism.units[j] = arm_recipe::usual_sweep / std::max(sweep, 1e-30);
        continue;
      }
      // A slide mostly travels under a metre, and one that travels very far is no angle in radians.
      const double travel = log_.high[j] - log_.low[j];
      const bool may_slide =
          index % 3 == 2 || (index % 3 == 1 && travel < arm_recipe::usual_travel);
      frame.prismatic =
          (!degrees && travel > arm_recipe::degrees_sweep) ||
          (may_slide && random_.uniform() < arm_recipe::prismatic_shares[index % 3 - 1]);
      arm.mechanism.units[j] = unit_of(log_, j, frame.prismatic, degrees);
    }
    if (index % 2 == 0) {
      arm.mechanism.geometry.joints[0].rotation.setIdentity();  // Most arms stand upright.
    }
  }

  /// Changes joint `j`'s axis. With `in_kind`, it changes its type, its free unit or its gain's
  /// sign, and maybe its axis too.
  template <class Lazy = void>
  void vary(ArmEstimate& arm, int j, bool in_kind) {
    Mechanism& mechanism = arm.mechanism;
    std::vector<JointFrame>& frames = mechanism.geometry.joints;
    const double choice = random_.uniform();
    if (in_kind && arm.design.free_units && (signs_.empty() || choice < 0.6)) {
      mechanism.units[j] *= std::exp(random_.uniform(-0.7, 0.7));
    } else if (in_kind && (signs_.empty() || choice < 0.6)) {
      const bool degrees = std::count(mechanism.units.begin(), mechanism.units.end(), pi / 180) > 0;
      frames[j].prismatic = !frames[j].prismatic;
      mechanism.units[j] = unit_of(log_, j, frames[j].prismatic, degrees);
    } else if (in_kind) {
      mechanism.gains[j] = -mechanism.gains[j];
    }
    if (in_kind && random_.uniform() < 0.5) {
      return;
    }
    const Matrix3 old = frames[j].rotation;
    if (!in_kind && choice < 0.3) {
      frames[j].rotation.rightCols<2>() *= -1;
    } else {
      draw_frame(frames[j]);
    }
    if (j + 1 < log_.joints && choice < 0.7) {
      // The joints beyond it keep their directions.
      const Matrix3 back = frames[j].rotation.transpose() * old;
      frames[j + 1].rotation = back * frames[j + 1].rotation;
      frames[j + 1].origin = back * frames[j + 1].origin;
    } else if (j + 1 < log_.joints) {
      draw_frame(frames[j + 1]);
    }
    if (!signs_.empty()) {
      mechanism.gains[j] = std::copysign(arm.gain_units[j], mechanism.gains[j]);
    }
  }

  const RowMatrix& rows_;
  const LogSurvey& log_;
  std::vector<double> signs_;
  Random random_;
  int threads_;
};

}  // namespace ilr::detail
