#pragma once

#include <Eigen/Cholesky>

#include "support/support.hpp"

namespace test {

/// Whether the mean of many draws is within four and a half standard errors of `expected`.
inline testing::AssertionResult has_mean(double expected,
                                         const std::function<double(Random&)>& draw) {
  constexpr int count = 8000;
  Random random(11);
  Eigen::ArrayXd values(count);
  std::generate_n(values.data(), count, [&] { return draw(random); });
  const double error = std::sqrt((values - values.mean()).square().mean() / count);
  if (std::abs(values.mean() - expected) < 4.5 * error && error < 0.03 * (1 + std::abs(expected))) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << values.mean() << " ± " << error << " is not " << expected;
}

inline double log_determinant(const Eigen::MatrixXd& matrix) {
  return 2 * matrix.llt().matrixLLT().diagonal().array().log().sum();
}

inline double log_normal(const Vec& x, const Vec& mean, const Mat& precision) {
  const Vec step = x - mean;
  return (log_determinant(precision / (2 * M_PI)) - step.dot(precision.lazyProduct(step))) / 2;
}

inline Mat positive_definite(Index size, std::uint64_t seed) {
  const Mat root = Random(seed).normal(size, size);
  return (root.lazyProduct(root.transpose()) + 2 * Mat::Identity(size, size)) / 10;
}

/// The midpoint rule.
inline double integral(double low, double high, int steps, const std::function<double(double)>& f) {
  double sum = 0;
  for (int i = 0; i < steps; ++i) {
    sum += f(low + (i + 0.5) * (high - low) / steps);
  }
  return sum * (high - low) / steps;
}

}  // namespace test
