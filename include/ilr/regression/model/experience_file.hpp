#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "ilr/predict/predictor_file.hpp"
#include "ilr/regression/model/experience.hpp"
#include "ilr/regression/model/moments_file.hpp"

/// What a model keeps for learning after a fit, in its file (docs/internals/file-format.md).
///
/// Tables are stored by rows. `regression/model/experience.hpp` explains the parts.
///
/// 1. The number of rows that were learned without weight
/// 2. u 1 if the sizes of the errors are known, and then the usual and the rare ones (d each)
/// 3. u suspect rows, their numbers and their sizes; the next row's number; u and u for how far the
///    last glitch may still reach
/// 4. u 1 if there are recent errors against the usual, and then those (d)
/// 5. u probes, their inputs (m each) and their supports; the model's rows when they were placed,
///    and when they were read
/// 6. With an arm, its change: the alarms (d); the last positions and velocities (2d), (8)
///    accelerations, torques and predicted torques (3d); u rows since the last estimate, and u 1 if
///    errors have lasted. Then the shift that the arm holds and its prior mean (14d each), the
///    noise (d), the prior's scales (3), and for each joint j its moments (10(d−j) + 5). (8) Then u
///    the stage, u the quiet rows, the number of rows in doubt, the shift that was found (14d), and
///    the evidence (9d), as in `arm/identify/change.hpp`.
/// 7. With an arm, u rows that the mixtures have yet to get, and those (m+d+1 each); (8) u 1 if it
///    is known what the mixture pays, and then the recent errors with and without it (d each). (6)
///    If the arm has memory, a *travel* follows: u 1 if a motion has begun, and then six numbers
///    for each joint and the states (9·d), as in `arm/friction_memory.hpp`.
/// 8. u 1 if there is a sample of rows. Then u rows, those (m+d each) and their numbers; the rows
///    that arrived, that were wanted, that the arm was judged on and that its geometry was searched
///    on; u the rows that it was identified from; u 1 if rows have been dropped, and then u 1 if
///    velocities are rates of positions, and the accelerations' unit. (6) u 1 if the sample has
///    friction states, and then three standard deviations (d each), a travel, and each row's states
///    (9·d).
namespace ilr::detail {

/// A table that is stored by rows, after their number.
template <class Lazy = void>
inline RowMatrix read_rows(ByteReader& in, Index most, Index columns) {
  const std::vector<double> values =
      in.reals(in.integer(0, static_cast<int>(most)) * columns, -largest_value, largest_value);
  return Eigen::Map<const RowMatrix>(values.data(), size_of(values) / columns, columns);
}

/// Adding 1 to it must be exact.
inline double read_count(ByteReader& in) { return in.real(0, 1e15); }

inline void write_watch(ByteWriter& out, const Watch& watch) {
  out.integer(watch.sizes.usual.empty() ? 0 : 1);
  out.numbers(watch.sizes.usual);
  out.numbers(watch.sizes.rare);
  out.integer(size_of(watch.suspects.numbers));
  out.numbers(watch.suspects.numbers);
  out.numbers(watch.suspects.sizes);
  out.number(watch.suspects.arrived);
  out.integer(watch.suspects.smear);
  out.integer(watch.suspects.gap);
  out.integer(watch.contradiction.empty() ? 0 : 1);
  out.numbers(watch.contradiction);
}

inline Watch read_watch(ByteReader& in, Index outputs) {
  Watch watch;
  const Index known = in.integer(0, 1) * outputs;
  watch.sizes = {in.reals(known, 1e-100), in.reals(known, 1e-100)};
  const int count = in.integer(0, 1 << 20);
  watch.suspects = {in.reals(count, 0, 1e18), in.reals(count, 0), read_count(in),
                    in.integer(0, 1 << 20), in.integer(0, 1 << 20)};
  const std::vector<double>& numbers = watch.suspects.numbers;
  in.check(ascends(numbers.data(), size_of(numbers)) &&
               (numbers.empty() || numbers.back() < watch.suspects.arrived),
           "the suspect rows are out of order");
  watch.contradiction = in.reals(in.integer(0, 1) * outputs, 0);
  return watch;
}

inline void write_probe_list(ByteWriter& out, const Probes& probes) {
  out.integer(probes.points.rows());
  out.numbers(probes.points);
  out.numbers(probes.supports);
  out.number(probes.made_at);
  out.number(probes.read_at);
}

template <class Lazy = void>
inline Probes read_probe_list(ByteReader& in, Index inputs) {
  Probes probes;
  probes.points = read_rows(in, 1 << 16, inputs);
  probes.supports = in.reals(probes.points.rows(), -1e30, 1e30);
  in.check(ascends(probes.supports.data(), size_of(probes.supports)),
           "the probes are out of order");
  probes.made_at = read_count(in);
  probes.read_at = read_count(in);
  return probes;
}

template <class Lazy = void>
inline void write_change(ByteWriter& out, const ArmChange& change, Index joints) {
  out.numbers(Eigen::Map<const Vector<Dynamic>>(change.alarms.data(), joints));
  out.numbers(Eigen::Map<const Vector<Dynamic>>(change.last.data(), 5 * joints));
  out.integer(change.waiting);
  out.integer(change.started() ? 1 : 0);
  if (!change.started()) {
    return;
  }
  out.numbers(change.shift);
  out.numbers(change.drift.anchor);
  out.numbers(change.drift.noise);
  out.numbers(change.drift.scales);
  for (const Moments<Dynamic>& sums : change.drift.sums) {
    write_moments(out, sums);
  }
  out.integer(static_cast<int>(change.stage));
  out.integer(change.quiet);
  out.number(static_cast<double>(change.doubted));
  out.numbers(change.found);
  out.numbers(change.evidence.sums);
}

template <class Lazy = void>
inline ArmChange read_change(ByteReader& in, int joints, std::uint32_t version) {
  ArmChange change;
  std::generate_n(change.alarms.begin(), joints, [&] { return in.real(0); });
  std::generate_n(change.last.begin(), (version >= 8 ? 5 : 2) * joints, [&] { return in.real(); });
  change.waiting = in.integer(0, 1 << 20) % arm_recipe::drift_piece;
  if (in.integer(0, 1) == 0) {
    return change;
  }
  change.found = change.shift = read_column(in, ArmDrift::weights(joints));
  change.drift = {read_column(in, ArmDrift::weights(joints)),
                  {},
                  read_column(in, joints, 1e-280),
                  read_column(in, ArmDrift::groups, 1e-280)};
  for (int j = 0; j < joints; ++j) {
    change.drift.sums.push_back(read_moments(in, ArmDrift::columns(j, joints), 0));
  }
  // An older file has no evidence, so its change stands as it is until errors last again.
  change.evidence = {RowMatrix::Zero(joints, ChangeEvidence::count)};
  if (version >= 8) {
    change.stage = static_cast<ArmChange::Stage>(in.integer(0, 4));
    change.quiet = in.integer(0, 1 << 20);
    change.doubted = std::llround(read_count(in));
    change.found = read_column(in, ArmDrift::weights(joints));
    std::generate_n(change.evidence.sums.data(), change.evidence.sums.size(),
                    [&] { return in.real(); });
  }
  return change;
}

inline void write_travel(ByteWriter& out, const Travel& travel, int joints) {
  out.integer(travel.started ? 1 : 0);
  for (int j = 0; travel.started && j < joints; ++j) {
    const Travel::Joint& joint = travel.joints[j];
    out.numbers(
        std::array{joint.position, joint.step, joint.move, joint.turned, joint.band, joint.held});
  }
  for (int k = 0; travel.started && k < state_blocks * joints; ++k) {
    out.number(travel.states[k]);
  }
}

inline Travel read_travel(ByteReader& in, int joints) {
  Travel travel;
  travel.started = in.integer(0, 1) == 1;
  for (int j = 0; travel.started && j < joints; ++j) {
    travel.joints[j] = {in.real(), in.real(), in.real(), in.real(0), in.real(0), in.real()};
  }
  std::generate_n(travel.states.begin(), travel.started ? state_blocks * joints : 0,
                  [&] { return in.real(-2, 2); });
  return travel;
}

inline void write_sample_states(ByteWriter& out, const SampleStates& sample) {
  out.integer(sample.memory.empty() ? 0 : 1);
  if (!sample.memory.empty()) {
    write_memory(out, sample.memory);
    write_travel(out, sample.travel, sample.memory.joints());
    out.numbers(sample.states);
  }
}

template <class Lazy = void>
inline SampleStates read_sample_states(ByteReader& in, Index rows, int joints) {
  if (in.integer(0, joints <= most_joints ? 1 : 0) == 0) {
    return {};
  }
  SampleStates sample{read_memory(in, joints), read_travel(in, joints)};
  const Index columns = Index{state_blocks} * joints;
  const std::vector<double> values = in.reals(rows * columns, -2, 2);
  sample.states = Eigen::Map<const RowMatrix>(values.data(), size_of(values) / columns, columns);
  return sample;
}

inline void write_reservoir(ByteWriter& out, const Reservoir& reservoir) {
  out.integer(reservoir.size());
  out.numbers(reservoir.values);
  out.numbers(reservoir.numbers);
  for (const double count :
       {reservoir.arrived, reservoir.weight, reservoir.judged, reservoir.searched}) {
    out.number(count);
  }
  out.integer(std::min<Index>(reservoir.identified, 1 << 30));
  out.integer(reservoir.timing ? 1 : 0);
  if (reservoir.timing) {
    out.integer(reservoir.timing->is_motion ? 1 : 0);
    out.number(reservoir.timing->acceleration_unit);
  }
  write_sample_states(out, reservoir.friction);
}

template <class Lazy = void>
inline Reservoir read_reservoir(ByteReader& in, int joints, std::uint32_t version) {
  const RowMatrix rows = read_rows(in, 1 << 20, Index{4} * joints);
  Reservoir reservoir;
  reservoir.values.assign(rows.data(), rows.data() + rows.size());
  reservoir.numbers = in.reals(rows.rows(), 0, 1e18);
  for (double* count :
       {&reservoir.arrived, &reservoir.weight, &reservoir.judged, &reservoir.searched}) {
    *count = read_count(in);
  }
  reservoir.identified = in.integer(0, 1 << 30);
  if (in.integer(0, 1) == 1) {
    reservoir.timing = {in.integer(0, 1) == 1, in.real(0)};
  }
  if (version >= 6) {
    reservoir.friction = read_sample_states(in, rows.rows(), joints);
  }
  return reservoir;
}

template <class Lazy = void>
inline void write_experience(ByteWriter& out, const Experience& experience,
                             const SharedParts& model) {
  out.number(experience.weightless_rows);
  write_watch(out, experience.watch);
  write_probe_list(out, experience.probes);
  if (model.arm) {
    write_change(out, experience.change, model.outputs);
    out.integer(experience.held.rows());
    out.numbers(experience.held);
    out.integer(experience.payoff.without.empty() ? 0 : 1);
    out.numbers(experience.payoff.with_mixture);
    out.numbers(experience.payoff.without);
  }
  if (model.remembers()) {
    write_travel(out, experience.travel, model.outputs);
  }
  out.integer(experience.reservoir ? 1 : 0);
  if (experience.reservoir) {
    write_reservoir(out, *experience.reservoir);
  }
}

template <class Lazy = void>
inline Experience read_experience(ByteReader& in, const SharedParts& model, std::uint32_t version) {
  Experience experience;
  experience.weightless_rows = read_count(in);
  experience.watch = read_watch(in, model.outputs);
  experience.probes = read_probe_list(in, model.inputs);
  if (model.arm) {
    experience.change = read_change(in, model.outputs, version);
    experience.held = read_rows(in, 1 << 16, model.inputs + model.outputs + 1);
    const Index known = version >= 8 ? in.integer(0, 1) * model.outputs : 0;
    experience.payoff = {in.reals(known, 0, 1e6), in.reals(known, 0, 1e6)};
  }
  if (model.remembers()) {
    experience.travel = read_travel(in, model.outputs);
  }
  if (in.integer(0, model.inputs == 3 * model.outputs && model.outputs <= most_joints ? 1 : 0) ==
      1) {
    experience.reservoir = read_reservoir(in, model.outputs, version);
  }
  return experience;
}

}  // namespace ilr::detail
