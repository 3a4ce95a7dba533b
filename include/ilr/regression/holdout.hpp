#pragma once

#include <vector>

#include "ilr/regression/metrics.hpp"

#ifdef ILR_DEFINITIONS
#include "ilr/arm/identify/motion.hpp"
#include "ilr/arm/identify/survey.hpp"
#include "ilr/regression/model/frame.hpp"
#include "ilr/regression/model/linear_fit.hpp"
#endif

/// What the ilr program needs to test a model on held-out rows (x, y).
namespace ilr::detail {

/// Tells which rows of a log make the same motion: by an arm's positions and velocities, or else by
/// all inputs.
class MotionGauge {
 public:
  ILR_READY MotionGauge(const RowMatrix& log, Index inputs);

  /// As `motion_order` and `repeated_share`.
  [[nodiscard]] ILR_READY std::vector<Index> order(const RowMatrix& rows) const;
  [[nodiscard]] ILR_READY double repeated(const RowMatrix& rows,
                                          const std::vector<Index>& test) const;

 private:
  Vector<Dynamic> spreads_;
};

/// The MSE and NMSE of least squares.
ILR_READY Scores linear_scores(const RowMatrix& train, const RowMatrix& test, Index outputs);

#ifdef ILR_DEFINITIONS
MotionGauge::MotionGauge(const RowMatrix& log, Index inputs) {
  require_learnable(log.leftCols(inputs), "inputs");
  if (4 * inputs == 3 * log.cols()) {
    spreads_ = LogSurvey(log).spread.head(inputs / 3 * 2);
  } else {
    spreads_ = Frame(log, static_cast<int>(inputs), 1).unit.head(inputs);
  }
}

std::vector<Index> MotionGauge::order(const RowMatrix& rows) const {
  return motion_order(rows, spreads_);
}

double MotionGauge::repeated(const RowMatrix& rows, const std::vector<Index>& test) const {
  return repeated_share(rows, test, spreads_);
}

Scores linear_scores(const RowMatrix& train, const RowMatrix& test, Index outputs) {
  const Index inputs = train.cols() - outputs;
  const auto moments = moments_of(Data{train});
  const Vector<Dynamic> penalties =
      moments.scatter().diagonal().head(inputs).array() * 1e-12 + 1e-100;
  const AnyMatrix coefficients = ridge_fit(moments, penalties, outputs).coefficients;
  RowMatrix errors = test.rightCols(outputs).rowwise() - coefficients.col(0).transpose();
  errors -= test.leftCols(inputs).lazyProduct(coefficients.rightCols(inputs).transpose());
  return error_scores(errors, test.rightCols(outputs));
}
#endif

}  // namespace ilr::detail
