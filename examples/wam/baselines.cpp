#include "wam/baselines.hpp"

#include <Eigen/Cholesky>
#include <algorithm>

namespace wam {
namespace {

Desired state_in(const ilr::PreparedLog& log, Eigen::Index row) {
  return {log.inputs.row(row).head<4>(), log.inputs.row(row).segment<4>(4),
          log.inputs.row(row).tail<4>()};
}

/// The torques, one column for each parameter, that are added to the analytic model's.
class AddedTerms {
 public:
  /// With no knots, there are no springs either.
  AddedTerms(const ilr::PreparedLog& log, Eigen::Index knots)
      : knots_(knots),
        low_(log.inputs.leftCols<4>().colwise().minCoeff()),
        high_(log.inputs.leftCols<4>().colwise().maxCoeff()),
        columns_(4, knots > 0 ? 13 + 4 * knots : 9) {}

  [[nodiscard]] Eigen::Index size() const { return columns_.cols(); }

  const Eigen::Matrix4Xd& at(const Desired& state) {
    columns_.setZero();
    columns_.col(0) = laden_.torque(state) - bare_.torque(state);
    columns_.middleCols<4>(1).diagonal() = state.qd;
    columns_.middleCols<4>(5).diagonal() = (state.qd / 0.02).array().tanh();  // A smooth sign.
    for (Eigen::Index j = 0; knots_ > 0 && j < 4; ++j) {
      columns_(j, 9 + j) = state.q[j];
      const double place = std::clamp((state.q[j] - low_[j]) / (high_[j] - low_[j]), 0.0, 1.0) *
                           static_cast<double>(knots_ - 1);
      for (Eigen::Index k = 0; k < knots_; ++k) {
        columns_(j, 13 + j * knots_ + k) =
            std::max(1 - std::abs(place - static_cast<double>(k)), 0.0);
      }
    }
    return columns_;
  }

 private:
  RigidBodyModel bare_;
  RigidBodyModel laden_{1};
  Eigen::Index knots_;
  Joints low_;
  Joints high_;
  Eigen::Matrix4Xd columns_;
};

ControlLaw least_squares_law(const ilr::PreparedLog& log, Eigen::Index knots) {
  const ilr::RowMatrix residuals = analytic_residuals(log);
  AddedTerms terms(log, knots);
  Eigen::MatrixXd gram = Eigen::MatrixXd::Zero(terms.size(), terms.size());
  Eigen::VectorXd moments = Eigen::VectorXd::Zero(terms.size());
  for (Eigen::Index row = 0; row < residuals.rows(); ++row) {
    const Eigen::Matrix4Xd& columns = terms.at(state_in(log, row));
    gram += columns.transpose().lazyProduct(columns);
    moments += columns.transpose().lazyProduct(residuals.row(row).head<4>().transpose());
  }
  // A curve can mimic a spring. A slight ridge leaves the slope to the spring, which goes on.
  gram.diagonal().tail(4 * knots).array() += 1e-4 * static_cast<double>(residuals.rows());
  const Eigen::VectorXd parameters = gram.llt().solve(moments);
  return [terms, parameters, bare = RigidBodyModel()](const Desired& desired,
                                                      const Measured& measured) mutable {
    return pd_command({}, desired, measured,
                      bare.torque(desired) + terms.at(desired).lazyProduct(parameters));
  };
}

}  // namespace

ControlLaw analytic_law() {
  return [bare = RigidBodyModel()](const Desired& desired, const Measured& measured) mutable {
    return pd_command({}, desired, measured, bare.torque(desired));
  };
}

ilr::RowMatrix analytic_residuals(const ilr::PreparedLog& log) {
  RigidBodyModel bare;
  ilr::RowMatrix residuals = log.targets;
  for (Eigen::Index row = 0; row < residuals.rows(); ++row) {
    residuals.row(row) -= bare.torque(state_in(log, row));
  }
  return residuals;
}

ControlLaw identified_law(const ilr::PreparedLog& log) { return least_squares_law(log, 0); }

ControlLaw tables_law(const ilr::PreparedLog& log) { return least_squares_law(log, 12); }

}  // namespace wam
