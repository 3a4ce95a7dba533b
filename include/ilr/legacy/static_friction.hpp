#pragma once

#include <cmath>
#include <vector>

#include "ilr/core/types.hpp"

namespace ilr::detail::legacy {

/// What one joint's torque gains while it nearly stands: a small mixture of local linear models
/// over its own position, velocity and acceleration. Each is stretched by asinh, which resolves the
/// tiny motion that tells which way the joint is held. It is smooth, and ends at `top_speed`.
struct StaticFriction {
  using Vector3 = Eigen::Vector3d;
  using Matrix3 = Eigen::Matrix3d;

  struct Component {
    double weight;
    Vector3 centre;
    Matrix3 whitening;  ///< The gate is weight / (1 + ‖whitening · (features − centre)‖²)⁴.
    double level;       ///< The torque at the centre.
    Vector3 slopes;
  };

  double top_speed = 0;
  double zero = 0;  ///< Of the position.
  Vector3 gains = Vector3::Zero();
  std::vector<Component> components;

  /// `state` is the joint's position, velocity and acceleration.
  template <class Lazy = void>
  [[nodiscard]] Vector3 features(const Vector3& state) const noexcept {
    return stretched(state).unaryExpr([](double value) { return std::asinh(value); });
  }

  /// From 1 at rest to 0 at the top speed.
  [[nodiscard]] double share(double velocity) const noexcept {
    const double ratio = velocity / top_speed;
    return std::abs(ratio) < 1 ? (1 - ratio * ratio) * (1 - ratio * ratio) : 0;
  }

  /// The torque. `gradient`, unless it is null, receives its derivative with respect to `state`.
  template <class Lazy = void>
  double at(const Vector3& state, Vector3* gradient = nullptr) const noexcept {
    if (gradient != nullptr) {
      gradient->setZero();
    }
    if (components.empty() || std::abs(state[1]) >= top_speed) {
      return 0;
    }
    const Vector3 point = features(state);
    double total = 1e-300;
    double sum = 0;
    Vector3 total_slopes = Vector3::Zero();
    Vector3 sum_slopes = Vector3::Zero();
    for (const Component& component : components) {
      const Vector3 white = component.whitening * (point - component.centre);
      const double bell = 1 / (1 + white.squaredNorm());
      const double weight = component.weight * (bell * bell) * (bell * bell);
      const double torque = component.level + component.slopes.dot(point - component.centre);
      total += weight;
      sum += weight * torque;
      if (gradient != nullptr) {
        const Vector3 weight_slopes =
            -8 * bell * weight * (component.whitening.transpose() * white);
        total_slopes += weight_slopes;
        sum_slopes += torque * weight_slopes + weight * component.slopes;
      }
    }
    const double mean = sum / total;
    if (gradient != nullptr) {
      const Vector3 rates = gains.array() / (1 + stretched(state).array().square()).sqrt();
      *gradient = share(state[1]) / total * (sum_slopes - mean * total_slopes).cwiseProduct(rates);
      const double ratio = state[1] / top_speed;
      gradient->y() -= 4 * ratio * (1 - ratio * ratio) / top_speed * mean;
    }
    return share(state[1]) * mean;
  }

 private:
  template <class Lazy = void>
  [[nodiscard]] Vector3 stretched(const Vector3& state) const noexcept {
    return gains.cwiseProduct(state - Vector3(zero, 0, 0));
  }
};

}  // namespace ilr::detail::legacy
