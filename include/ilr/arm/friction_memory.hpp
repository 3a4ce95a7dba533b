#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "ilr/arm/joint_terms.hpp"
#include "ilr/arm/rigid_body.hpp"
#include "ilr/kernels/dispatch.hpp"
#include "ilr/kernels/travel.hpp"

/// What friction remembers of a motion. Saved models depend on these constants.
///
/// After Dahl's model, each joint has eight *states* z, with widths w. With s the sign of its last
/// step Δq, each follows z ← s + (z − s) · exp(−|Δq| / w), which needs no clock. A little noise
/// gets through the dead band, so the memory of a joint that stands for long fades slowly.
namespace ilr::detail {

/// The travel that turns the slowest state over, as a share of the joint's spread of position. Each
/// state before it takes a third of the next one's.
inline constexpr double widest_travel = 0.1;
/// A step is a jump if it is longer than this share of the spread, and differs by as much from the
/// step before it. A parked joint's spread is only noise, so for this each counts as at least the
/// same share of the widest.
inline constexpr double jump_share = 0.1;
/// The widest dead band, as such a share, and how much of the band is left after a reversal.
inline constexpr double widest_band = 0.005;
inline constexpr double band_kept = 0.98;

/// 1 for a joint at rest, and a half at a fifth of its usual speed. `speed` is in its spread.
inline double stillness(double speed) noexcept { return 1 / (1 + 25 * speed * speed); }

/// A row of states is [state][joint]. After the friction states comes each joint's *history*: from
/// 0 while they are only guessed, to 1 once the joint has travelled enough to set them.
inline constexpr int state_blocks = friction_states + 1;
using StateRow = std::array<double, std::size_t{state_blocks} * most_joints>;

/// The recent travel of an arm's joints.
struct Travel {
  struct Joint {
    double position;
    double step;    ///< From the position before.
    double move;    ///< The last step that was not zero,
    double turned;  ///< and its size if it was a reversal, or else 0.
    double band;    ///< Half the width of the dead band that hides the encoder's noise.
    double held;    ///< The position as friction sees it, through that band.
  };

  bool started = false;
  std::array<Joint, most_joints> joints{};
  StateRow states{};
};

/// The scales of an arm's friction states. The lists have an entry for each joint, or are empty.
struct FrictionMemory {
  std::vector<double> travels;        ///< The spreads of the positions,
  std::vector<double> speeds;         ///< of the velocities,
  std::vector<double> accelerations;  ///< and of the accelerations.

  [[nodiscard]] int joints() const noexcept { return size_of(travels); }
  [[nodiscard]] bool empty() const noexcept { return travels.empty(); }

  /// Without history, state `k` is a smooth sign of this times the velocity, less the `lag`. It
  /// turns over at the speed that a usual acceleration gives within the state's travel.
  [[nodiscard]] double guess_gain(int k, int j) const noexcept {
    static constexpr std::array<double, friction_states> shares = [] {
      std::array<double, friction_states> powers{};
      double power = 1;
      for (int place = friction_states - 1; place >= 0; --place, power /= 3) {
        powers[place] = power;
      }
      return powers;
    }();
    return 1 / (speeds[j] * std::sqrt(2 * widest_travel * shares[k]));
  }

  /// A joint that speeds up from rest has just come the other way.
  [[nodiscard]] double lag(int j, double acceleration) const noexcept {
    return smooth_sign(std::clamp(acceleration / accelerations[j], -1e100, 1e100));
  }

  /// The states at (q, qd, qdd) without any history.
  void guess(const double* x, double* states) const noexcept {
    const int n = joints();
    for (int j = 0; j < n; ++j) {
      const double late = lag(j, x[2 * n + j]);
      for (int k = 0; k < friction_states; ++k) {
        states[k * n + j] =
            smooth_sign(std::clamp(guess_gain(k, j) * x[n + j] - late, -1e100, 1e100));
      }
      states[friction_states * n + j] = 0;
    }
  }

  /// Takes the next sample of a motion. `after` may be `before`. Returns whether the motion starts
  /// anew there.
  bool follow(const Travel& before, const double* x, Travel& after) const noexcept {
    JointValues travelled{};
    const bool anew = travel_to(before, x, after, travelled);
    if (!anew) {
      turn(travelled, before.states, after.states);
    }
    return anew;
  }

  /// The same on a `kernel`, where `after` is not `before`.
  template <class Lazy = void>
  void follow(const Travel& before, const double* x, Travel& after, Kernel kernel) const noexcept {
    JointValues travelled{};
    if (!travel_to(before, x, after, travelled)) {
      dispatch(kernel,
               TravelJob{joints(), travelled.data(), before.states.data(), after.states.data()});
    }
  }

  /// The states of rows (q, qd, qdd, …) that go on from `travel`.
  template <class Lazy = void>
  [[nodiscard]] RowMatrix states_of(const RowsView& rows, Travel& travel) const {
    RowMatrix states(rows.rows(), state_blocks * joints());
    for (Index i = 0; i < rows.rows() && !empty(); ++i) {
      follow(travel, row_of(rows, i).data(), travel);
      std::copy_n(travel.states.data(), states.cols(), &states(i, 0));
    }
    return states;
  }

 private:
  /// All of `follow` but turning the states by how far each joint has `travelled`, in its widest
  /// state's travel.
  bool travel_to(const Travel& before, const double* x, Travel& after,
                 JointValues& travelled) const noexcept {
    const bool anew = !before.started || jumps(before, x);
    for (int j = 0; j < joints(); ++j) {
      const Travel::Joint last = before.joints[j];
      if (anew) {
        after.joints[j] = {x[j], before.started ? x[j] - last.position : 0, 0, 0, 0, x[j]};
      } else {
        after.joints[j] = moved(last, x[j], widest_band * travels[j]);
        travelled[j] = (after.joints[j].held - last.held) / (widest_travel * travels[j]);
      }
    }
    if (anew) {
      guess(x, after.states.data());
    }
    after.started = true;
    return anew;
  }

  void turn(const JointValues& travelled, const StateRow& before, StateRow& after) const noexcept {
    const int n = joints();
    for (int j = 0; j < n; ++j) {
      const double sign = travelled[j] < 0 ? -1 : 1;
      double kept = std::exp(-std::min(std::abs(travelled[j]), 40.0));
      for (int k = friction_states - 1; k >= 0; --k) {
        after[k * n + j] = sign + (before[k * n + j] - sign) * kept;
        if (k == slow_state) {
          const int history = friction_states * n + j;
          after[history] = 1 + (before[history] - 1) * kept;
        }
        kept = kept > 1e-6 ? kept * kept * kept : 0;  // For a third of the travel.
      }
    }
  }

  [[nodiscard]] bool jumps(const Travel& before, const double* x) const noexcept {
    const double least = jump_share * *std::max_element(travels.begin(), travels.end());
    for (int j = 0; j < joints(); ++j) {
      const double step = x[j] - before.joints[j].position;
      if (!(std::min(std::abs(step), std::abs(step - before.joints[j].step)) <=
            jump_share * std::max(travels[j], least))) {
        return true;
      }
    }
    return false;
  }

  /// No motion reverses twice in two steps, so such steps measure the encoder's noise.
  static Travel::Joint moved(Travel::Joint joint, double position, double widest) noexcept {
    joint.step = position - joint.position;
    joint.position = position;
    if (joint.step != 0) {
      const double turned =
          joint.move != 0 && (joint.step < 0) != (joint.move < 0) ? std::abs(joint.step) : 0;
      if (turned > 0) {
        joint.band = std::max(band_kept * joint.band, std::min({turned, joint.turned, widest}));
      }
      joint.move = joint.step;
      joint.turned = turned;
    }
    joint.held = std::clamp(joint.held, position - joint.band, position + joint.band);
    return joint;
  }
};

/// Row `i` of a table of states, or null if the table is empty.
inline const double* states_at(const RowMatrix& states, Index i) noexcept {
  return states.size() > 0 ? states.data() + i * states.cols() : nullptr;
}

}  // namespace ilr::detail
