#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <string>

#include "ilr/plan/torque_gauge.hpp"

/// Checks a finished motion from its rows alone, with nothing of how they were made.
namespace ilr::detail {

/// One joint between two rows: the polynomial of degree five that has their positions, velocities
/// and accelerations. It lies between the least and the largest of its Bernstein coefficients.
class Passage {
 public:
  Passage(const PlannedMotion& motion, Index row, Index joint)
      : seconds_(motion.time[row + 1] - motion.time[row]) {
    const Index n = motion.states.cols() / 3;
    for (const Index end : {0, 1}) {
      const double* x = &motion.states(row + end, joint);
      const double step = end == 0 ? seconds_ : -seconds_;
      const auto place = [end](int k) { return end == 0 ? k : 5 - k; };
      values_[place(0)] = x[0];
      values_[place(1)] = x[0] + step * x[n] / 5;
      values_[place(2)] = x[0] + 2 * step * x[n] / 5 + step * step * x[2 * n] / 20;
    }
  }

  void differentiate() {
    for (int k = 0; k < degree_; ++k) {
      values_[k] = degree_ * (values_[k + 1] - values_[k]) / seconds_;
    }
    rounding_ *= 2 * degree_-- / seconds_;
  }

  /// As far as the digits of positions of this `size` can show.
  [[nodiscard]] bool is_within(double low, double high, double size) const {
    return std::all_of(values_.begin(), values_.begin() + degree_ + 1, [&](double value) {
      return is_finite(value) && value >= low - rounding_ * size &&
             value <= high + rounding_ * size;
    });
  }

  /// `share` is of the time between the rows.
  [[nodiscard]] double at(double share) const {
    std::array<double, 6> values = values_;
    for (int left = degree_; left > 0; --left) {
      for (int k = 0; k < left; ++k) {
        values[k] += share * (values[k + 1] - values[k]);
      }
    }
    return values[0];
  }

 private:
  double seconds_;
  int degree_ = 5;
  double rounding_ = 1e-15;
  std::array<double, 6> values_{};
};

/// What is wrong with one joint's motion, or null. Columns that are not each other's derivatives
/// show as jerk.
inline const char* fault_in(const PlannedMotion& motion, const JointLimits& joint, Index j) {
  const Index n = motion.states.cols() / 3;
  for (const Index row : {Index{0}, motion.states.rows() - 1}) {
    const double* x = &motion.states(row, j);
    if (x[0] != joint.start || x[n] != 0 || x[2 * n] != 0) {
      return "it does not begin and end at rest at the start";
    }
  }
  const double size = std::max(std::abs(joint.low), std::abs(joint.high));
  const std::array<double, 4> highest{joint.high, joint.speed, joint.acceleration,
                                      2 * joint.acceleration / plan_recipe::shortest_span};
  const std::array faults{"it leaves its range", "it is too fast", "it accelerates too hard",
                          "its jerk is too high"};
  for (Index row = 0; row + 1 < motion.states.rows(); ++row) {
    if (!is_positive(motion.time[row + 1] - motion.time[row])) {
      return "its times do not rise";
    }
    if (motion.states(row, j) < joint.low || motion.states(row, j) > joint.high) {
      return faults[0];
    }
    Passage passage(motion, row, j);
    for (int order = 0; order < 4; ++order, passage.differentiate()) {
      if (!passage.is_within(order == 0 ? joint.low : -highest[order], highest[order], size)) {
        return faults[order];
      }
    }
  }
  return nullptr;
}

/// Throws unless the motion keeps all limits but those of torque, also between its rows.
inline void require_within(const PlannedMotion& motion, const ArmLimits& limits) {
  for (int j = 0; j < size_of(limits); ++j) {
    if (const char* fault = fault_in(motion, limits[j], j); fault != nullptr) {
      throw Error("the planned motion of " + joint_label(limits, j) +
                  " failed its check: " + fault);
    }
  }
}

/// The largest share of each torque limit, at the rows and between them.
template <class Lazy = void>
Vector<Dynamic> torque_shares(const PlannedMotion& motion, TorqueGauge gauge) {
  const Index n = motion.states.cols() / 3;
  Vector<Dynamic> largest = Vector<Dynamic>::Zero(n);
  const auto take = [&](const double* state) {
    const JointValues shares = gauge.step(state);
    for (Index j = 0; j < n; ++j) {
      largest[j] = std::max(largest[j], is_finite(shares[j]) ? shares[j] : largest_value);
    }
  };
  StateArray between{};
  for (Index row = 0; gauge.has_limits() && row < motion.states.rows(); ++row) {
    const double gap = row > 0 ? motion.time[row] - motion.time[row - 1] : 0;
    const double parts = std::ceil(gap / plan_recipe::torque_step - 1e-6);
    for (int part = 1; part < parts; ++part) {
      for (Index j = 0; j < n; ++j) {
        Passage passage(motion, row - 1, j);
        for (Index order = 0; order < 3; ++order, passage.differentiate()) {
          between[order * n + j] = passage.at(part / parts);
        }
      }
      take(between.data());
    }
    take(&motion.states(row, 0));
  }
  return largest;
}

}  // namespace ilr::detail
