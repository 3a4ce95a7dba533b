#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <utility>

#include "ilr/arm/possible_arm.hpp"
#include "ilr/core/entries.hpp"

namespace ilr {

/// A physically possible arm, from `Predictor::dynamics` (docs/dynamics.md):
///
///     torque = M(q) · qdd + C(q, qd) · qd + gravity(q) + friction(qd)
///
/// Positions and their rates are in the log's units and joint order. The logged torque is `gains()`
/// times this one. It is immutable, so threads may share one.
///
/// The calls that return a `Status` never allocate, lock, throw or do I/O. Their arguments are rows
/// or columns of any layout. The result must already have its size, and a failure leaves it alone.
template <int Joints = Dynamic>
class Dynamics {
 public:
  /// One whose calls return `Status::no_dynamics`.
  Dynamics() = default;

  /// For `Predictor::dynamics`. Precondition: `arm` is null, or has this class's joints.
  explicit Dynamics(std::shared_ptr<const detail::PossibleArm> arm);

  /// Whether the model had none: it has no physics, or a version up to 0.2.0 saved it.
  [[nodiscard]] bool empty() const noexcept { return arm_ == nullptr; }
  /// n, or 0 if it is empty.
  [[nodiscard]] int joints() const noexcept { return arm_ ? arm_->mechanism.joints() : 0; }
  /// The logged torque for each unit of this class's. It is 1 or −1, unless the joints' torques or
  /// positions are logged in different units, as motor currents are.
  [[nodiscard]] const Vector<Joints>& gains() const noexcept { return gains_; }

  /// M, n × n, with the rotors. It is symmetric and positive definite at every pose.
  template <class Q, class Result>
  [[nodiscard]] Status mass_matrix(const Eigen::DenseBase<Q>& q, Result&& result) const noexcept {
    return answer(Quantity::mass_matrix, result, q);
  }

  /// C, n × n, for which dM/dt − 2 C is skew-symmetric.
  template <class Q, class Qd, class Result>
  [[nodiscard]] Status coriolis_matrix(const Eigen::DenseBase<Q>& q, const Eigen::DenseBase<Qd>& qd,
                                       Result&& result) const noexcept {
    return answer(Quantity::coriolis_matrix, result, q, qd);
  }

  /// The torque that holds a pose, with each joint's steady offset. It is the slope of a potential.
  template <class Q, class Result>
  [[nodiscard]] Status gravity(const Eigen::DenseBase<Q>& q, Result&& result) const noexcept {
    return answer(Quantity::torque, result, q);
  }

  /// The torque that a motion takes, with friction.
  template <class Q, class Qd, class Qdd, class Result>
  [[nodiscard]] Status inverse(const Eigen::DenseBase<Q>& q, const Eigen::DenseBase<Qd>& qd,
                               const Eigen::DenseBase<Qdd>& qdd, Result&& result) const noexcept {
    return answer(Quantity::torque, result, q, qd, qdd);
  }

  /// The acceleration that a torque causes, with friction.
  template <class Q, class Qd, class Torque, class Result>
  [[nodiscard]] Status forward(const Eigen::DenseBase<Q>& q, const Eigen::DenseBase<Qd>& qd,
                               const Eigen::DenseBase<Torque>& torque,
                               Result&& result) const noexcept {
    return answer(Quantity::acceleration, result, q, qd, torque);
  }

 private:
  enum class Quantity { mass_matrix, coriolis_matrix, torque, acceleration };

  /// The `arguments` that are not given are zero.
  template <class Result, class... Arguments>
  Status answer(Quantity quantity, Result& result, const Arguments&... arguments) const noexcept {
    if (empty()) {
      return Status::no_dynamics;
    }
    const Index n = joints();
    const Index count = quantity <= Quantity::coriolis_matrix ? n * n : n;
    if (result.size() != count || (result.rows() != n && result.cols() != n)) {
      return Status::wrong_size;
    }
    std::array<double, std::size_t{3} * detail::most_joints> x{};
    if (const Status status = detail::read_vectors(n, x.data(), arguments...);
        status != Status::ok) {
      return status;
    }
    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): only the start is used.
    std::array<double, std::size_t{detail::most_joints} * detail::most_joints> values;
    compute(quantity, x.data(), values.data());
    const double largest = Eigen::NumTraits<typename Result::Scalar>::highest();
    if (!std::all_of(values.begin(), values.begin() + count, [largest](double value) {
          return detail::is_finite(value) && std::abs(value) <= largest;
        })) {
      return Status::out_of_range;
    }
    result = Eigen::Map<const detail::AnyMatrix>(values.data(), result.rows(), result.cols())
                 .template cast<typename Result::Scalar>();
    return Status::ok;
  }

  void compute(Quantity quantity, const double* x, double* values) const noexcept;

  std::shared_ptr<const detail::PossibleArm> arm_;
  Vector<Joints> gains_ = Vector<Joints>::Zero(std::max(Joints, 0));
  detail::JointValues scales_{};  ///< This class's torque for each unit of the arm's.
};

// M stays symmetric only if each torque is scaled as its position is.
template <int Joints>
Dynamics<Joints>::Dynamics(std::shared_ptr<const detail::PossibleArm> arm) : arm_(std::move(arm)) {
  double common = 1;
  for (int j = 0; j < joints(); ++j) {
    common *=
        std::pow(std::abs(arm_->mechanism.gains[j]) / arm_->mechanism.units[j], 1.0 / joints());
  }
  for (int j = 0; j < joints(); ++j) {
    gains_.resize(joints());
    scales_[j] = common * arm_->mechanism.units[j];
    const double gain = arm_->mechanism.gains[j] / scales_[j];
    gains_[j] = std::abs(std::abs(gain) - 1) < 1e-13 ? std::copysign(1.0, gain) : gain;
  }
}

template <int Joints>
void Dynamics<Joints>::compute(Quantity quantity, const double* x, double* values) const noexcept {
  const Index n = joints();
  const detail::Mechanism& mechanism = arm_->mechanism;
  const detail::JointState state = mechanism.state_at(x);
  const auto scale_matrix = [&](double factor) {
    for (Index j = 0; j < n; ++j) {
      for (Index i = 0; i < n; ++i) {
        values[j * n + i] *= mechanism.units[i] * mechanism.units[j] * factor;
      }
    }
  };
  const double common = scales_[0] / mechanism.units[0];
  switch (quantity) {
    case Quantity::mass_matrix:
      arm_->write_mass_matrix(state.position, values);
      return scale_matrix(common * mechanism.acceleration_unit);
    case Quantity::coriolis_matrix:
      arm_->write_coriolis_matrix(state, values);
      return scale_matrix(common);
    case Quantity::torque:
      arm_->write_torques(state, values);
      for (Index j = 0; j < n; ++j) {
        values[j] *= scales_[j];
      }
      return;
    case Quantity::acceleration:
      for (Index j = 0; j < n; ++j) {
        values[j] = x[2 * n + j] / scales_[j];
      }
      arm_->solve_forward(state, values);
      for (Index j = 0; j < n; ++j) {
        values[j] /= mechanism.units[j] * mechanism.acceleration_unit;
      }
      return;
  }
}

}  // namespace ilr
