#pragma once

#include <ilr/mixture/local_regression.hpp>
#include <ilr/mixture/truncated_dp_mixture.hpp>

#include "support/support.hpp"

namespace test {

using Density = ilr::TruncatedDPMixture<ilr::Gaussian<Dynamic>>;
using Local = ilr::LocalRegression<Dynamic, Dynamic>;
using Experts = ilr::TruncatedDPMixture<Local>;

inline Density density(Index dim, int truncation) {
  return {ilr::Gaussian<Dynamic>::weak_prior(dim), truncation};
}

/// Rows (x, y) from five separate noisy linear pieces with Gaussian inputs, one piece after
/// another.
inline RowMatrix five_pieces(Index rows, Index inputs, std::uint64_t seed = 1) {
  const Mat slopes = Random(0).normal(5, inputs);
  Random random(seed);
  RowMatrix data(rows, inputs + 1);
  for (Index n = 0; n < rows; ++n) {
    const Index piece = 5 * n / rows;
    const Vec step = 0.1 * random.normal(inputs, 1);
    data.row(n).head(inputs) = step.array() + 0.8 * static_cast<double>(piece - 2);
    data(n, inputs) = slopes.row(piece).dot(step) + std::cos(2 * piece) + 0.05 * random.normal();
  }
  return data;
}

template <class Mixture>
double mean_log_predictive(const Mixture& mixture, const RowMatrix& rows) {
  double sum = 0;
  for (Index n = 0; n < rows.rows(); ++n) {
    sum += mixture.log_predictive(rows.row(n).transpose());
  }
  return sum / static_cast<double>(rows.rows());
}

}  // namespace test
