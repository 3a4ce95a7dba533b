#pragma once

#include <ilr/regression/online_learner.hpp>
#include <utility>

#include "wam/controller.hpp"
#include "wam/sample_filter.hpp"

namespace wam {

/// A `Controller` whose model keeps learning on a background thread, from the measured positions
/// and the commanded torques. Its tick does not allocate.
class LearningController {
 public:
  explicit LearningController(ilr::Regressor<12, 4> model, const ilr::OnlineOptions& options = {},
                              const Gains& gains = {})
      : learner_(std::move(model), options), controller_(learner_, gains) {}

  [[nodiscard]] ilr::Status start(const Joints& q) noexcept { return controller_.start(q); }

  Command tick(const Desired& desired, const Measured& measured) noexcept {
    Command command = controller_.tick(desired, measured);
    if (filter_.push(measured.q, command.torque)) {
      learner_.observe(filter_.x, filter_.y);
    }
    return command;
  }

  ilr::OnlineLearner<12, 4>& learner() noexcept { return learner_; }

 private:
  ilr::OnlineLearner<12, 4> learner_;
  Controller controller_;
  SampleFilter<61> filter_;
};

}  // namespace wam
