#pragma once

// The learned part of a torque controller. Copy it, and set the joints and the limits of your arm.

#include <algorithm>
#include <ilr/predict.hpp>
#include <string>

class FeedForward {
 public:
  static constexpr int joints = 3;
  using Joints = Eigen::Matrix<double, joints, 1>;

  // Reads the file and allocates, so call it before the loop. It throws ilr::Error.
  explicit FeedForward(const std::string& path)
      : model_(ilr::load_predictor<3 * joints, joints>(path)),
        out_(model_.make_output(ilr::Want::mean)) {}

  // Starts from the torque that holds the pose q. False if the model cannot tell it.
  bool start(const Joints& q) noexcept {
    if (model_.gravity(q, out_) != ilr::Status::ok || out_.trust < 1) {
      return false;
    }
    torque_ = clamped(out_.mean);
    out_.restart();
    return true;
  }

  // The torque for the desired motion, once in each tick of `period` seconds.
  Joints update(const Joints& q, const Joints& qd, const Joints& qdd, double period) noexcept {
    Joints wanted = torque_;  // What is left if the model has no answer.
    if (model_.gravity(q, out_) == ilr::Status::ok) {
      wanted += out_.trust * (out_.mean - wanted);
    }
    Eigen::Matrix<double, 3 * joints, 1> x;
    x << q, qd, qdd;
    if (model_.step(x, out_) == ilr::Status::ok) {
      wanted += out_.trust * (out_.mean - wanted);
    }
    // A period from the wall clock can be negative, huge or NaN.
    const double step = period > 0 ? most_rate * std::min(period, longest_period) : 0;
    torque_ = clamped(torque_ + (wanted - torque_).cwiseMin(step).cwiseMax(-step));
    return torque_;
  }

  // What to command: the sum, within the limits. A joint's feedback counts only if it is finite.
  static Joints command(const Joints& feed_forward, const Joints& feedback) noexcept {
    return clamped(feed_forward + feedback.array().isFinite().select(feedback, 0.0));
  }

 private:
  static Joints clamped(const Joints& torque) noexcept {
    return torque.cwiseMin(most_torque).cwiseMax(-most_torque);
  }

  static constexpr double most_torque = 40;       // N m
  static constexpr double most_rate = 400;        // N m/s
  static constexpr double longest_period = 0.01;  // s

  ilr::Predictor<3 * joints, joints> model_;
  ilr::Prediction<3 * joints, joints> out_;
  Joints torque_ = Joints::Zero();
};
