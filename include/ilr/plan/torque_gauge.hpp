#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "ilr/plan/options.hpp"
#include "ilr/plan/recipe.hpp"
#include "ilr/plan/state.hpp"
#include "ilr/predict/access.hpp"

namespace ilr::detail {

/// Says how much of each joint's torque limit a state may take, with an allowance for error. Each
/// thread needs its own copy.
class TorqueGauge {
 public:
  /// It asks `model`, or if that is empty, the rigid bodies of `described`.
  template <class Lazy = void>
  TorqueGauge(const ArmLimits& limits, const Predictor<>& model,
              std::shared_ptr<const ArmModel> described)
      : model_(model),
        out_(model.make_output()),
        arm_(model.has_arm() ? Access::tables(model).arm : nullptr),
        described_(std::move(described)) {
    for (const JointLimits& joint : limits) {
      gains_.push_back(joint.torque ? 1 / *joint.torque : 0);
    }
  }

  [[nodiscard]] bool has_limits() const {
    return std::any_of(gains_.begin(), gains_.end(), [](double gain) { return gain > 0; });
  }

  /// At a state (q, qd, qdd) without history.
  template <class Lazy = void>
  [[nodiscard]] JointValues at(const double* state) {
    JointValues shares{};
    if (model_.outputs() > 0) {
      raise(shares, model_.predict(view(input(state)), out_));
      return shares;
    }
    described_->write_rigid_torques(state, shares.data());
    for (int j = 0; j < joints(); ++j) {
      shares[j] = plan_recipe::described_allowance * std::abs(shares[j]) * gains_[j];
    }
    return shares;
  }

  /// At the next state of a motion: the larger of that with history and that without.
  template <class Lazy = void>
  [[nodiscard]] JointValues step(const double* state) {
    JointValues shares = at(state);
    if (model_.outputs() > 0) {
      raise(shares, model_.step(view(input(state)), out_));
    }
    return shares;
  }

  /// How far a state is beyond the shares at which the search is pushed back. It is in logs, since
  /// error bars can be huge.
  template <class Lazy = void>
  [[nodiscard]] double excess(const double* state) {
    double sum = 0;
    for (const double share : at(state)) {
      sum += std::pow(std::log(std::max(share / plan_recipe::torque_onset, 1.0)), 2);
    }
    return std::sqrt(sum);
  }

 private:
  [[nodiscard]] int joints() const { return size_of(gains_); }
  [[nodiscard]] StateArray input(const double* state) const {
    return input_for(arm_.get(), state, joints());
  }
  [[nodiscard]] Eigen::Map<const Vector<Dynamic>> view(const StateArray& x) const {
    return {x.data(), Index{3} * joints()};
  }

  /// To the last prediction. One that failed is over any limit.
  void raise(JointValues& shares, Status status) const {
    for (int j = 0; j < joints(); ++j) {
      const double most = std::abs(out_.mean[j]) + plan_recipe::torque_deviations * out_.stddev[j];
      shares[j] = std::max(shares[j], (status == Status::ok ? most : largest_value) * gains_[j]);
    }
  }

  Predictor<> model_;
  Predictor<>::Output out_;
  std::shared_ptr<const ArmModel> arm_;
  std::shared_ptr<const ArmModel> described_;
  std::vector<double> gains_;  ///< One over each limit, or 0.
};

}  // namespace ilr::detail
