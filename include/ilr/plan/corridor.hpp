#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "ilr/core/arrays.hpp"
#include "ilr/plan/reach.hpp"
#include "ilr/plan/spline.hpp"

namespace ilr::detail {

/// The points that one joint's spline may have: within its limits, at rest at both ends, and with
/// its crawls.
///
/// All of that is a box on A p, where A takes the points p to themselves and to their first and
/// second differences, each in the joint's reach. Lengths of steps are measured by A too.
class Corridor {
 public:
  using Points = std::vector<double>;

  /// `turn` is from 0 to 1, and says when it crawls. Joints take turns, so that the others keep one
  /// that crawls under a changing load.
  Corridor(const JointLimits& joint, const Spline& spline, double turn) : size_(spline.points()) {
    const double kept = 1 - plan_recipe::margin;
    const double border = plan_recipe::margin * (joint.high - joint.low) / 2;
    const double span = spline.span();
    const auto reach = reach_of(joint);
    gains_ = {1 / reach[0], 1 / (reach[1] * span), 1 / (reach[2] * span * span)};
    highest_ = {std::max(joint.high - border - joint.start, 0.0), kept * joint.speed * span,
                kept * joint.acceleration * span * span};
    lowest_ = std::min(joint.low + border - joint.start, 0.0);
    for (int order = 0; order < 3; ++order) {
      bounds_[order].assign(size_ - order,
                            {order == 0 ? lowest_ : -highest_[order], highest_[order], 0});
    }
    // A joint that is slow to speed up must still get to its crawl.
    add_crawls(spline, turn, std::min(reach[1], joint.acceleration) * span);
    factorise();
  }

  /// Turns slopes by the points into the step of steepest ascent, and returns its mean square.
  double make_step(Points& slopes) const {
    const Points given = slopes;
    solve(slopes);
    return dot(given.data(), slopes.data(), size_) / static_cast<double>(size_);
  }

  /// Moves `points` towards the nearest ones inside, by the alternating direction method of
  /// multipliers. Each call goes on from the multipliers of the one before.
  void pull_inside(Points& points, int rounds) {
    const Points wanted = points;
    Points pull(size_);
    for (int round = 0; round < rounds; ++round) {
      std::fill(pull.begin(), pull.end(), 0.0);
      for (int order = 0; order < 3; ++order) {
        for (Index i = 0; i < size_ - order; ++i) {
          Bound& bound = bounds_[order][i];
          const double value = difference(points, order, i) + bound.excess;
          const double inside = std::clamp(value, bound.low, bound.high);
          bound.excess = value - inside;
          for (int k = 0; k <= order; ++k) {
            pull[i + k] +=
                gains_[order] * gains_[order] * stencils[order][k] * (inside - bound.excess);
          }
        }
      }
      solve(pull);
      for (Index i = Spline::degree; i < size_ - Spline::degree; ++i) {
        points[i] = (wanted[i] + stiffness * pull[i]) / (1 + stiffness);
      }
    }
  }

  /// Makes the limits hold exactly. What is steady stays so.
  void enforce(Points& points) const {
    for (double& point : points) {
      point = std::clamp(point, lowest_, highest_[0]);
    }
    double excess = 1;
    for (int order = 1; order < 3; ++order) {
      for (Index i = 0; i < size_ - order; ++i) {
        excess = std::max(excess, std::abs(difference(points, order, i)) / highest_[order]);
      }
    }
    for (double& point : points) {
      point /= excess;
    }
  }

 private:
  static constexpr std::array<std::array<double, 3>, 3> stencils{{{1}, {-1, 1}, {1, -2, 1}}};
  static constexpr double stiffness = 3;

  struct Bound {
    double low;
    double high;
    double excess;  ///< Its scaled multiplier.
  };

  static double difference(const Points& points, int order, Index i) {
    return dot(&points[i], stencils[order].data(), order + 1);
  }

  /// `stride` is the difference of points at the speed that the crawls are shares of.
  void add_crawls(const Spline& spline, double turn, double stride) {
    constexpr Index steady = plan_recipe::crawl_spans + Spline::degree - 1;
    if (spline.seconds() < plan_recipe::crawl_room) {
      return;
    }
    const Index crawls = std::max(std::lround(spline.seconds() / plan_recipe::crawl_period), 1L);
    const Index room = (size_ - Index{2} * Spline::degree) / crawls;
    for (Index crawl = 0; crawl < crawls; ++crawl) {
      const Index first = Spline::degree + crawl * room +
                          std::lround(turn * static_cast<double>(room - 2 * steady - 1));
      const double step = (crawl % 2 == 0 ? stride : -stride) *
                          plan_recipe::crawl_speeds[crawl % size_of(plan_recipe::crawl_speeds)];
      std::fill_n(&bounds_[1][first], steady, Bound{step, step, 0});
      std::fill_n(&bounds_[1][first + steady], steady, Bound{-step, -step, 0});
    }
  }

  /// AᵀA = L Lᵀ over the points that are free. Both have two diagonals beside the main one.
  void factorise() {
    std::array<double, 3> band{};
    for (int order = 0; order < 3; ++order) {
      for (int apart = 0; apart <= order; ++apart) {
        band[apart] += gains_[order] * gains_[order] *
                       dot(stencils[order].data(), &stencils[order][apart], order + 1 - apart);
      }
    }
    factor_.resize(size_);
    for (Index i = Spline::degree; i < size_ - Spline::degree; ++i) {
      Row& row = factor_[i];
      row.second = band[2] * factor_[i - 2].inverse;
      row.first = (band[1] - row.second * factor_[i - 1].first) * factor_[i - 1].inverse;
      row.inverse = 1 / std::sqrt(band[0] - row.first * row.first - row.second * row.second);
    }
  }

  /// b ← (AᵀA)⁻¹ b, and zero at the points that are not free.
  void solve(Points& b) const {
    b[0] = b[1] = 0;
    for (Index i = 2; i < size_; ++i) {
      b[i] =
          (b[i] - factor_[i].first * b[i - 1] - factor_[i].second * b[i - 2]) * factor_[i].inverse;
    }
    for (Index i = size_ - 3; i >= 0; --i) {
      b[i] = (b[i] - factor_[i + 1].first * b[i + 1] - factor_[i + 2].second * b[i + 2]) *
             factor_[i].inverse;
    }
  }

  /// Of L: one over its diagonal entry, and the two to the left of that.
  struct Row {
    double inverse = 0;
    double first = 0;
    double second = 0;
  };

  Index size_;
  std::array<double, 3> gains_{};
  double lowest_;
  std::array<double, 3> highest_{};
  std::array<std::vector<Bound>, 3> bounds_;
  std::vector<Row> factor_;
};

}  // namespace ilr::detail
