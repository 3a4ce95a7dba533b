#pragma once

#include <algorithm>
#include <cmath>

#include "ilr/regression/model/frame.hpp"

namespace ilr::detail {

/// The moments of all rows ever learned. They never fade.
struct Totals {
  Moments<Dynamic> targets;    ///< Of (z, t).
  Moments<Dynamic> residuals;  ///< Of (f, r).

  /// The totals of no rows.
  template <class Lazy = void>
  static Totals none(const Frame& frame) {
    return {Moments<Dynamic>(frame.inputs + frame.outputs),
            Moments<Dynamic>(frame.features() + frame.outputs)};
  }

  template <class Lazy = void>
  Totals& operator+=(const Totals& other) {
    targets += other.targets;
    residuals += other.residuals;
    return *this;
  }
};

/// How far the columns spread now, in the frame's units. All are positive.
struct Spreads {
  Vector<Dynamic> columns;   ///< Of (z, t). 1 for an input that never moved.
  Vector<Dynamic> features;  ///< Of (f, t), where a monomial's is the product of its inputs'.
  Vector<Dynamic> moved;     ///< 1 for each input that has, and otherwise 0.

  template <class Lazy = void>
  Spreads(const Frame& frame, const Moments<Dynamic>& targets)
      : columns(targets.variance().cwiseSqrt()),
        features(frame.features() + frame.outputs),
        moved(Vector<Dynamic>::Ones(frame.inputs)) {
    for (Index j = 0; j < columns.size(); ++j) {
      if (!is_still(columns[j] * frame.unit[j], frame.origin[j])) {
        continue;
      }
      if (j < frame.inputs) {
        columns[j] = 1;
        moved[j] = 0;
      } else {
        // A constant target is known to its last digits, unless it was seen only once.
        const double share = targets.weight() < 2 ? 1 : 1e-9;
        columns[j] = std::max(share * std::abs(frame.origin[j]), 1e-30) / frame.unit[j];
      }
    }
    features.head(frame.inputs) = columns.head(frame.inputs);
    frame.monomials.expand(features.data());
    features.tail(frame.outputs) = columns.tail(frame.outputs);
  }
};

}  // namespace ilr::detail
