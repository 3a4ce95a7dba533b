#pragma once

#include <vector>

#include "ilr/distributions/moments.hpp"
#include "ilr/predict/trend.hpp"

namespace ilr::detail {

/// The global part of a model, whose residual the mixtures learn. The coarse scales stand on both
/// terms. The fine ones stand on `linear` alone: they follow the data more closely than the trend
/// does, and its corners would only be noise to them.
struct Baseline {
  /// On (1, z), as [1 + input][output]. Beside a trend, its slopes lean to the mean local ones:
  /// least squares would mimic the trend through any input that moves with it, such as a tracking
  /// error.
  std::vector<double> linear;
  /// Likewise: least squares, less `linear`. The experts' prior must not add it back.
  std::vector<double> withheld;
  Trend trend;
};

inline Baseline zero_baseline(int inputs, int outputs) {
  const std::vector<double> zeros(Index{1 + inputs} * outputs);
  return {zeros, zeros, {inputs, outputs, 0, {}, {}, {}, {}}};
}

inline std::vector<double> flattened(const AnyMatrix& matrix) {
  return {matrix.data(), matrix.data() + matrix.size()};
}

/// The moments of (z, t) over some rows (z, …, t).
template <class Lazy = void>
inline Moments<Dynamic> input_target_moments(const Moments<Dynamic>& wide, Index inputs,
                                             Index outputs) {
  const auto column = [&](Index j) { return j < inputs ? j : wide.dim() - inputs - outputs + j; };
  Vector<Dynamic> mean(inputs + outputs);
  AnyMatrix scatter(inputs + outputs, inputs + outputs);
  for (Index j = 0; j < mean.size(); ++j) {
    mean[j] = wide.mean()[column(j)];
    for (Index i = 0; i < mean.size(); ++i) {
      scatter(i, j) = wide.scatter()(column(i), column(j));
    }
  }
  return {wide.weight(), mean, scatter};
}

}  // namespace ilr::detail
