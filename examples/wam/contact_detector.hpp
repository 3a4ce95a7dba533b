#pragma once

// Finds contacts without a force sensor: a push shows as torque that the model does not expect. You
// can copy this file to a real arm.

#include <ilr/predict.hpp>

#include "wam/sample_filter.hpp"

namespace wam {

/// The shortest filter, which lags by 36 ms.
using QuickFilter = SampleFilter<37>;

/// `model` must outlive this.
class ContactDetector {
 public:
  explicit ContactDetector(const ilr::Predictor<12, 4>& model)
      : model_(model), out_(model.make_output()) {}

  /// One tick. Returns how far each joint's torque is from the prediction, in standard deviations.
  /// It is a contact if any is above the largest that free motion gave. It does not allocate.
  Joints surprise(const Joints& q, const Joints& torque) noexcept {
    if (!filter_.push(q, torque) || model_.step(filter_.x, out_) != ilr::Status::ok) {
      return Joints::Zero();
    }
    return (filter_.y - out_.mean).cwiseAbs().cwiseQuotient(out_.stddev);
  }

 private:
  const ilr::Predictor<12, 4>& model_;
  ilr::Predictor<12, 4>::Output out_;
  QuickFilter filter_;
};

}  // namespace wam
