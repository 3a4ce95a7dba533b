#pragma once

#include <vector>

#include "ilr/arm/arm_model.hpp"
#include "ilr/core/aligned_vector.hpp"
#include "ilr/kernels/arm.hpp"

namespace ilr::detail {

/// The friction and the mixtures of an arm's joints, with history or without, laid out for the
/// kernels.
class FrictionTables {
 public:
  template <class Lazy = void>
  FrictionTables(const ArmModel& arm, bool with_history) {
    for (int j = 0; j < arm.memory.joints(); ++j) {
      const JointFriction& friction = arm.joints[j].friction(with_history);
      const auto number = [&](int row) -> double& { return linear_.numbers.at(row, j); };
      number(FrictionLayout::load_gain) = friction.load_gain;
      number(FrictionLayout::speed_gain) = friction.speed_gain;
      number(FrictionLayout::lag_gain) = 1 / arm.memory.accelerations[j];
      for (int k = 0; k < friction_states; ++k) {
        number(FrictionLayout::guess_gains + k) = arm.memory.guess_gain(k, j);
      }
      for (int k = 0; k < friction_columns; ++k) {
        number(FrictionLayout::weights + k) = friction.weights[k];
      }
      for (int i = 0; i < JointFeatures::count; ++i) {
        number(FrictionLayout::origins + i) = friction.mixture.origin[i];
        number(FrictionLayout::gains + i) = friction.mixture.gains[i];
      }
      if (!friction.mixture.components.empty()) {
        add_mixture(j, friction.mixture);
      }
    }
  }

  /// It points into this.
  [[nodiscard]] ArmLayout::Friction layout() const noexcept {
    return {linear_, {mixtures_.data(), size_of(mixtures_), components_.data()}};
  }

 private:
  template <class Lazy = void>
  void add_mixture(int joint, const JointMixture& mixture) {
    using Layout = JointMixtureLayout;
    const Layout layout{joint, size_of(mixture.components), mixture.unit, size_of(components_)};
    components_.resize(layout.first + round_up(layout.components, Layout::block) * Layout::parts);
    for (Index k = 0; k < layout.components; ++k) {
      for (Index part = 0; part < Layout::parts; ++part) {
        components_[layout.place_of(k) + part * Layout::block] = mixture.components[k][part];
      }
    }
    mixtures_.push_back(layout);
    linear_.has_mixtures = true;
  }

  FrictionLayout linear_;
  std::vector<JointMixtureLayout> mixtures_;
  AlignedVector<float> components_;
};

}  // namespace ilr::detail
