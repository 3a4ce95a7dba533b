#pragma once

#include <cstddef>

#include "ilr/kernels/frame_slopes.hpp"

namespace ilr::detail {

/// The columns that identification fits, but for the joints' own terms, with one row of the log a
/// lane. Its plain twin is `ArmColumns`. Precondition: no angle is over 1e5.
struct ColumnsJob {
  const LinkNumbers* links;
  const double* gains;
  int count;
  Triple<double> gravity;
  bool with_corrections;
  std::ptrdiff_t rows;    ///< A multiple of 8, and the distance between all columns.
  const double* motion;   ///< [position, velocity or acceleration][joint][row], in SI units.
  double* const* tables;  ///< For each joint, [column][row].

  template <int Bytes>
  ILR_KERNEL void run() const noexcept {
    using Doubles = Register<double, Bytes>;
    for (std::ptrdiff_t row = 0; row < rows; row += Doubles::size) {
      LinkState<Doubles> states[longest_chain];
      for (int j = 0; j < count; ++j) {
        LinkState<Doubles>& state = states[j];
        state.position = Doubles::load(motion + j * rows + row);
        state.velocity = Doubles::load(motion + (count + j) * rows + row);
        state.joint_acceleration = Doubles::load(motion + (2 * count + j) * rows + row);
        sine_and_cosine(links[j].prismatic ? Doubles::all(0) : state.position, state.sine,
                        state.cosine);
      }
      newton_euler(links, count, gravity, states);
      for (int j = 0; j < count; ++j) {
        write_regressor(states, j, tables[j] + row);
      }
      if (with_corrections) {
        write_corrections(states, row);
      }
    }
  }

 private:
  template <class Doubles>
  ILR_KERNEL void write_regressor(const LinkState<Doubles>* states, int joint,
                                  double* column) const noexcept {
    UnitMotion<Doubles> unit;
    unit.shift.z = Doubles::all(links[joint].prismatic ? gains[joint] : 0);
    unit.turn.z = Doubles::all(links[joint].prismatic ? 0 : gains[joint]);
    for (int j = joint; j < count; ++j, column += 10 * rows) {
      if (j > joint) {
        unit.enter(states[j]);
      }
      Doubles values[10];
      unit.write_gains(states[j], values);
      ILR_UNROLL
      for (int k = 0; k < 10; ++k) {
        values[k].store(column + k * rows);
      }
    }
  }

  template <class Doubles>
  ILR_KERNEL void write_corrections(const LinkState<Doubles>* states,
                                    std::ptrdiff_t row) const noexcept {
    const auto place = [&](int j, int k) {
      return tables[j] + (10 * (count - j) + k) * rows + row;
    };
    const FrameSlopes<Doubles> frames(links, states, count, gravity);
    for (int k = 0; k < 4 * count; ++k) {
      Doubles slopes[longest_chain];
      frames.write(k / 4, k % 4, slopes);
      for (int j = 0; j < count; ++j) {
        (slopes[j] * gains[j]).store(place(j, k));
      }
    }
    for (int j = 0; j < count; ++j) {
      effort_of(states[j], links[j].prismatic).store(place(j, 4 * count));
    }
  }
};

}  // namespace ilr::detail
