#pragma once

#include <cstddef>

#include "ilr/kernels/doubt.hpp"
#include "ilr/kernels/friction.hpp"
#include "ilr/kernels/joint_terms.hpp"

namespace ilr::detail {

/// What an arm says at one query.
struct ArmValues {
  double torques[longest_chain];
  double steps[longest_chain];  ///< The part of them that turns over about zero velocity.
};

/// Where an arm's numbers lie. Its plain twin is `ArmModel`.
struct ArmLayout {
  /// The rows of `numbers`.
  enum Row { zero, unit, acceleration_unit, angle_unit, gain, rows };

  int count;
  std::ptrdiff_t width;  ///< Of every row with one number for each joint: 8 or 16.
  Triple<double> gravity;
  const double* numbers;
  const LinkNumbers<double>* links;
  int slot_count;
  const TermSlot* term_slots;
  const double* slot_numbers;  ///< [slot][row][joint].
  FrictionLayout friction;
  DoubtLayout doubt;

  /// Writes a state's position, velocity, acceleration, sine and cosine.
  template <class Reader, class Doubles>
  ILR_KERNEL void read_joint(const Reader& in, LinkState<Doubles>& state) const noexcept {
    const Doubles offset = in.input(0) - in.number(numbers + zero * width);
    state.position = rounded(offset * in.number(numbers + unit * width));
    state.velocity = rounded(in.input(count) * in.number(numbers + unit * width));
    state.joint_acceleration =
        rounded(in.input(2 * count) * in.number(numbers + acceleration_unit * width));
    sine_and_cosine(offset * in.number(numbers + angle_unit * width), state.sine, state.cosine);
  }

  /// The torque from that of the rigid bodies. `steps` comes with the static friction, and gains
  /// the terms that are steps. `see.note(slot, value)` is shown every term.
  template <class Reader, class Doubles, class See>
  ILR_KERNEL Doubles torque(const Reader& in, const Doubles& rigid, Doubles& steps,
                            const See& see) const noexcept {
    Doubles smooth = Doubles::all(0);
    for (std::ptrdiff_t s = 0; s < slot_count; ++s) {
      if (in.is_among(term_slots[s].joints)) {
        const double* own = slot_numbers + s * TermSlot::rows * width;
        const Doubles value = term_slots[s].at(in, own, width);
        see.note(term_slots[s], value);
        const Doubles part = rounded(value * in.number(own + TermSlot::weight * width));
        if (term_slots[s].is_step()) {
          steps = steps + part;
        } else {
          smooth = smooth + part;
        }
      }
    }
    smooth.add_product(rigid, in.number(numbers + gain * width));
    return smooth + steps;
  }
};

/// An arm at one query, with one joint a lane. Precondition: no angle is over 1e5 in radians.
struct ArmJob {
  const ArmLayout& arm;
  const double* x;
  ArmValues* values;  ///< Either of these two may be null.
  float* doubts;      ///< As `DoubtLayout` says.

  template <int Bytes>
  ILR_KERNEL void run() const noexcept {
    using Doubles = Register<double, Bytes>;
    double padded[5 * longest_chain];
    ILR_UNROLL
    for (int k = 0; k < 5 * longest_chain; k += Doubles::size) {
      Doubles::all(0).store(padded + k);
    }
    std::memcpy(padded + longest_chain, x, 3 * sizeof(double) * arm.count);
    LinkState<Lanes<double, 1>> states[longest_chain];
    for (int first = 0; first < arm.count; first += Doubles::size) {
      LinkState<Doubles> read;
      arm.read_joint(JointLanes<Doubles>{padded + longest_chain, first}, read);
      for (int j = first; j < first + Doubles::size && j < arm.count; ++j) {
        states[j].position.v = read.position.lane(j - first);
        states[j].velocity.v = read.velocity.lane(j - first);
        states[j].joint_acceleration.v = read.joint_acceleration.lane(j - first);
        states[j].sine.v = read.sine.lane(j - first);
        states[j].cosine.v = read.cosine.lane(j - first);
      }
    }
    newton_euler(arm.links, arm.count, arm.gravity, states);
    double rigid[longest_chain] = {};
    for (int j = 0; j < arm.count; ++j) {
      rigid[j] = effort_of(states[j], arm.links[j].prismatic).v;
    }
    double terms[longest_chain][DoubtLayout::most_terms];
    for (int j = 0; doubts != nullptr && j < arm.count; ++j) {
      // The last register of a joint's terms is read whole.
      Doubles::all(0).store(terms[j] + arm.doubt.joints[j].terms % DoubtLayout::most_terms /
                                           Doubles::size * Doubles::size);
    }
    for (int first = 0; first < arm.count; first += Doubles::size) {
      const JointLanes<Doubles> in{padded + longest_chain, first};
      Doubles steps =
          values != nullptr ? arm.friction.at(in, arm.count, arm.width) : Doubles::all(0);
      const Doubles torque = arm.torque(in, Doubles::load(rigid + first), steps,
                                        TermNotes{doubts != nullptr ? terms : nullptr, first});
      if (values != nullptr) {
        torque.store(values->torques + first);
        steps.store(values->steps + first);
      }
    }
    if (doubts != nullptr) {
      arm.doubt.write<Bytes>(states, arm.count, terms, doubts);
    }
  }

 private:
  struct TermNotes {
    double (*terms)[DoubtLayout::most_terms];
    int first;

    template <class Doubles>
    ILR_KERNEL void note(const TermSlot& slot, const Doubles& value) const noexcept {
      for (unsigned left = terms != nullptr ? slot.joints >> first & ((1U << Doubles::size) - 1)
                                            : 0;
           left != 0; left &= left - 1) {
        const int lane = lowest_bit(left);
        terms[first + lane][slot.places[first + lane]] = value.lane(lane);
      }
    }
  };
};

/// The same without the doubt for several queries, with one a lane.
struct ArmBatchJob {
  const ArmLayout& arm;
  int queries;
  const double* const* x;
  ArmValues* const* values;

  template <int Bytes>
  ILR_KERNEL void run() const noexcept {
    using Doubles = Register<double, Bytes>;
    for (int first = 0; first < queries; first += Doubles::size) {
      const int used = queries - first < Doubles::size ? queries - first : Doubles::size;
      Doubles inputs[3 * longest_chain];
      for (int lane = 0; lane < Doubles::size; ++lane) {
        const double* own = x[first + (lane < used ? lane : 0)];
        for (int k = 0; k < 3 * arm.count; ++k) {
          inputs[k].set_lane(lane, own[k]);
        }
      }
      LinkState<Doubles> states[longest_chain];
      for (int j = 0; j < arm.count; ++j) {
        arm.read_joint(QueryLanes<Doubles>{inputs, j}, states[j]);
      }
      newton_euler(arm.links, arm.count, arm.gravity, states);
      for (int j = 0; j < arm.count; ++j) {
        const QueryLanes<Doubles> in{inputs, j};
        Doubles steps = arm.friction.at(in, arm.count, arm.width);
        const Doubles torque =
            arm.torque(in, effort_of(states[j], arm.links[j].prismatic), steps, NoNotes());
        for (int lane = 0; lane < used; ++lane) {
          values[first + lane]->torques[j] = torque.lane(lane);
          values[first + lane]->steps[j] = steps.lane(lane);
        }
      }
    }
  }

 private:
  struct NoNotes {
    template <class Doubles>
    ILR_KERNEL void note(const TermSlot& /*slot*/, const Doubles& /*value*/) const noexcept {}
  };
};

}  // namespace ilr::detail
