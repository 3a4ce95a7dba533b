#pragma once

#include "support/chains.hpp"
#include "support/models.hpp"

namespace test {

inline Problem as_problem(const RowMatrix& rows) {
  return {rows.leftCols(rows.cols() / 4 * 3), rows.rightCols(rows.cols() / 4)};
}

/// Each joint's root mean square error, in units of its noise.
inline Vec errors_in_noise(const Model& model, const SimulatedChain& arm, const Problem& truth) {
  const RowMatrix errors = predictions(model, truth.x).mean - truth.y;
  return errors.colwise().norm().transpose().cwiseQuotient(arm.noise()) / std::sqrt(errors.rows());
}

inline constexpr SimulatedChain::Motion faster_and_elsewhere{2, 1, 1, 1000};

}  // namespace test
