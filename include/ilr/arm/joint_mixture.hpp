#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "ilr/core/arrays.hpp"
#include "ilr/kernels/joint_mixture.hpp"

namespace ilr::detail {

/// A small mixture of local linear models over one joint's own state and load. It is smooth, and
/// fades to zero away from the states that the log held.
///
/// Any log covers its six inputs densely, so unlike the whole arm's mixture it holds on new motion.
struct JointMixture {
  static constexpr int inputs = JointFeatures::count;
  using Features = std::array<double, inputs>;
  /// As `JointMixtureLayout::Part` says.
  using Component = std::array<float, JointMixtureLayout::parts>;

  /// The components see (features − origin) · gains.
  Features origin{};
  Features gains{};
  double unit = 1;  ///< The torque in which the experts count.
  std::vector<Component> components;

  static Component narrowed(const std::array<double, JointMixtureLayout::parts>& wide) noexcept {
    Component component{};
    std::transform(wide.begin(), wide.end(), component.begin(), to_float);
    return component;
  }

  /// The torque. `gradient`, unless it is null, receives its derivatives by the features.
  [[nodiscard]] double at(const Features& features, Features* gradient = nullptr) const noexcept {
    using Layout = JointMixtureLayout;
    Features point{};
    for (int i = 0; i < inputs; ++i) {
      point[i] = std::clamp((features[i] - origin[i]) * gains[i], -JointFeatures::reach,
                            JointFeatures::reach);
    }
    double total = 1;
    double sum = 0;
    Features total_slopes{};
    Features sum_slopes{};
    for (const Component& component : components) {
      double distance = 1;
      double torque = component[Layout::level];
      Features pull{};  // Half the gradient of the distance.
      ILR_UNROLL
      for (int i = 0; i < inputs; ++i) {
        const float* row = &component[Layout::whitening + triangle(i)];
        double white = component[Layout::shifts + i];
        ILR_UNROLL
        for (int k = 0; k <= i; ++k) {
          white += row[k] * point[k];
        }
        distance += white * white;
        torque += component[Layout::slopes + i] * point[i];
        for (int k = 0; gradient != nullptr && k <= i; ++k) {
          pull[k] += white * row[k];
        }
      }
      const double gate =
          component[Layout::weight] / ((distance * distance) * (distance * distance));
      total += gate;
      sum += gate * torque;
      for (int i = 0; gradient != nullptr && i < inputs; ++i) {
        const double gate_slope = -8 * gate * pull[i] / distance;
        total_slopes[i] += gate_slope;
        sum_slopes[i] += torque * gate_slope + gate * component[Layout::slopes + i];
      }
    }
    for (int i = 0; gradient != nullptr && i < inputs; ++i) {
      (*gradient)[i] = unit * gains[i] * (sum_slopes[i] - sum / total * total_slopes[i]) / total;
    }
    return unit * sum / total;
  }
};

}  // namespace ilr::detail
