#pragma once

#include <cstddef>

#include "ilr/kernels/doubt.hpp"
#include "ilr/kernels/joint_mixture.hpp"

namespace ilr::detail {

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
  JointMixturesLayout mixtures;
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

  /// The torque from that of the rigid bodies, but for the joints' mixtures. `see` is shown their
  /// features, and every term and friction column.
  template <class Reader, class Doubles, class See>
  ILR_KERNEL Doubles torque(const Reader& in, const Doubles& unscaled,
                            const See& see) const noexcept {
    const Doubles rigid = rounded(unscaled * in.number(numbers + gain * width));
    Doubles sum = rigid;
    for (std::ptrdiff_t s = 0; s < slot_count; ++s) {
      if (in.is_among(term_slots[s].joints)) {
        const double* own = slot_numbers + s * TermSlot::rows * width;
        const Doubles value = term_slots[s].at(in, own, width);
        see.term(term_slots[s], value);
        sum.add_product(value, in.number(own + TermSlot::weight * width));
      }
    }
    if (friction.numbers != nullptr) {
      friction.add_torque(in, count, width, rigid, sum, see);
    }
    return sum;
  }
};

/// An arm at one query, with one joint a lane. Precondition: no angle is over 1e5 in radians.
struct ArmJob {
  const ArmLayout& arm;
  const double* x;
  const double* history;  ///< The friction states, if the layout is to be given them.
  double* torques;        ///< With room for `longest_chain`, or null.
  float* doubts;          ///< As `DoubtLayout` says, or null.
  unsigned doubtful;      ///< A bit for each joint whose doubt is to be written.

  template <int Bytes>
  ILR_KERNEL void run() const noexcept {
    using Doubles = Register<double, Bytes>;
    double padded[(5 + friction_states) * longest_chain];
    ILR_UNROLL
    for (int k = 0; k < 5 * longest_chain; k += Doubles::size) {
      Doubles::all(0).store(padded + k);
    }
    std::memcpy(padded + longest_chain, x, 3 * sizeof(double) * arm.count);
    if (arm.friction.is_given_states) {
      double* after = padded + longest_chain + 3 * arm.count;
      std::memcpy(after, history, friction_states * sizeof(double) * arm.count);
      Doubles::all(0).store(after + friction_states * arm.count);
    }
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
    JointFeatures::Table features;
    for (int first = 0; first < arm.count; first += Doubles::size) {
      const Doubles torque = arm.torque(
          JointLanes<Doubles>{padded + longest_chain, first}, Doubles::load(rigid + first),
          Notes{doubts != nullptr ? terms : nullptr, features, first});
      if (torques != nullptr) {
        torque.store(torques + first);
      }
    }
    if (torques != nullptr) {
      arm.mixtures.add_to<Bytes>(features, torques);
    }
    if (doubts != nullptr) {
      arm.doubt.write<Bytes>(states, arm.count, terms, doubtful, doubts);
    }
  }

 private:
  struct Notes {
    double (*terms)[DoubtLayout::most_terms];  ///< Or null.
    JointFeatures::Table& features;
    int first;

    template <class Doubles>
    ILR_KERNEL void term(const TermSlot& slot, const Doubles& value) const noexcept {
      for (unsigned left = terms != nullptr ? slot.joints >> first & ((1U << Doubles::size) - 1)
                                            : 0;
           left != 0; left &= left - 1) {
        const int lane = lowest_bit(left);
        terms[first + lane][slot.places[first + lane]] = value.lane(lane);
      }
    }
    template <class Doubles>
    ILR_KERNEL void column(int k, const Doubles& value) const noexcept {
      for (int lane = 0; terms != nullptr && lane < Doubles::size; ++lane) {
        terms[first + lane][k] = value.lane(lane);
      }
    }
    template <class Doubles>
    ILR_KERNEL void feature(int k, const Doubles& value) const noexcept {
      value.store(features[k] + first);
    }
  };
};

/// The same without history or the doubt for several queries, with one a lane.
struct ArmBatchJob {
  const ArmLayout& arm;
  int queries;
  const double* const* x;
  double* const* torques;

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
      JointFeatures::Table features[Doubles::size];
      for (int j = 0; j < arm.count; ++j) {
        const Doubles torque =
            arm.torque(QueryLanes<Doubles>{inputs, j}, effort_of(states[j], arm.links[j].prismatic),
                       Notes{features, j});
        for (int lane = 0; lane < used; ++lane) {
          torques[first + lane][j] = torque.lane(lane);
        }
      }
      for (int lane = 0; lane < used; ++lane) {
        arm.mixtures.add_to<Bytes>(features[lane], torques[first + lane]);
      }
    }
  }

 private:
  struct Notes {
    JointFeatures::Table* features;  ///< Of each query.
    int joint;

    template <class Doubles>
    ILR_KERNEL void term(const TermSlot& /*slot*/, const Doubles& /*value*/) const noexcept {}
    template <class Doubles>
    ILR_KERNEL void column(int /*k*/, const Doubles& /*value*/) const noexcept {}
    template <class Doubles>
    ILR_KERNEL void feature(int k, const Doubles& value) const noexcept {
      for (int lane = 0; lane < Doubles::size; ++lane) {
        features[lane][k][joint] = value.lane(lane);
      }
    }
  };
};

}  // namespace ilr::detail
