#pragma once

#include <ilr/signal/prepare.hpp>

#include "wam/controller.hpp"

namespace wam {

/// Turns a running arm's positions and torques into samples to learn from. It is the filter of
/// `ilr::prepare_log`, over `Window` ticks, and each sample describes the arm in the middle of
/// them. 37 is the fewest, and 61 holds the whole filter. `push` does not allocate.
template <int Window>
class SampleFilter {
 public:
  SampleFilter() {
    // The filter is linear, so its weights are its response to an impulse at each tick.
    const Eigen::VectorXd time = Eigen::VectorXd::LinSpaced(Window, 0, (Window - 1) * tick_seconds);
    const ilr::RowMatrix impulses = ilr::RowMatrix::Identity(Window, Window);
    const ilr::RowMatrix responses =
        ilr::prepare_log(time, impulses, impulses, {filter_cutoff}).inputs;
    weights_ = Eigen::Map<const Weights>(&responses(responses.rows() / 2, 0));
  }

  /// Takes one tick. Returns whether `x` and `y` hold a sample, as they do once the window is full.
  bool push(const Joints& q, const Joints& torque) noexcept {
    std::copy(history_.data() + 8, history_.data() + history_.size(), history_.data());
    history_.col(Window - 1) << q, torque;
    for (Eigen::Index order = 0; order < 3; ++order) {
      x.template segment<4>(4 * order) =
          history_.template topRows<4>().lazyProduct(weights_.col(order));
    }
    y = history_.template bottomRows<4>().lazyProduct(weights_.col(0));
    filled_ = std::min(filled_ + 1, Window);
    return filled_ == Window;
  }

  Eigen::Matrix<double, 12, 1> x;
  Joints y;

 private:
  using Weights = Eigen::Matrix<double, Window, 3>;

  Weights weights_;
  Eigen::Matrix<double, 8, Window> history_ = Eigen::Matrix<double, 8, Window>::Zero();
  int filled_ = 0;
};

}  // namespace wam
