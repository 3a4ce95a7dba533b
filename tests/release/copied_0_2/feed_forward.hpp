#pragma once

// The learned part of a torque controller. Copy it, and set the joints and the limits of your arm.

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
    torque_ = out_.mean.cwiseMin(most_torque).cwiseMax(-most_torque);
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
    if (model_.predict(x, out_) == ilr::Status::ok) {
      wanted += out_.trust * (out_.mean - wanted);
    }
    wanted = wanted.cwiseMin(most_torque).cwiseMax(-most_torque);
    torque_ += (wanted - torque_).cwiseMin(most_rate * period).cwiseMax(-most_rate * period);
    return torque_;
  }

 private:
  static constexpr double most_torque = 40;  // N m
  static constexpr double most_rate = 400;   // N m/s

  ilr::Predictor<3 * joints, joints> model_;
  ilr::Prediction<3 * joints, joints> out_;
  Joints torque_ = Joints::Zero();
};
