#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "ilr/plan/recipe.hpp"

namespace ilr::detail {

/// The clock of a motion that is a uniform B-spline of degree four.
///
/// The position is a weighted mean of *points*, the velocity one of their differences, and the
/// acceleration one of their second differences. So bounds on those hold at every instant. Points
/// are a table with a column for each joint, and count from the start pose.
struct Spline {
  static constexpr int degree = 4;

  /// The weights of the points from `first` on, for the position and its two derivatives.
  struct Weights {
    Index first;
    std::array<std::array<double, degree + 1>, 3> of_order;
  };

  /// Knots fall on rows, so that the motion between two rows is one polynomial. Any rows after the
  /// last whole span are at rest. Precondition: `seconds` holds a span.
  Spline(double seconds, double rows_a_second)
      : rate(rows_a_second),
        rows(static_cast<Index>(seconds * rate + 1e-6) + 1),
        rows_per_span(static_cast<Index>(std::ceil(plan_recipe::shortest_span * rate))),
        spans((rows - 1) / rows_per_span) {}

  /// In seconds.
  [[nodiscard]] double span() const { return static_cast<double>(rows_per_span) / rate; }
  [[nodiscard]] double seconds() const { return static_cast<double>(spans) * span(); }
  /// With the first and the last `degree` of them at zero, the motion begins and ends at rest.
  [[nodiscard]] Index points() const { return spans + degree; }

  /// `phase` is the time in spans.
  [[nodiscard]] Weights weights_at(double phase) const {
    Weights result{std::min(static_cast<Index>(phase), spans - 1), {}};
    const double within = std::min(phase - static_cast<double>(result.first), 1.0);
    for (int order = 0; order < 3; ++order) {
      auto& weights = result.of_order[order];
      weights[0] = 1;
      // De Boor's recurrence raises the degree, and the last `order` raises differentiate instead.
      for (int raised = 1; raised <= degree; ++raised) {
        for (int k = raised; k >= 0; --k) {
          const double before = k > 0 ? weights[k - 1] : 0;
          weights[k] =
              raised > degree - order
                  ? (before - weights[k]) / span()
                  : ((within + raised - k) * before + (k + 1 - within) * weights[k]) / raised;
        }
      }
    }
    return result;
  }

  /// Writes (q, qd, qdd), with q counted from the start pose.
  static void write_state(const Weights& weights, const RowMatrix& points, double* x) {
    for (const auto& of_order : weights.of_order) {
      for (Index j = 0; j < points.cols(); ++j, ++x) {
        *x = 0;
        for (int k = 0; k <= degree; ++k) {
          *x += of_order[k] * points(weights.first + k, j);
        }
      }
    }
  }

  /// From the slopes of some function by that state, adds those by the points.
  static void add_slopes(const Weights& weights, const double* by_state, RowMatrix& by_points) {
    for (const auto& of_order : weights.of_order) {
      for (Index j = 0; j < by_points.cols(); ++j, ++by_state) {
        for (int k = 0; k <= degree; ++k) {
          by_points(weights.first + k, j) += of_order[k] * *by_state;
        }
      }
    }
  }

  double rate;
  Index rows;
  Index rows_per_span;
  Index spans;
};

}  // namespace ilr::detail
