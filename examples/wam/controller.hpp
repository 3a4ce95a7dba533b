#pragma once

// A torque controller for a four-joint arm: low-gain PD plus learned feed-forward. It knows nothing
// of the simulator, so you can copy this file to a real arm. Do not build it with -ffast-math,
// which removes its checks for NaN.

#include <algorithm>
#include <ilr/predict.hpp>

namespace wam {

using Joints = Eigen::Vector4d;

inline constexpr double tick_seconds = 0.002;
/// In Hz. Logs and live samples must pass the same filter.
inline constexpr double filter_cutoff = 20;

struct Desired {
  Joints q, qd, qdd;
};

struct Measured {
  Joints q, qd;
};

struct Gains {
  Joints kp{40, 60, 20, 20};
  Joints kd{3.5, 7.5, 2.5, 1.25};
  Joints torque_limit{60, 60, 45, 30};
  double feed_forward_rate = 400;  ///< How fast the learned torque may change, in N m/s.
};

struct Command {
  Joints torque;  ///< What to send: the sum of the next two, within the limits.
  Joints feed_forward;
  Joints feedback;
};

/// `values`, but `others` for each joint where they are not finite.
inline Joints finite_or(const Joints& values, const Joints& others) noexcept {
  return values.array().isFinite().select(values, others);
}

/// PD about a given feed-forward torque. A joint's term that is not finite counts as zero.
inline Command pd_command(const Gains& gains, const Desired& desired, const Measured& measured,
                          const Joints& feed_forward) noexcept {
  const Joints feedback = gains.kp.cwiseProduct(desired.q - measured.q) +
                          gains.kd.cwiseProduct(desired.qd - measured.qd);
  Command command{Joints::Zero(), finite_or(feed_forward, Joints::Zero()),
                  finite_or(feedback, Joints::Zero())};
  command.torque = (command.feed_forward + command.feedback)
                       .cwiseMin(gains.torque_limit)
                       .cwiseMax(-gains.torque_limit);
  return command;
}

/// `Model` is an `ilr::Predictor<12, 4>` or an `ilr::OnlineLearner<12, 4>`, and must outlive this.
template <class Model>
class Controller {
 public:
  explicit Controller(Model& model, Gains gains = {})
      : model_(model), out_(model.make_output(ilr::Want::mean)), gains_(std::move(gains)) {}

  /// One tick. It does not allocate. `gravity` is the torque to fall back on, and where it is not
  /// finite its last value is. If the model has learned only the residual of an analytic one,
  /// `analytic` is that one's torque.
  Command tick(const Desired& desired, const Measured& measured, const Joints& gravity,
               const Joints& analytic = Joints::Zero()) noexcept {
    Eigen::Matrix<double, 12, 1> x;
    x << desired.q, desired.qd, desired.qdd;
    gravity_ = finite_or(gravity, gravity_);
    double deserved = 0;
    if (model_.step(x, out_) == ilr::Status::ok && analytic.allFinite()) {
      deserved = out_.trust;
    }
    if (deserved > 0) {
      learned_ =
          (analytic + out_.mean).cwiseMin(gains_.torque_limit).cwiseMax(-gains_.torque_limit);
    }
    // After a bad status or a query that the model cannot answer, the last good torque fades out,
    // without a jump.
    constexpr double step = tick_seconds / fade_seconds;
    trust_ += std::clamp(deserved - trust_, -step, step);
    // A jump in the desired motion, a new model or a sharp reversal would jolt a gearbox.
    const double most = gains_.feed_forward_rate * tick_seconds;
    added_ += (trust_ * (learned_ - gravity_) - added_).cwiseMin(most).cwiseMax(-most);
    return pd_command(gains_, desired, measured, gravity_ + added_);
  }

  /// The share of the feed-forward that comes from the model, from 0 to 1.
  [[nodiscard]] double trust() const noexcept { return trust_; }

 private:
  static constexpr double fade_seconds = 0.25;

  Model& model_;
  typename Model::Output out_;
  Gains gains_;
  Joints gravity_ = Joints::Zero();
  Joints learned_ = Joints::Zero();
  Joints added_ = Joints::Zero();  ///< To `gravity_`.
  double trust_ = 0;
};

}  // namespace wam
