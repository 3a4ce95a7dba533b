#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "ilr/arm/identify/recipe.hpp"
#include "ilr/arm/possible_arm.hpp"
#include "ilr/distributions/ridge.hpp"

namespace ilr::detail {

/// Keeps an arm's weights possible, and near a `centre` where the data say nothing. It adds
/// tr(J₀⁻¹ J) − log |J| for each link's pseudo-inertia J, which is least at the centre's J₀, and
/// the same for each weight that must keep its sign.
struct Barrier {
  Vector<Dynamic> centre;  ///< Of all weights, of which the links' come last. It is possible.
  Index links_start = 0;
  std::vector<Index> signed_weights;

  /// The unknowns that minimise it plus ½ wᵀ · curvature · w − pull · w, by Newton's method along
  /// the central path. Only the lower triangle is read. `weights` are possible, or empty.
  template <class Lazy = void>
  [[nodiscard]] Vector<Dynamic> minimum(const AnyMatrix& curvature, const Vector<Dynamic>& pull,
                                        const Vector<Dynamic>& weights) const {
    const Index size = pull.size();
    AnyMatrix whole = curvature;
    mirror_lower_triangle(whole);
    Vector<Dynamic> at = Vector<Dynamic>::Zero(size);
    at.head(centre.size()) = weights.size() > 0 ? weights : centre;
    double strength = arm_recipe::barrier_strength;
    for (int iteration = 0; iteration < arm_recipe::barrier_iterations; ++iteration) {
      const Vector<Dynamic> slope = product(whole, at) - pull;
      AnyMatrix bend = curvature;
      Vector<Dynamic> all_slopes = slope;
      add_derivatives(at, strength, all_slopes, bend);
      const Vector<Dynamic> step = -Ridge(bend, Vector<Dynamic>::Zero(size)).weights(all_slopes);
      const double gain = -step.dot(all_slopes);
      // From afar, a weak barrier would let the steps jam against it.
      if (iteration == 0 && gain > static_cast<double>(size) * strength) {
        strength = gain / static_cast<double>(size);
        continue;
      }
      const double rise = step.dot(slope);
      const double bow = step.dot(product(whole, step).col(0)) / 2;
      const double before = value(at);
      double share = 1;
      while (share > 1e-12 && !(share * (rise + share * bow + gain / 10) <=
                                strength * (before - value(at + share * step)))) {
        share /= 2;
      }
      const bool stuck = !(share > 1e-12);
      if (!stuck) {
        at += share * step;
      }
      if (strength == arm_recipe::barrier_strength && (stuck || gain < 1e-3 * strength)) {
        break;
      }
      if (stuck || gain < 3 * strength) {
        strength = std::max(strength / 10, arm_recipe::barrier_strength);
      }
    }
    return at;
  }

  /// It is 0 at the centre, and 1e300 for weights that are not possible.
  template <class Lazy = void>
  [[nodiscard]] double value(const Vector<Dynamic>& weights) const {
    double sum = 0;
    for (const Index k : signed_weights) {
      const double ratio = weights[k] / centre[k];
      if (!(ratio > 0)) {
        return 1e300;
      }
      sum += arm_recipe::signed_share * (ratio - 1 - std::log(ratio));
    }
    for (Index k = links_start; k < centre.size(); k += link_parameters) {
      Matrix4 factor = pseudo_inertia(&weights[k]);
      if (!cholesky_in_place(factor)) {
        return 1e300;
      }
      solve_lower(factor_of(&centre[k]), factor);
      sum += factor.squaredNorm() - 4 - log_determinant_from(factor);
    }
    return sum;
  }

 private:
  template <class Lazy = void>
  static Matrix4 factor_of(const double* parameters) {
    Matrix4 factor = pseudo_inertia(parameters);
    cholesky_in_place(factor);
    return factor;
  }

  template <class Lazy = void>
  void add_derivatives(const Vector<Dynamic>& weights, double strength, Vector<Dynamic>& slopes,
                       AnyMatrix& bend) const {
    for (const Index k : signed_weights) {
      const double own = arm_recipe::signed_share * strength;
      slopes[k] += own * (1 / centre[k] - 1 / weights[k]);
      bend(k, k) += own / (weights[k] * weights[k]);
    }
    for (Index k = links_start; k < centre.size(); k += link_parameters) {
      const Matrix4 inverse = inverse_from(factor_of(&weights[k]));
      const Matrix4 of_centre = inverse_from(factor_of(&centre[k]));
      std::array<Matrix4, link_parameters> changes;
      for (Index a = 0; a < link_parameters; ++a) {
        std::array<double, link_parameters> unit{};
        unit[a] = 1;
        const Matrix4 change = pseudo_inertia(unit.data());
        changes[a] = inverse * change;
        slopes[k + a] += strength * (of_centre.cwiseProduct(change).sum() - changes[a].trace());
        for (Index b = 0; b <= a; ++b) {
          bend(k + a, k + b) += strength * changes[a].cwiseProduct(changes[b].transpose()).sum();
        }
      }
    }
  }
};

}  // namespace ilr::detail
