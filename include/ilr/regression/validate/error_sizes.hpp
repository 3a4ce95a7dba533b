#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/core/linear_algebra.hpp"
#include "ilr/core/quantile.hpp"
#include "ilr/core/stretches.hpp"
#include "ilr/distributions/special_functions.hpp"
#include "ilr/regression/model/recipe.hpp"
#include "ilr/regression/validate/trial.hpp"

/// How large a model's errors are on held-out motion.
namespace ilr::detail {

/// The errors on the held-out stretches, one row each. `fades` are empty without an arm.
template <class Lazy = void>
inline RowMatrix novel_errors(const Answers& answers, const HeldOut& held_out,
                              const std::vector<Fade>& fades) {
  const Index outputs = size_of(held_out.targets) / size_of(held_out.stretches);
  RowMatrix errors(size_of(held_out.stretches), outputs);
  Index count = 0;
  for (Index row = 0; row < errors.rows(); ++row) {
    for (Index i = 0; i < outputs; ++i) {
      errors(count, i) = error_at(answers, held_out, fades, row, i);
    }
    count += held_out.stretches[row] >= 0 ? 1 : 0;
  }
  return errors.topRows(count);
}

/// For each column, the size that this share of its values stay under, times `factor`.
template <class Lazy = void>
inline std::vector<double> sizes_at(const RowsView& values, double share, double factor = 1) {
  std::vector<double> sizes(values.cols());
  std::vector<double> column(values.rows());
  for (Index i = 0; i < values.cols(); ++i) {
    Eigen::Map<Vector<Dynamic>>(column.data(), values.rows()) = values.col(i).cwiseAbs();
    sizes[i] = std::max(factor * quantile(column, share), 1e-100);
  }
  return sizes;
}

/// For each column, the standard deviation of a Gaussian that has the same 95% interval.
template <class Lazy = void>
inline std::vector<double> usual_sizes(const RowsView& errors) {
  return sizes_at(errors, 0.95, 1 / 1.96);
}

/// The usual size of joint `i`'s errors on the held-out stretches, where it is below a speed or
/// where it is not. If that is seldom, it is the size over all rows.
template <class Lazy = void>
inline double size_by_speed(const RowMatrix& errors, const HeldOut& held_out, Index i, double speed,
                            bool slow) {
  std::vector<Index> chosen;
  for (Index row = 0, novel = 0; row < size_of(held_out.stretches); ++row) {
    if (held_out.stretches[row] >= 0 &&
        (std::abs(held_out.velocities[row * errors.cols() + i]) < speed) == slow) {
      chosen.push_back(novel);
    }
    novel += held_out.stretches[row] >= 0 ? 1 : 0;
  }
  return usual_sizes(size_of(chosen) < recipe::fewest_rows_by_speed ? errors
                                                                    : rows_at(errors, chosen))[i];
}

/// `speeds` are the standard deviations of the joints' velocities.
template <class Lazy = void>
inline ArmErrors fit_arm_errors(const Answers& answers, const HeldOut& held_out,
                                const std::vector<Fade>& fades, const VectorView& speeds) {
  RowMatrix errors = novel_errors(answers, held_out, fades);
  const Index joints = errors.cols();
  const std::vector<Fade> shut(joints, {1e30, 2e30});
  const RowMatrix of_physics = novel_errors(answers, held_out, shut);
  ArmErrors result;
  const auto log_error = [](const RowMatrix& table) {
    return (table.colwise().squaredNorm().array() + 1e-300).log().mean();
  };
  const double left = std::exp(log_error(errors) - log_error(of_physics));
  result.caution = std::clamp(
      (left - recipe::proven_share) / (recipe::unproven_share - recipe::proven_share), 0.0, 1.0);
  result.least = sizes_at(errors, 0.68, result.caution * recipe::least_error);
  result.load_share = recipe::load_share;
  for (Index i = 0; i < joints; ++i) {
    result.sticking_speeds.push_back(recipe::sticking_speed * speeds[i]);
    const double slow = size_by_speed(errors, held_out, i, result.sticking_speeds[i], true);
    const double fast = size_by_speed(errors, held_out, i, result.sticking_speeds[i], false);
    result.sticking.push_back(std::sqrt(std::max(slow * slow - fast * fast, 0.0)));
    result.alone.push_back(
        size_by_speed(of_physics, held_out, i, result.sticking_speeds[i], false));
  }
  const std::vector<double> usual = usual_sizes(errors);
  for (Index i = 0; i < joints; ++i) {
    // A few wild rows must not set the correlations.
    errors.col(i) = (errors.col(i) / usual[i]).cwiseMin(3).cwiseMax(-3);
    errors.col(i).normalize();
  }
  AnyMatrix factor = recipe::kept_correlation * outer_product(AnyMatrix(errors.transpose()));
  factor.diagonal().setOnes();
  cholesky_in_place(factor);
  for (Index i = 0; i < joints; ++i) {
    for (Index j = 0; j <= i; ++j) {
      result.factor.push_back(factor(i, j));
    }
  }
  constexpr double freedom = ArmErrors::freedom;
  result.joint_peak = student_log_peak(freedom, joints) - log_determinant_from(factor) / 2 +
                      static_cast<double>(joints) / 2 * std::log(freedom / (freedom - 2));
  return result;
}

}  // namespace ilr::detail
