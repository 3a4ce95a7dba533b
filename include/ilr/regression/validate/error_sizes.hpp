#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/core/quantile.hpp"
#include "ilr/distributions/student_t.hpp"
#include "ilr/regression/model/recipe.hpp"
#include "ilr/regression/validate/trial.hpp"

/// How large a model's errors are on held-out motion.
namespace ilr::detail {

/// The errors on the held-out stretches, one row each. `fades` are empty without an arm.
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
inline std::vector<double> usual_sizes(const RowsView& errors) {
  return sizes_at(errors, 0.95, 1 / 1.96);
}

inline ArmErrors fit_arm_errors(const Answers& answers, const HeldOut& held_out,
                                const std::vector<Fade>& fades) {
  RowMatrix errors = novel_errors(answers, held_out, fades);
  const Index joints = errors.cols();
  const std::vector<Fade> shut(joints, {1e30, 2e30});
  ArmErrors result{sizes_at(errors, 0.68),
                   usual_sizes(novel_errors(answers, held_out, shut)),
                   recipe::load_share,
                   {},
                   0};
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
