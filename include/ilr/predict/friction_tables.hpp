#pragma once

#include <algorithm>
#include <vector>

#include "ilr/arm/arm_model.hpp"
#include "ilr/arm/link_numbers.hpp"
#include "ilr/core/aligned_vector.hpp"
#include "ilr/kernels/joint_mixture.hpp"

namespace ilr::detail {

/// The friction and the mixtures of an arm's joints, with history or without, laid out for the
/// kernels. `width` is as in `ArmLayout`.
class FrictionTables {
 public:
  template <class Lazy = void>
  FrictionTables(const ArmModel& arm, bool with_history, Index width)
      : with_history_(with_history) {
    numbers_.resize(arm.memory.empty() ? 0 : FrictionLayout::rows * width);
    for (int j = 0; j < arm.memory.joints(); ++j) {
      const JointFriction& friction = arm.joints[j].friction(with_history);
      const auto number = [&](int row) -> double& { return numbers_[row * width + j]; };
      number(FrictionLayout::load_gain) = friction.load_gain;
      number(FrictionLayout::speed_gain) = friction.speed_gain;
      number(FrictionLayout::lag_gain) = 1 / arm.memory.accelerations[j];
      for (int k = 0; k < friction_states; ++k) {
        number(FrictionLayout::guess_gains + k) = arm.memory.guess_gain(k, j);
      }
      for (int k = 0; k < friction_columns; ++k) {
        number(FrictionLayout::weights + k) = friction.weights[k];
      }
      if (!friction.mixture.components.empty()) {
        add_mixture(j, friction.mixture);
      }
    }
  }

  /// Both point into this.
  [[nodiscard]] FrictionLayout friction() const noexcept {
    return {numbers_.empty() ? nullptr : numbers_.data(), with_history_, !mixtures_.empty()};
  }
  [[nodiscard]] JointMixturesLayout mixtures() const noexcept {
    return {mixtures_.data(), size_of(mixtures_), components_.data()};
  }

 private:
  template <class Lazy = void>
  void add_mixture(int joint, const JointMixture& mixture) {
    using Layout = JointMixtureLayout;
    Layout layout{joint, size_of(mixture.components), {}, {}, mixture.unit, size_of(components_)};
    std::copy(mixture.origin.begin(), mixture.origin.end(), layout.origin);
    std::copy(mixture.gains.begin(), mixture.gains.end(), layout.gains);
    components_.resize(layout.first + round_up(layout.components, Layout::block) * Layout::parts);
    for (Index k = 0; k < layout.components; ++k) {
      for (Index part = 0; part < Layout::parts; ++part) {
        components_[layout.place_of(k) + part * Layout::block] =
            stored<float>(mixture.components[k][part]);
      }
    }
    mixtures_.push_back(layout);
  }

  bool with_history_;
  AlignedVector<double> numbers_;
  std::vector<JointMixtureLayout> mixtures_;
  AlignedVector<float> components_;
};

}  // namespace ilr::detail
