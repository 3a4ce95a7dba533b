#pragma once

// A torque controller for a four-joint arm: low-gain PD plus learned feed-forward. It knows nothing
// of the simulator, so you can copy this file to a real arm.

#include <ilr/control/feed_forward.hpp>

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
  ilr::Status status = ilr::Status::ok;  ///< Otherwise the learned torque was held.
};

inline Joints pd_feedback(const Gains& gains, const Desired& desired,
                          const Measured& measured) noexcept {
  return gains.kp.cwiseProduct(desired.q - measured.q) +
         gains.kd.cwiseProduct(desired.qd - measured.qd);
}

/// Only making one allocates.
class Controller {
 public:
  /// `model` is an `ilr::Predictor<12, 4>`, or an `ilr::OnlineLearner<12, 4>` that outlives this.
  template <class Model>
  Controller(Model& model, const Gains& gains)
      : feed_(model, gains.torque_limit, Joints::Constant(gains.feed_forward_rate)),
        gains_(gains) {}

  /// From the torque that holds the pose. Unless this succeeds, do not hand it the arm.
  [[nodiscard]] ilr::Status start(const Joints& q) noexcept { return feed_.start(q); }

  /// If the model has learned only the residual of an analytic one, `analytic` is that one's
  /// torque.
  Command tick(const Desired& desired, const Measured& measured,
               const Joints& analytic = Joints::Zero()) noexcept {
    const ilr::Status status = feed_.update(desired.q, desired.qd, desired.qdd, tick_seconds);
    const Joints feedback = pd_feedback(gains_, desired, measured);
    return {feed_.command(analytic + feedback), analytic + feed_.torque(), feedback, status};
  }

 private:
  ilr::FeedForward<4> feed_;
  Gains gains_;
};

}  // namespace wam
