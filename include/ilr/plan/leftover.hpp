#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "ilr/arm/arm_model.hpp"
#include "ilr/core/linear_algebra.hpp"
#include "ilr/core/parallel.hpp"
#include "ilr/plan/recipe.hpp"
#include "ilr/plan/state.hpp"
#include "ilr/predict/arm_errors.hpp"

namespace ilr::detail {

/// The doubt about an arm that will be left over typical motion, once some states are learned.
///
/// A joint's squared doubt is ‖u‖², with u = R c as in `JointDoubt`. New rows of weight w turn that
/// into uᵀ P⁻¹ u, where P = I + Σ w u uᵀ / noise. Its mean over typical motion is tr(P⁻¹ T), where
/// T is the mean of u uᵀ there. What one joint's torque tells of another's is not counted.
class LeftoverDoubt {
 public:
  /// `errors` may be unknown.
  template <class Lazy = void>
  LeftoverDoubt(std::shared_ptr<const ArmModel> arm, const ArmErrors& errors,
                const RowMatrix& typical, int threads)
      : arm_(std::move(arm)), threads_(threads) {
    for (const ArmModel::Joint& joint : arm_->joints) {
      joints_.push_back({root_of(joint.doubt)});
    }
    const std::vector<AnyMatrix> columns = columns_at(typical);
    RowMatrix torques(typical.rows(), joints());
    for (Index i = 0; i < typical.rows(); ++i) {
      arm_->write_torques({input(&typical(i, 0)).data()}, &torques(i, 0));
    }
    const auto rows = static_cast<double>(typical.rows());
    parallel_for(joints(), threads_, [&](Index j) {
      Joint& joint = joints_[j];
      joint.typical = outer_product(product(joint.root, columns[j])) / rows;
      cholesky_in_place(joint.typical);
      const double logged = std::pow(arm_->joints[j].spread, 2);
      joint.variance =
          std::max((torques.col(j).array() - torques.col(j).mean()).square().mean() / logged, 1.0);
      joint.noise = std::pow(plan_recipe::least_noise, 2) * joint.variance +
                    (errors.noise.empty() ? 0 : errors.noise_of(j, {1, 1, 1}) / logged);
    });
  }

  /// Each joint's mean squared doubt over the variance of its typical torque, after learning
  /// `states` that stand for so many `seconds`.
  template <class Lazy = void>
  [[nodiscard]] Vector<Dynamic> after(const RowMatrix& states, double seconds) const {
    const std::vector<AnyMatrix> columns = columns_at(states);
    Vector<Dynamic> result(joints());
    parallel_for(joints(), threads_, [&](Index j) {
      result[j] = Update(joints_[j], columns[j], seconds).left.squaredNorm() / joints_[j].variance;
    });
    return result;
  }

  /// Adds the slopes by `states` of the mean of the logs of those. Each is a secant over that
  /// input's entry of `probes`.
  template <class Lazy = void>
  void add_slopes(const RowMatrix& states, double seconds, const std::vector<double>& probes,
                  RowMatrix& slopes) const {
    const std::vector<AnyMatrix> columns = columns_at(states);
    std::vector<AnyMatrix> by_column(joints());
    parallel_for(joints(), threads_, [&](Index j) {
      by_column[j] = Update(joints_[j], columns[j], seconds).slopes(joints_[j].root) / joints();
    });
    parallel_for(states.rows(), threads_, [&](Index i) {
      for (Index k = 0; k < states.cols(); ++k) {
        StateArray state = state_array(&states(i, 0), joints());
        state[k] += probes[k];
        arm_->visit_columns({input(state.data()).data()}, [&](int j, const double* values) {
          const std::vector<int>& places = arm_->joints[j].doubt.columns;
          double change = 0;
          for (Index c = 0; c < columns[j].rows(); ++c) {
            change += by_column[j](c, i) * (values[places[c]] - columns[j](c, i));
          }
          slopes(i, k) += change / probes[k];
        });
      }
    });
  }

 private:
  /// Its torque is in units of its spread in the log.
  struct Joint {
    AnyMatrix root;       ///< R.
    AnyMatrix typical{};  ///< The Cholesky factor of T.
    double variance = 1;  ///< Of its typical torque, and at least that in the log.
    double noise = 1;
  };

  /// One joint, once it has learned some columns c.
  struct Update {
    template <class Lazy = void>
    Update(const Joint& joint, const AnyMatrix& columns, double seconds)
        : weight(plan_recipe::evidence_rate * seconds / joint.noise /
                 static_cast<double>(std::max<Index>(columns.cols(), 1))),
          whitened(product(joint.root, columns)),
          factor(weight * outer_product(whitened)) {
      factor.diagonal().array() += 1;
      cholesky_in_place(factor);
      left = solved(factor, joint.typical);
    }

    /// Of the log of the trace, by each c: −2 w Rᵀ P⁻¹ T P⁻¹ u / (noise · trace).
    template <class Lazy = void>
    [[nodiscard]] AnyMatrix slopes(const AnyMatrix& root) const {
      AnyMatrix half = left;
      solve_lower_transposed(factor, half);
      const AnyMatrix by_whitened = product(AnyMatrix(root.transpose()), outer_product(half));
      return -2 * weight / (left.squaredNorm() + 1e-300) * product(by_whitened, whitened);
    }

    double weight;
    AnyMatrix whitened;
    AnyMatrix factor;  ///< Of P.
    AnyMatrix left;    ///< Its squares add up to the trace.
  };

  [[nodiscard]] int joints() const { return size_of(joints_); }

  [[nodiscard]] StateArray input(const double* state) const {
    return input_for(arm_.get(), state, joints());
  }

  /// Without its last rows, as far as they are zero.
  template <class Lazy = void>
  static AnyMatrix root_of(const JointDoubt& doubt) {
    const Index size = size_of(doubt.columns);
    AnyMatrix root = AnyMatrix::Zero(size, size);
    Index rows = 1;
    const float* entry = doubt.factor.data();
    for (Index row = 0; row < size; ++row) {
      for (Index k = row; k < size; ++k, ++entry) {
        root(row, k) = *entry;
        rows = *entry != 0 ? row + 1 : rows;
      }
    }
    return root.topRows(std::min(rows, size));
  }

  /// For each joint, a column c for each state.
  template <class Lazy = void>
  [[nodiscard]] std::vector<AnyMatrix> columns_at(const RowMatrix& states) const {
    std::vector<AnyMatrix> columns;
    columns.reserve(joints_.size());
    for (const Joint& joint : joints_) {
      columns.emplace_back(joint.root.cols(), states.rows());
    }
    for (Index i = 0; i < states.rows(); ++i) {
      arm_->visit_columns({input(&states(i, 0)).data()}, [&](int j, const double* values) {
        for (Index c = 0; c < columns[j].rows(); ++c) {
          columns[j](c, i) = values[arm_->joints[j].doubt.columns[c]];
        }
      });
    }
    return columns;
  }

  std::shared_ptr<const ArmModel> arm_;
  int threads_;
  std::vector<Joint> joints_;
};

}  // namespace ilr::detail
