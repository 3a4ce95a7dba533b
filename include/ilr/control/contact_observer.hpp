#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "ilr/control/set_up.hpp"
#include "ilr/predict.hpp"

namespace ilr {

/// For a `ContactObserver`.
struct ContactOptions {
  /// The `score()` at which a contact begins. It ends once the score has been under four fifths of
  /// this for five response times.
  double threshold = 6;
  /// In seconds, of each of the filter's two stages. A shorter one is quicker and noisier.
  double response_time = 0.03;
};

/// Finds contacts without a force sensor, as torque that a model does not expect (docs/control.md).
/// **It is not a certified safety function.**
///
/// Only making and copying one allocates. It is for one thread.
///
/// It is a momentum observer, so it needs no acceleration. With a the filtered Δqd / period, the
/// external torque is filter(model(q, qd, a) + M(q) · (Δqd / period − a) − measured torque). Its
/// standard deviation is the model's, with allowances for a late sample and for static friction.
template <int Joints = Dynamic>
class ContactObserver {
 public:
  /// `period` is the time between updates, in seconds. If that or an option is bad, or the model
  /// has no `Dynamics`, it throws `Error`. Without exceptions, `update` then returns
  /// `Status::no_dynamics`.
  template <int In, int Out>
  ContactObserver(const Predictor<In, Out>& predictor, double period,
                  const ContactOptions& options = {})
      : options_(options), period_(period) {
    const bool are_sizes = detail::is_positive_size(period) &&
                           detail::is_positive_size(options.threshold) &&
                           detail::is_positive_size(options.response_time);
    if (detail::accepts(predictor.dynamics().empty() ? to_string(Status::no_dynamics) : nullptr) &&
        detail::accepts(detail::fault_in_sizes<Joints>(predictor.inputs(), predictor.outputs())) &&
        detail::accepts(are_sizes ? nullptr
                                  : "the period, the threshold and the response time must be "
                                    "positive and finite")) {
      model_ = detail::Access::resized<detail::arm_inputs(Joints), Joints>(predictor);
      body_ = model_.dynamics();
      out_ = model_.make_output();
      external_ = stddev_ = Vector<Joints>::Zero(body_.joints());
    }
  }

  /// Takes the next tick's measured positions, velocities and torques, in the log's units. After a
  /// call that fails, `in_contact()` is true and `score()` is huge until one succeeds.
  template <class Q, class Qd, class Torque>
  Status update(const Eigen::DenseBase<Q>& q, const Eigen::DenseBase<Qd>& qd,
                const Eigen::DenseBase<Torque>& measured_torque) noexcept {
    Inputs x{};
    Status status = body_.empty()
                        ? Status::no_dynamics
                        : detail::read_vectors(body_.joints(), x.data(), q, qd, measured_torque);
    status = status == Status::ok ? observe(x) : status;
    missed_ = status == Status::ok ? 0 : missed_ + 1;
    return status;
  }

  /// The torque that the surroundings put on each joint, in the log's units. It has the motor's
  /// sign: a push that would speed a joint up as a positive torque does is positive.
  [[nodiscard]] const Vector<Joints>& external_torque() const noexcept { return external_; }
  /// How far each may be off without any contact, as a standard deviation.
  [[nodiscard]] const Vector<Joints>& stddev() const noexcept { return stddev_; }
  /// The largest external torque, in its standard deviations.
  [[nodiscard]] double score() const noexcept {
    return missed_ > 0 ? detail::largest_value : score_;
  }
  /// By `ContactOptions::threshold`.
  [[nodiscard]] bool in_contact() const noexcept { return missed_ > 0 || holding_ > 0; }

  /// Takes the external torque of about the last half second as the sensors' offset. Call it while
  /// nothing touches the arm, and best while that moves, since static friction would pass for one.
  void tare() noexcept {
    for (Index j = 0; j < external_.size(); ++j) {
      joints_[j].offset = joints_[j].slow;
    }
    holding_ = 0;
    read_out();
  }

  /// Forgets the motion so far, as after a pause. The tare stays.
  void restart() noexcept {
    ticks_ = missed_ = holding_ = score_ = 0;
    external_.setZero();
    out_.restart();
  }

 private:
  using Inputs = std::array<double, std::size_t{3} * detail::most_joints>;

  /// Two first-order stages.
  struct Filter {
    double first = 0;
    double value = 0;

    void add(double input, double share) noexcept {
      first += share * (input - first);
      value += share * (first - value);
    }
  };

  struct Joint {
    double velocity = 0;
    double acceleration = 0;  ///< After one stage of the filter.
    Filter residual;
    Filter variance;
    double slow = 0;  ///< The residual, for a tare.
    double offset = 0;
  };

  /// The filtered change of momentum, less the torques that the model accounts for. The model is
  /// asked at a smoothed acceleration, and the mass matrix accounts for the rest of each change of
  /// velocity. `x` is (q, qd, torque), and becomes that query.
  Status observe(Inputs& x) noexcept {
    const Index n = body_.joints();
    const detail::ArmModel& arm = *detail::Access::tables(model_).arm;
    const double elapsed = period_ * (1 + missed_);
    const double share = ticks_ > 1 ? -std::expm1(-elapsed / options_.response_time) : 1;
    auto next = joints_;
    detail::JointValues torques{};
    detail::JointValues rest{};
    for (Index j = 0; j < n; ++j) {
      const double change = (x[n + j] - std::exchange(next[j].velocity, x[n + j])) /
                            (elapsed * arm.mechanism.acceleration_unit);
      next[j].acceleration += share * ((ticks_ > 0 ? change : 0) - next[j].acceleration);
      rest[j] = ticks_ > 0 ? change - next[j].acceleration : 0;
      torques[j] = std::exchange(x[2 * n + j], next[j].acceleration);
    }
    const auto is_huge = [](double value) { return !(std::abs(value) < 1e30); };
    if (std::any_of(x.begin(), x.end(), is_huge) ||
        std::any_of(torques.begin(), torques.end(), is_huge)) {
      return Status::out_of_range;
    }
    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): only the start is used.
    std::array<double, std::size_t{detail::most_joints} * detail::most_joints> mass;
    const Eigen::Map<const Vector<Dynamic>> query(x.data(), 3 * n);
    Status status = body_.mass_matrix(query.head(n), Eigen::Map<RowMatrix>(mass.data(), n, n));
    status = status == Status::ok ? model_.step(query, out_) : status;
    if (status != Status::ok) {
      return status;
    }
    for (int j = 0; j < n; ++j) {
      // Such error bars would hide any contact, and for long.
      if (out_.stddev[j] > widest_stddev * arm.joints[j].spread) {
        return Status::untrusted;
      }
      const double inertial = body_.gains()[j] * detail::dot(&mass[j * n], rest.data(), n);
      Joint& joint = next[j];
      const double stddev = std::max(
          out_.stddev[j],
          sticking_reach(arm, j, x[n + j], joint.residual.value - joint.offset) / sticking_score);
      joint.variance.add(stddev * stddev + jolt_share * inertial * inertial, share);
      // The first two ticks only start the filters, since they show no smooth acceleration.
      joint.residual.add(ticks_ > 1 ? out_.mean[j] + inertial - torques[j] : joint.offset, share);
      joint.slow += (joint.residual.value - joint.slow) *
                    std::max(-std::expm1(-elapsed / tare_time), 1 / (1 + ticks_));
      if (!detail::is_finite(joint.residual.value + joint.variance.value)) {
        return Status::out_of_range;
      }
    }
    joints_ = next;
    ++ticks_;
    read_out();
    const bool is_high = score_ > (holding_ > 0 ? 0.8 : 1) * options_.threshold;
    holding_ = is_high ? 5 * options_.response_time : holding_ - elapsed;
    return Status::ok;
  }

  /// A joint at rest can hold any torque between its two frictions. This is how far the one on the
  /// `side` of the residual lies from what the model remembers.
  [[nodiscard]] double sticking_reach(const detail::ArmModel& arm, int j, double velocity,
                                      double side) const noexcept {
    const detail::Travel& travel = detail::Access::travel(out_);
    const double state =
        travel.started ? travel.states[detail::slow_state * body_.joints() + j] : 0;
    const double friction = arm.dry_friction(j, creeping_speed * arm.memory.speeds[j]) +
                            arm.joints[j].guessing.under_load(out_.mean[j]);
    return detail::stillness(velocity / arm.memory.speeds[j]) *
           std::abs(friction + (side * friction < 0 ? -1 : 1) * state * friction);
  }

  void read_out() noexcept {
    score_ = 0;
    for (Index j = 0; j < external_.size(); ++j) {
      external_[j] = joints_[j].residual.value - joints_[j].offset;
      stddev_[j] = std::sqrt(joints_[j].variance.value);
      score_ = std::max(score_, std::abs(external_[j]) / (stddev_[j] + 1e-100));
    }
  }

  /// What a joint at rest scores when it holds its friction at this share of the usual speed.
  /// Static friction may be half as high again before it reaches the default threshold.
  static constexpr double sticking_score = 4;
  static constexpr double creeping_speed = 0.05;
  /// Of the squared torque behind a sudden change of velocity, which is often a late sample.
  static constexpr double jolt_share = 0.01;
  static constexpr double widest_stddev = 10;  ///< In spreads of the torque.
  static constexpr double tare_time = 0.5;

  ContactOptions options_;
  double period_;
  detail::ArmPredictor<Joints> model_;
  Dynamics<Joints> body_;
  typename detail::ArmPredictor<Joints>::Output out_ = model_.make_output();
  std::array<Joint, detail::most_joints> joints_{};
  Vector<Joints> external_ = Vector<Joints>::Zero(std::max(Joints, 0));
  Vector<Joints> stddev_ = external_;
  double score_ = 0;
  double holding_ = 0;  ///< The seconds for which the contact lasts at least.
  double ticks_ = 0;    ///< Since the motion began.
  double missed_ = 0;   ///< The calls that have failed since the last good one.
};

}  // namespace ilr
