#pragma once

#include <cstddef>

#include "ilr/kernels/chain_lanes.hpp"
#include "ilr/kernels/doubt.hpp"
#include "ilr/kernels/joint_mixture.hpp"

namespace ilr::detail {

/// Where an arm's numbers lie. Its plain twin is `ArmModel`.
struct ArmLayout {
  /// No fit gives half as many.
  static constexpr int most_slots = 80;

  /// The rows of the table of a query's columns, which the doubt reads. A row has a `float` for
  /// each joint, and the rigid bodies' columns lack the joint's gain.
  struct Rows {
    int terms = friction_columns;  ///< The friction columns come before these.
    int links, frames, gain;

    constexpr Rows(int joints, int slot_count)
        : links(terms + slot_count), frames(links + 10 * joints), gain(frames + 4 * joints) {}
  };

  using Table = JointRows<friction_columns + most_slots + 14 * longest_chain + 1, float>;

  struct Friction {
    FrictionLayout linear;
    JointMixturesLayout mixtures;
  };

  ChainLayout chain;
  int slot_count;
  const TermSlot* term_slots;
  Friction guessing;
  Friction remembering;
  DoubtLayout doubt;
};

/// An arm at one query, in one pass with one joint a lane.
struct ArmJob {
  const ArmLayout& arm;
  const double* x;
  const double* history;  ///< As for `FrictionLayout::torque`.
  double* torques;        ///< With room for `longest_chain`.
  double* guessed;        ///< The same without the history, or null.
  float* doubts;          ///< Zeros, which become what `DoubtLayout` says, or null.
  DoubtRange range;

  /// Returns false, and writes nothing, far beyond any arm's motion.
  template <int Bytes>
  [[nodiscard]] ILR_KERNEL bool run() const noexcept {
    using Doubles = Register<double, Bytes>;
    using Floats = Register<float, Bytes>;
    const int count = arm.chain.count;
    alignas(64) double padded[5 * longest_chain];
    pad<Doubles>(padded);
    if (!ChainLanes<Doubles>::is_within_reach(arm.chain, padded + longest_chain)) {
      return false;
    }
    const ChainLanes<Doubles> chain(arm.chain, padded + longest_chain);

    ArmLayout::Table table;
    const ArmLayout::Rows rows(count, arm.slot_count);
    const Columns columns{doubts != nullptr ? &table : nullptr, 0};
    alignas(64) JointFeatures::Table features[2];
    const int passes = guessed != nullptr ? 2 : 1;
    for (int first = 0; first < count; first += Doubles::size) {
      const JointLanes<Doubles> in{padded + longest_chain, count, first};
      const Doubles own = own_terms(in, columns.from(rows.terms));
      const Doubles effort = chain.efforts(first);
      columns.note(rows.gain, first, effort);
      const Doubles rigid = effort * in.number(arm.chain.numbers, ChainLayout::gain);
      for (int pass = 0; pass < passes; ++pass) {
        const Doubles friction = friction_of(pass).linear.torque(
            in, pass == 0 ? history : nullptr, rigid, features[pass],
            pass == 0 ? columns : Columns{nullptr, 0});
        (rigid + own + friction).store((pass == 0 ? torques : guessed) + first);
      }
    }
    if (doubts != nullptr) {
      chain.write_regressors(columns.from(rows.links));
      chain.write_frame_slopes(columns.from(rows.frames));
    }
    for (int pass = 0; pass < passes; ++pass) {
      friction_of(pass).mixtures.add_to<Floats>(features[pass], pass == 0 ? torques : guessed);
    }
    if (doubts != nullptr) {
      arm.doubt.write<Floats>(&table.at(0, 0), count, range, doubts);
    }
    return true;
  }

 private:
  /// Some rows of the table of columns.
  struct Columns {
    ArmLayout::Table* table;  ///< Null if the doubt is not wanted.
    int top;

    [[nodiscard]] ILR_KERNEL Columns from(int row) const noexcept { return {table, row}; }
    /// The addition keeps products from being subnormal, and so slow.
    template <class Doubles>
    ILR_KERNEL void operator()(int row, int first, const Doubles& values) const noexcept {
      converted<float>(values + 1e-9).store(&table->at(top + row, first));
    }
    template <class Doubles>
    ILR_KERNEL void note(int row, int first, const Doubles& values) const noexcept {
      if (table != nullptr) {
        (*this)(row, first, values);
      }
    }
  };

  /// Copies the query, as `JointLanes` reads it.
  template <class Doubles>
  ILR_KERNEL void pad(double* padded) const noexcept {
    const int size = 3 * arm.chain.count;
    ILR_UNROLL
    for (int k = 0; k < longest_chain; k += Doubles::size) {
      Doubles::all(0).store(padded + k);
      Doubles::all(0).store(padded + longest_chain + size + k);
    }
    if (size < Doubles::size) {
      std::memcpy(padded + longest_chain, x, size * sizeof(double));
      return;
    }
    for (int k = 0; k < size; k += Doubles::size) {
      const int first = k + Doubles::size < size ? k : size - Doubles::size;
      Doubles::load(x + first).store(padded + longest_chain + first);
    }
  }

  [[nodiscard]] ILR_KERNEL const ArmLayout::Friction& friction_of(int pass) const noexcept {
    return pass == 0 && history != nullptr ? arm.remembering : arm.guessing;
  }

  template <class Doubles>
  [[nodiscard]] ILR_KERNEL Doubles own_terms(const JointLanes<Doubles>& in,
                                             const Columns& columns) const noexcept {
    Doubles sum = Doubles::all(0);
    for (int s = 0; s < arm.slot_count; ++s) {
      if (in.is_among(arm.term_slots[s].joints)) {
        const Doubles value = arm.term_slots[s].at(in);
        columns.note(s, in.first, value);
        sum.add_product(value, in.number(arm.term_slots[s].numbers, TermSlot::weight));
      }
    }
    return sum;
  }
};

}  // namespace ilr::detail
