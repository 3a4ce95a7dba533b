#pragma once

#include <array>
#include <vector>

#include "ilr/arm/derivatives.hpp"
#include "ilr/arm/joint_terms.hpp"
#include "ilr/arm/mechanism.hpp"

namespace ilr::detail {

/// A joint's frame can be corrected by turns about its x and y axes, and by shifts along them. To
/// turn or shift it along z would only change the frame in which its link is described.
inline constexpr int frame_corrections = 4;

inline constexpr int most_joint_terms = 48;  ///< With the friction columns.
inline constexpr Index most_columns =
    most_joint_terms + most_joints * (link_parameters + frame_corrections) + 1;

/// The number of columns of one of `joints` joints, which has `terms` terms of its own.
constexpr Index column_count(int joint, int joints, Index terms, bool with_corrections) {
  return terms + (joints - joint) * link_parameters +
         (with_corrections ? joints * frame_corrections + 1 : 0);
}

/// The derivatives of an arm's logged torques with respect to its unknowns, at one input. A joint's
/// columns are its own terms and the parameters of the links from its own on, in which its torque
/// is linear; then, if asked for, the corrections of all joints' frames and that of its own gain.
class ArmColumns {
 public:
  /// `links` are the parameters at which to take the corrections' columns, or null for none. The
  /// other arguments must outlive this.
  template <class Lazy = void>
  ArmColumns(const Mechanism& mechanism, const double* x, const double* links) noexcept
      : mechanism_(mechanism),
        x_(x),
        state_(mechanism.state_at(x)),
        motion_(mechanism.geometry, state_),
        corrections_(links != nullptr ? mechanism.joints() * frame_corrections : 0) {
    if (links != nullptr) {
      const TorqueDerivatives slopes(motion_, state_, links);
      for (int k = 0; k < corrections_; ++k) {
        slopes.by_frame(k / frame_corrections, k % 2, k % frame_corrections >= 2,
                        by_correction_[k].data());
      }
      motion_.write_torques(links, torques_.data());
    }
  }

  [[nodiscard]] const double* query() const noexcept { return x_; }

  template <class Lazy = void>
  void write(int joint, const std::vector<JointTerm>& terms, double* row) const noexcept {
    write(joint, terms, mechanism_.gains[joint], row);
  }

  /// As if the joint had this `gain`.
  template <class Lazy = void>
  void write(int joint, const std::vector<JointTerm>& terms, double gain,
             double* row) const noexcept {
    for (const JointTerm& term : terms) {
      *row++ = term.at(x_);
    }
    motion_.write_regressor(joint, row);
    for (Index k = joint * link_parameters; k < mechanism_.joints() * link_parameters; ++k) {
      *row++ *= gain;
    }
    for (int k = 0; k < corrections_; ++k) {
      *row++ = gain * by_correction_[k][joint];
    }
    if (corrections_ > 0) {
      *row = torques_[joint];
    }
  }

 private:
  const Mechanism& mechanism_;
  const double* x_;
  JointState state_;
  ChainMotion motion_;
  int corrections_;
  JointValues torques_{};
  std::array<JointValues, std::size_t{most_joints} * frame_corrections> by_correction_;
};

}  // namespace ilr::detail
