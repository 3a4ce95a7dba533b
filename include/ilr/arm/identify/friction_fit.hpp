#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "ilr/arm/identify/joint_mixture_fit.hpp"
#include "ilr/core/parallel.hpp"

/// The part of a fit that follows the linear one.
namespace ilr::detail {

/// Rows of `describe(condition)`, and then the error that `arm` leaves, for each joint. `rows` are
/// those of a `LogSample`, and any without weight are left out. `states` may be empty.
template <class Describe>
std::vector<RowMatrix> joint_tables(const ArmModel& arm, const RowMatrix& rows,
                                    const RowMatrix& states, const Describe& describe) {
  const RowMatrix errors = arm.errors_on(rows, states);
  std::vector<RowMatrix> tables(errors.cols());
  std::vector<Index> counts(errors.cols());
  for (Index i = 0; i < rows.rows(); ++i) {
    const auto at = arm.conditions({&rows(i, 0), states_at(states, i)});
    for (Index j = 0; j < errors.cols(); ++j) {
      const auto values = describe(arm.joints[j].guessing, at[j]);
      tables[j].resize(rows.rows(), size_of(values) + 1);
      *std::copy(values.begin(), values.end(), &tables[j](counts[j], 0)) = errors(i, j);
      counts[j] += rows(i, rows.cols() - errors.cols() + j) > 0 ? 1 : 0;
    }
  }
  for (Index j = 0; j < errors.cols(); ++j) {
    tables[j].conservativeResize(counts[j], Eigen::NoChange);
  }
  return tables;
}

/// Weights that suit the true states can cancel each other in ways that guessed ones do not, so
/// those without history are moved by a ridge regression of what they leave.
template <class Lazy = void>
inline void refit_guesses(std::vector<ArmModel>& models, const RowMatrix& rows) {
  const std::vector<RowMatrix> tables = joint_tables(
      models.back(), rows, {},
      [](const JointFriction& friction, const JointCondition& at) { return friction.columns(at); });
  const double penalty = arm_recipe::guess_ridge * static_cast<double>(rows.rows());
  for (int j = 0; j < size_of(tables); ++j) {
    const AnyMatrix sums = outer_product(AnyMatrix(tables[j].transpose()));
    const Vector<Dynamic> step = Ridge(sums.topLeftCorner(friction_columns, friction_columns),
                                       Vector<Dynamic>::Constant(friction_columns, penalty))
                                     .weights(sums.topRightCorner(friction_columns, 1));
    for (ArmModel& model : models) {
      add_scaled(model.joints[j].guessing.weights.data(), step.data(), 1, friction_columns);
    }
  }
}

/// Whether an arm errs clearly less without history: its friction then follows the velocity, which
/// states can only mimic, and only at the log's own rate.
template <class Lazy = void>
inline bool guesses_better(const ArmModel& arm, const LogSample& sample) {
  const auto log_error = [&](const RowMatrix& states) {
    const RowMatrix errors =
        arm.errors_on(sample.rows, states).cwiseProduct(sample.rows.rightCols(size_of(arm.joints)));
    return (errors.colwise().squaredNorm().array() + 1e-300).log().mean();
  };
  return log_error({}) < log_error(sample.states) - arm_recipe::guess_gain;
}

/// Gives each joint its mixtures. `models` are as `ArmFit::folds`.
template <class Lazy = void>
inline void fit_friction(std::vector<ArmModel>& models, const LogSample& sample, std::uint64_t seed,
                         int threads) {
  const auto add_mixtures = [&](const RowMatrix& states, JointFriction ArmModel::Joint::*part) {
    const std::vector<RowMatrix> tables =
        joint_tables(models.back(), sample.rows, states,
                     [](const JointFriction& friction, const JointCondition& at) {
                       return friction.features(at);
                     });
    parallel_for(size_of(tables), threads, [&](Index j) {
      std::vector<JointMixture> fits = fit_joint_mixtures(tables[j], size_of(models) - 1, seed + j);
      for (std::size_t fold = 0; fold < fits.size(); ++fold) {
        (models[fold].joints[j].*part).mixture = std::move(fits[fold]);
      }
    });
  };
  if (models.back().remembers) {
    add_mixtures(sample.states, &ArmModel::Joint::remembering);
    refit_guesses(models, sample.rows);
  }
  add_mixtures({}, &ArmModel::Joint::guessing);
  if (models.back().remembers && guesses_better(models.back(), sample)) {
    for (ArmModel& model : models) {
      model.remembers = false;
    }
  }
}

}  // namespace ilr::detail
