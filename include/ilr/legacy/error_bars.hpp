#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/core/types.hpp"

namespace ilr::detail::legacy {

/// The error bars of an arm of formats 3 to 5. The lists have an entry for each joint.
struct ErrorBars {
  /// What they are told of one joint at one query.
  struct Query {
    double calibrated;  ///< The variance that the mixture and the doubt give together.
    double doubt;       ///< A variance too.
    double velocity;
    double familiarity;
    double squared_load;
  };

  std::vector<double> least;  ///< The smallest standard deviation.
  std::vector<double> alone;  ///< The standard deviation in motion, without the mixture.
  /// What the standard deviation gains as the joint nearly stands, and the speed where that ends.
  std::vector<double> sticking;
  std::vector<double> sticking_speeds;
  double caution = 0;     ///< How much of the doubt is added on familiar motion, from 0 to 1.
  double load_share = 0;  ///< Far from the log, the least standard deviation against the load.

  [[nodiscard]] double variance(Index j, const Query& at) const noexcept {
    const double doubt = 1.5 * at.doubt;
    const double speed = at.velocity / sticking_speeds[j];
    const double stuck = sticking[j] * sticking[j] / (1 + (speed * speed) * (speed * speed));
    const double tempered = std::min(at.calibrated, alone[j] * std::sqrt(at.calibrated));
    const double familiar = std::max({tempered, least[j] * least[j], stuck}) + caution * doubt;
    if (at.familiarity >= 1e-2) {
      return familiar;
    }
    const double strange = std::max(std::max(alone[j] * alone[j], stuck) + doubt,
                                    load_share * load_share * at.squared_load);
    const double share = at.familiarity > 1e-3 ? 3 + std::log10(at.familiarity) : 0;
    return (share > 0 ? share * familiar : 0) + (1 - share) * strange;
  }
};

}  // namespace ilr::detail::legacy
