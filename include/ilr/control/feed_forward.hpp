#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "ilr/control/set_up.hpp"
#include "ilr/core/triple_buffer.hpp"
#include "ilr/predict.hpp"

namespace ilr {

template <int In, int Out>
class OnlineLearner;

/// For a `FeedForward`.
struct FeedForwardOptions {
  /// False for a driver that adds gravity by itself, though its log held the whole torque.
  bool with_gravity = true;
  /// In seconds. No tick counts for more, so raise it for a loop of under 50 Hz.
  double longest_period = 0.02;
  /// In seconds: the time constant with which the torque passes from one model of a learner to the
  /// next.
  double handover_time = 0.1;
};

/// Turns a model into a torque that is always safe to command (docs/control.md). Whatever it is
/// given, `torque()` is finite and within its limits, and only `start` moves it faster than its
/// rate. A call that fails holds it. That is so under `-ffast-math` too.
///
/// Only making and copying one allocates. It is for one thread.
template <int Joints = Dynamic>
class FeedForward {
 public:
  /// `most_torque` and `most_rate`, for each second, have a positive limit for each joint, in the
  /// log's unit of torque. If they are bad, or the model is no arm's, it throws `Error`. Without
  /// exceptions, its calls then return `Status::empty_model`.
  template <int In, int Out>
  FeedForward(const Predictor<In, Out>& predictor, const VectorView& most_torque,
              const VectorView& most_rate, const FeedForwardOptions& options = {}) {
    if (detail::accepts(predictor.components() > 0 ? nullptr : to_string(Status::empty_model)) &&
        set_up(predictor.inputs(), predictor.outputs(), most_torque, most_rate, options)) {
      predictor_ = detail::Access::resized<detail::arm_inputs(Joints), Joints>(predictor);
      out_ = predictor_.make_output(Want::mean);
    }
  }

  /// It follows the newest model of a `learner`, which must outlive it, and passes to each without
  /// a jump. It then counts as that learner's control thread.
  template <int In, int Out>
  FeedForward(OnlineLearner<In, Out>& learner, const VectorView& most_torque,
              const VectorView& most_rate, const FeedForwardOptions& options = {})
      : published_(&detail::Access::published(learner)), out_(learner.make_output(Want::mean)) {
    static_assert(In == detail::arm_inputs(Joints) && Out == Joints,
                  "the learner must have the same sizes");
    set_up(detail::Access::inputs(learner), out_.mean.size(), most_torque, most_rate, options);
  }

  /// Jumps to the torque that holds the pose `q`, and begins a new motion. It fails with
  /// `Status::untrusted` if the model's trust is under a half there.
  template <class Q>
  [[nodiscard]] Status start(const Eigen::DenseBase<Q>& q) noexcept {
    const Status status = model().gravity(q, out_);
    if (status != Status::ok || out_.trust < 0.5) {
      return status != Status::ok ? status : Status::untrusted;
    }
    out_.restart();
    last_x_.setZero();
    detail::read_vector(q, torque_.size(), last_x_.data());
    taken_ = published_ != nullptr ? published_->taken() : 0;
    owed_.setZero();
    trust_ = out_.trust;
    wanted_ = (options_.with_gravity ? 1.0 : 0.0) * out_.mean;
    torque_ = wanted_.cwiseMin(most_torque_).cwiseMax(-most_torque_);
    clamped_ = torque_ != wanted_;
    limited_ = false;
    started_ = true;
    return Status::ok;
  }

  /// Takes the desired motion of the next tick, which comes `period` seconds after the last.
  template <class Q, class Qd, class Qdd>
  Status update(const Eigen::DenseBase<Q>& q, const Eigen::DenseBase<Qd>& qd,
                const Eigen::DenseBase<Qdd>& qdd, double period) noexcept {
    if (!started_) {
      return Status::not_started;
    }
    const Status status = detail::read_vectors(torque_.size(), x_.data(), q, qd, qdd);
    return status == Status::ok ? advance(period) : status;
  }

  /// The feed-forward torque. It is zero before `start`.
  [[nodiscard]] const Vector<Joints>& torque() const noexcept { return torque_; }

  /// What to command: `torque()` plus your `feedback`, within the limits. A joint's feedback counts
  /// only if it is finite, and none does if it has the wrong size.
  template <class Feedback>
  const Vector<Joints>& command(const Eigen::DenseBase<Feedback>& feedback) noexcept {
    const detail::Entries<Feedback> entries(feedback.derived());
    const Index n = torque_.size();
    const bool fits = feedback.size() == n && (feedback.rows() == 1 || feedback.cols() == 1);
    for (Index j = 0; j < n; ++j) {
      const Index row = feedback.rows() == 1 ? 0 : j;
      const double own = fits ? static_cast<double>(entries.coeff(row, j - row)) : 0;
      command_[j] =
          detail::is_finite(own) ? within(torque_[j] + bounded(own), most_torque_[j]) : torque_[j];
    }
    return command_;
  }

  // These are of the last call that succeeded.

  /// The model's trust in that motion, from 0 to 1.
  [[nodiscard]] double trust() const noexcept { return trust_; }
  /// Whether it fell back, in part or wholly, on gravity alone or on its last torque.
  [[nodiscard]] bool faded() const noexcept { return trust_ < 1; }
  /// Whether some joint wanted more than its `most_torque`.
  [[nodiscard]] bool clamped() const noexcept { return clamped_; }
  /// Whether some joint was held back by its `most_rate`.
  [[nodiscard]] bool limited() const noexcept { return limited_; }

 private:
  using Model = detail::ArmPredictor<Joints>;
  /// A long period counts as at most so many of the one before.
  static constexpr double most_ticks = 4;

  static double within(double value, double most) noexcept {
    return std::clamp(value, -most, most);
  }
  /// No sum of a few such values overflows.
  static double bounded(double value) noexcept { return within(value, 1e200); }

  bool set_up(Index model_inputs, Index n, const VectorView& most_torque,
              const VectorView& most_rate, const FeedForwardOptions& options) {
    const auto are_limits = [n](const VectorView& limits) {
      return limits.size() == n &&
             std::all_of(limits.begin(), limits.end(), detail::is_positive_size);
    };
    if (!detail::accepts(detail::fault_in_sizes<Joints>(model_inputs, n)) ||
        !detail::accepts(
            are_limits(most_torque) && are_limits(most_rate)
                ? nullptr
                : "most_torque and most_rate need a positive, finite limit for each joint") ||
        !detail::accepts(detail::is_positive_size(options.longest_period) &&
                                 detail::is_positive_size(options.handover_time)
                             ? nullptr
                             : "longest_period and handover_time must be positive and finite")) {
      published_ = nullptr;
      return false;
    }
    options_ = options;
    most_torque_ = most_torque;
    most_rate_ = most_rate;
    torque_ = wanted_ = command_ = owed_ = before_ = Vector<Joints>::Zero(n);
    last_x_ = x_.setZero(3 * n);
    return true;
  }

  const Model& model() noexcept {
    return published_ != nullptr ? published_->newest() : predictor_;
  }

  Status advance(double period) noexcept {
    if (!detail::is_finite(period) || period <= 0) {
      return Status::bad_period;
    }
    const Model& newest = model();
    if (published_ != nullptr && published_->taken() != taken_) {
      taken_ = published_->taken();
      hand_over(newest);
    }
    const double counted = std::min({period, options_.longest_period, most_ticks * last_period_});
    const double kept = options_.handover_time / (options_.handover_time + counted);
    if (const Status status = find_wanted(newest, x_, kept, trust_); status != Status::ok) {
      return status;
    }
    last_x_ = x_;
    last_period_ = period <= options_.longest_period ? period : last_period_;
    clamped_ = limited_ = false;
    for (Index j = 0; j < torque_.size(); ++j) {
      // What is left would in the end be subnormal, and so slow.
      owed_[j] = std::abs(owed_[j]) > 1e-100 ? kept * owed_[j] : 0;
      const double aim = within(allowed(j) + owed_[j], most_torque_[j]);
      const double most = most_rate_[j] * counted;
      const bool is_far = std::abs(aim - torque_[j]) > most;
      clamped_ = clamped_ || allowed(j) != wanted_[j];
      limited_ = limited_ || is_far;
      torque_[j] =
          is_far ? within(torque_[j] + within(aim - torque_[j], most), most_torque_[j]) : aim;
    }
    return Status::ok;
  }

  [[nodiscard]] double allowed(Index j) const noexcept {
    return within(wanted_[j], most_torque_[j]);
  }

  /// Asks a new model about the last tick, and notes by how much the old one differed there.
  void hand_over(const Model& newest) noexcept {
    before_ = wanted_;
    double trust = 0;
    if (find_wanted(newest, last_x_, 1, trust) == Status::ok) {
      for (Index j = 0; j < torque_.size(); ++j) {
        const double most = most_torque_[j];
        owed_[j] = within(within(before_[j], most) + owed_[j], most) - allowed(j);
      }
    }
  }

  /// The whole model by its `trust`, gravity by its own for the rest, and else the last torque. A
  /// share `kept` of `owed_` is yet to be added.
  Status find_wanted(const Model& newest, const Vector<Dynamic>& x, double kept,
                     double& trust) noexcept {
    if (const Status status = newest.step(x, out_); status != Status::ok) {
      return status;
    }
    trust = out_.trust;
    wanted_ = out_.mean;
    if (trust == 1 && options_.with_gravity) {
      return Status::ok;
    }
    const bool holds = newest.gravity(x.head(torque_.size()), out_) == Status::ok;
    const double of_gravity = holds ? out_.trust : 0;
    trust = options_.with_gravity ? trust : std::min(trust, of_gravity);
    for (Index j = 0; j < torque_.size(); ++j) {
      const double gravity = bounded(out_.mean[j]);
      const double last = torque_[j] - kept * owed_[j];
      const double rest = options_.with_gravity ? last + of_gravity * (gravity - last) : gravity;
      wanted_[j] = (options_.with_gravity ? rest : 0) + trust * (bounded(wanted_[j]) - rest);
    }
    return Status::ok;
  }

  Model predictor_;
  detail::TripleBuffer<Model>* published_ = nullptr;  ///< By a learner.
  std::size_t taken_ = 0;                             ///< How many models have come from there.
  typename Model::Output out_ = predictor_.make_output(Want::mean);
  FeedForwardOptions options_;
  Vector<Joints> torque_ = Vector<Joints>::Zero(std::max(Joints, 0));
  Vector<Joints> most_torque_ = torque_;
  Vector<Joints> most_rate_ = torque_;
  Vector<Joints> wanted_ = torque_;
  Vector<Joints> before_ = torque_;  ///< Room for `hand_over`.
  Vector<Joints> command_ = torque_;
  Vector<Joints> owed_ = torque_;  ///< What earlier models still add to the torque.
  Vector<Dynamic> x_;
  Vector<Dynamic> last_x_;       ///< Of the last call that succeeded.
  double last_period_ = 0.0025;  ///< That was not too long. At first it allows for 100 Hz.
  double trust_ = 0;
  bool started_ = false;
  bool clamped_ = false;
  bool limited_ = false;
};

}  // namespace ilr
