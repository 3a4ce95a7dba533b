#include "programs/mixed_flags_learner.hpp"

#include <Eigen/Dense>

// Without optimisation, this file has its own copy of each function of Eigen's that it uses. They
// align and free memory in another way than the library's copies do.
Learned learn_natively(const ilr::RowMatrix& rows, const ilr::RegressorOptions& options) {
  const Eigen::MatrixXd own = rows;
  const Eigen::MatrixXd gram = own.transpose() * own;
  Learned learned{ilr::Regressor<6, 2>(options), {}, {}};
  learned.model.fit(own.leftCols(6), own.rightCols(2));
  learned.model.update(learned.model.summarize(own.leftCols(6), own.rightCols(2)));
  learned.log =
      ilr::prepare_log(Eigen::VectorXd(), own.leftCols(2), own.rightCols(2), {0, 0, 1, 0, 100});
  learned.gram = gram;
  return learned;
}
