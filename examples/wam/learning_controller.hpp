#pragma once

#include <ilr/regression/online_learner.hpp>
#include <utility>

#include "wam/controller.hpp"
#include "wam/sample_filter.hpp"

namespace wam {

/// A `Controller` whose model keeps learning on a background thread. Its tick does not allocate.
class LearningController {
 public:
  explicit LearningController(ilr::Regressor<12, 4> model, const ilr::OnlineOptions& options = {},
                              Gains gains = {})
      : first_model_(model.predictor()),
        out_(first_model_.make_output(ilr::Want::mean)),
        learner_(std::move(model), options),
        controller_(learner_, std::move(gains)) {}

  Command tick(const Desired& desired, const Measured& measured, const Joints& gravity) noexcept {
    Command command = controller_.tick(desired, measured, gravity);
    desired_.push(desired.q, command.torque);
    if (measured_.push(measured.q, command.torque)) {
      teach();
    }
    return command;
  }

  ilr::OnlineLearner<12, 4>& learner() noexcept { return learner_; }

 private:
  /// Under low gains, a wrong model makes the arm sag. Samples from where it sagged to would not
  /// replace what the model believes on the desired path, which is where it is asked. So each
  /// sample is carried over to the desired state, by the difference that the first model sees
  /// between them.
  void teach() noexcept {
    if (first_model_.predict(measured_.x, out_) != ilr::Status::ok) {
      return;
    }
    const Joints surprise = measured_.y - out_.mean;
    if (first_model_.predict(desired_.x, out_) == ilr::Status::ok) {
      learner_.observe(desired_.x, Joints(out_.mean + surprise));
    }
  }

  ilr::Predictor<12, 4> first_model_;
  ilr::Predictor<12, 4>::Output out_;
  ilr::OnlineLearner<12, 4> learner_;
  Controller<ilr::OnlineLearner<12, 4>> controller_;
  SampleFilter measured_;
  SampleFilter desired_;
};

}  // namespace wam
