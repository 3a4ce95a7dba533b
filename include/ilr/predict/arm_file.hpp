#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "ilr/arm/doubt_basis.hpp"
#include "ilr/legacy/old_arm_file.hpp"
#include "ilr/predict/frozen_model.hpp"

/// The arm in a model file (docs/internals/file-format.md).
///
/// Matrices are stored by columns. `arm/arm_model.hpp` says how these make a torque.
///
/// 1. Gravity (3); for each joint its rotation (9), origin (3) and u 1 if prismatic
/// 2. The joints' zeros, units and gains (d each), the accelerations' unit, and the links'
///    parameters (10·d); the standard deviations of the positions, velocities and accelerations (d
///    each)
/// 3. For each joint j, from 0:
///    - u T terms, each u shape (line, sign, ramp, lag), u input, gain, shift, u other input, its
///      gain; then T weights
///    - Its friction without history, and then with: the gains of the load and the speed, 12
///      weights, and its mixture's origin and gains (6 each), unit and u components. Each component
///      has the 35 numbers of `kernels/joint_mixture.hpp`, (9) as 32-bit floats.
///    - Its doubt, as in `arm/joint_doubt.hpp`: u C, the indices of C of its 12 + T + 10(d−j) + 4d
///      + 1 columns (u each), and an upper triangle of C rows in 32-bit floats. Before version 9,
///      it is a lower triangle over all those columns, in the torque's units and with the joint's
///      gain, which loading converts.
///    - Its torque's spread, and where the mixture's share starts and ends
/// 4. u 1 if a fallback replaces the physics far away, and then its coefficients ((1+m)·d); where
///    the rest's share starts and ends
/// 5. (3) u 1 if its held-out errors are known. Then the weights of each joint's noise (7·d); the
///    Cholesky triangle of the correlations (d rows); and the log peak of their Student-t
/// 6. (4) The log weights of the broadest gate at which the mixture's share is 0 and 1. Before
///    them, versions 4 to 8 have parts that loading passes over: u 0 or 1, that many times 2m
///    numbers, and, but for an older arm, one u.
/// 7. (7) u 1 if it has a possible arm. Then that arm's own items 1 and 2, without the standard
///    deviations, and for each joint: offset, rotor inertia, viscous friction, dry friction (3),
///    usual speed, and the variances of the model's noise and of this arm's misfit
namespace ilr::detail {

inline void write_mechanism(ByteWriter& out, const Mechanism& mechanism) {
  out.numbers(mechanism.geometry.gravity);
  for (const JointFrame& frame : mechanism.geometry.joints) {
    out.numbers(frame.rotation);
    out.numbers(frame.origin);
    out.integer(frame.prismatic ? 1 : 0);
  }
  out.numbers(mechanism.zeros);
  out.numbers(mechanism.units);
  out.numbers(mechanism.gains);
  out.number(mechanism.acceleration_unit);
}

inline Mechanism read_mechanism(ByteReader& in, int joints) {
  Geometry geometry{{}, read_fixed<Vector3>(in)};
  for (int j = 0; j < joints; ++j) {
    geometry.joints.push_back(
        {read_fixed<Matrix3>(in, 2), read_fixed<Vector3>(in), in.integer(0, 1) == 1});
  }
  return {geometry, in.reals(joints), in.reals(joints), in.reals(joints), in.real()};
}

inline void write_friction(ByteWriter& out, const JointFriction& friction) {
  out.number(friction.load_gain);
  out.number(friction.speed_gain);
  out.numbers(friction.weights);
  const JointMixture& mixture = friction.mixture;
  out.numbers(mixture.origin);
  out.numbers(mixture.gains);
  out.number(mixture.unit);
  out.integer(size_of(mixture.components));
  for (const JointMixture::Component& component : mixture.components) {
    out.numbers(component);
  }
}

inline JointFriction read_friction(ByteReader& in, std::uint32_t version) {
  using Features = JointMixture::Features;
  JointFriction friction{in.real(0),
                         in.real(0),
                         read_fixed<JointFriction::Columns>(in),
                         {read_fixed<Features>(in), read_fixed<Features>(in), in.real(0), {}}};
  for (int left = in.integer(0, 1024); left > 0 && in.ok(); --left) {
    std::array<double, JointMixtureLayout::parts> component{};
    for (double& part : component) {
      part = version >= 9 ? in.real<float>(-2e30, 2e30) : in.real(-1e30, 1e30);
    }
    friction.mixture.components.push_back(JointMixture::narrowed(component));
    in.check(component[JointMixtureLayout::weight] >= 0, "a joint's mixture has a negative weight");
  }
  return friction;
}

inline void write_doubt(ByteWriter& out, const JointDoubt& doubt) {
  out.integer(size_of(doubt.columns));
  for (const int column : doubt.columns) {
    out.integer(column);
  }
  out.numbers(doubt.factor);
}

/// Of a joint that has `count` columns in all.
inline JointDoubt read_doubt(ByteReader& in, int count) {
  JointDoubt doubt{std::vector<int>(in.integer(0, count)), {}};
  std::generate(doubt.columns.begin(), doubt.columns.end(),
                [&] { return in.integer(0, count - 1); });
  doubt.factor = in.reals<float>(triangle(size_of(doubt.columns)), -2e30, 2e30);
  return doubt;
}

/// Before version 9, the doubt was a lower triangle over all of a joint's columns.
template <class Lazy = void>
inline AnyMatrix read_doubt_root(ByteReader& in, int count) {
  AnyMatrix root = AnyMatrix::Zero(count, count);
  for (Index row = 0; row < count; ++row) {
    for (Index k = 0; k <= row; ++k) {
      root(row, k) = in.real();
    }
  }
  return root;
}

inline void write_joint(ByteWriter& out, const ArmModel& arm, int index) {
  const ArmModel::Joint& joint = arm.joints[index];
  out.integer(size_of(joint.terms));
  for (const JointTerm& term : joint.terms) {
    out.integer(static_cast<int>(term.shape));
    out.integer(term.input);
    out.number(term.gain);
    out.number(term.shift);
    out.integer(term.other);
    out.number(term.other_gain);
  }
  out.numbers(joint.weights);
  if (arm.legacy) {
    legacy::write_friction(out, arm.legacy->joints[index].friction);
  } else {
    write_friction(out, joint.guessing);
    write_friction(out, joint.remembering);
  }
  write_doubt(out, joint.doubt);
  out.number(joint.spread);
  if (arm.legacy) {
    out.integer(arm.legacy->joints[index].false_steps ? 1 : 0);
  }
}

/// Adds the next joint to `arm`, and to `old` unless that is null. Only older files have a `basis`.
template <class Lazy = void>
inline void read_joint(ByteReader& in, std::uint32_t version,
                       const std::optional<DoubtBasis>& basis, ArmModel& arm, legacy::OldArm* old) {
  const int joints = arm.mechanism.joints();
  const int index = size_of(arm.joints);
  ArmModel::Joint& joint = arm.joints.emplace_back();
  joint.terms.resize(in.integer(0, most_joint_terms - arm.friction_count()));
  for (JointTerm& term : joint.terms) {
    term = {static_cast<JointTerm::Shape>(in.integer(0, static_cast<int>(JointTerm::Shape::lag))),
            in.integer(0, 3 * joints - 1),
            in.real(),
            in.real(),
            in.integer(0, 3 * joints - 1),
            in.real()};
  }
  joint.weights = in.reals(size_of(joint.terms));
  if (old != nullptr) {
    old->joints.push_back({legacy::read_friction(in)});
  } else {
    joint.guessing = read_friction(in, version);
    joint.remembering = read_friction(in, version);
  }
  const auto count = static_cast<int>(
      column_count(index, joints, arm.friction_count() + size_of(joint.terms), true));
  if (basis) {
    const AnyMatrix root = read_doubt_root(in, count);
    joint.spread = in.real(1e-280);
    joint.doubt = in.ok() ? basis->doubt_of(index, root, joint.spread) : JointDoubt();
  } else {
    joint.doubt = read_doubt(in, count);
    joint.spread = in.real(1e-280);
  }
  if (old != nullptr) {
    old->joints.back().false_steps = in.integer(0, 1) == 1;
  }
}

inline void write_memory(ByteWriter& out, const FrictionMemory& memory) {
  out.numbers(memory.travels);
  out.numbers(memory.speeds);
  out.numbers(memory.accelerations);
}

inline FrictionMemory read_memory(ByteReader& in, Index joints) {
  return {in.reals(joints, 1e-30), in.reals(joints, 1e-30), in.reals(joints, 1e-30)};
}

inline void write_fade(ByteWriter& out, const Fade& fade) {
  out.number(fade.start);
  out.number(fade.end);
}

inline Fade read_fade(ByteReader& in) {
  const Fade fade{in.real(), in.real()};
  in.check(fade.end - fade.start > 1e-6, "a fade is out of order");
  return fade;
}

inline void write_errors(ByteWriter& out, const ArmErrors& errors, const legacy::OldArm* old) {
  out.integer(errors.known() ? 1 : 0);
  if (errors.known()) {
    if (old != nullptr) {
      legacy::write_error_bars(out, old->error_bars);
    }
    out.numbers(errors.noise);
    out.numbers(errors.factor);
    out.number(errors.joint_peak);
  }
}

inline ArmErrors read_errors(ByteReader& in, int joints, legacy::OldArm* old) {
  if (in.integer(0, 1) == 0) {
    return {};
  }
  if (old != nullptr) {
    old->error_bars = legacy::read_error_bars(in, joints);
  }
  ArmErrors errors{in.reals(old != nullptr ? 0 : joints * NoiseTerms::count, 0),
                   in.reals(triangle(joints), -2, 2), in.real()};
  for (Index i = 0; in.ok() && i < joints; ++i) {
    in.check(errors.factor[triangle(i) + i] > 1e-3, "the joints' errors are not a distribution");
  }
  return errors;
}

inline void write_possible(ByteWriter& out, const PossibleArm* arm) {
  out.integer(arm != nullptr ? 1 : 0);
  if (arm == nullptr) {
    return;
  }
  write_mechanism(out, arm->mechanism);
  out.numbers(arm->links);
  for (const PossibleArm::Joint& joint : arm->joints) {
    out.numbers(std::array{joint.offset, joint.rotor, joint.viscous});
    out.numbers(joint.dry);
    out.numbers(std::array{joint.speed, joint.noise, joint.misfit});
  }
}

inline std::shared_ptr<const PossibleArm> read_possible(ByteReader& in, int joints) {
  if (in.integer(0, 1) == 0) {
    return nullptr;
  }
  PossibleArm arm{read_mechanism(in, joints), in.reals(joints * link_parameters), {}};
  for (int j = 0; j < joints; ++j) {
    arm.joints.push_back({in.real(), in.real(), in.real(),
                          read_fixed<decltype(PossibleArm::Joint::dry)>(in), in.real(), in.real(),
                          in.real(0)});
  }
  in.check(in.ok() && arm.is_sound(), "its dynamics are not physically possible");
  return std::make_shared<const PossibleArm>(std::move(arm));
}

enum ArmKind { no_arm, old_arm, arm_without_memory, arm_with_memory };

inline void write_arm(ByteWriter& out, const SharedParts& model) {
  if (!model.arm) {
    return out.integer(no_arm);
  }
  out.integer(model.arm->legacy ? old_arm
                                : (model.remembers() ? arm_with_memory : arm_without_memory));
  write_mechanism(out, model.arm->mechanism);
  out.numbers(model.arm->links);
  write_memory(out, model.arm->memory);
  for (int j = 0; j < model.outputs; ++j) {
    write_joint(out, *model.arm, j);
    write_fade(out, model.calibration.fades[j]);
  }
  out.integer(model.far_mean.empty() ? 0 : 1);
  out.numbers(model.far_mean);
  write_fade(out, model.near_share);
  write_errors(out, model.calibration.arm_errors, model.arm->legacy.get());
  write_fade(out, model.edge);
  write_possible(out, model.arm->possible.get());
}

/// Gives a model that has been read its arm and its fades, if it has any.
template <class Lazy = void>
inline void read_arm(ByteReader& in, SharedParts& model, std::uint32_t version) {
  const int joints = model.outputs;
  const int newest = version >= 6 ? arm_with_memory : old_arm;
  const int kind =
      in.integer(no_arm, model.inputs == 3 * joints && joints <= most_joints ? newest : no_arm);
  if (kind == no_arm) {
    return;
  }
  const auto old = kind == old_arm ? std::make_shared<legacy::OldArm>() : nullptr;
  ArmModel arm{read_mechanism(in, joints),
               in.reals(joints * link_parameters),
               {},
               read_memory(in, old ? 0 : joints),
               kind == arm_with_memory,
               old};
  std::optional<DoubtBasis> basis;
  if (version < 9 && in.ok()) {
    basis.emplace(arm.mechanism, arm.links);
  }
  for (int j = 0; j < joints; ++j) {
    read_joint(in, version, basis, arm, old.get());
    model.calibration.fades.push_back(read_fade(in));
  }
  model.far_mean = in.reals(Index{in.integer(0, 1)} * (1 + model.inputs) * joints);
  model.near_share = read_fade(in);
  if (version >= 3) {
    model.calibration.arm_errors = read_errors(in, joints, old.get());
  }
  if (version >= 4 && version < 9) {
    // Limits within which trust left the doubt out. Nothing reads them.
    in.reals(Index{in.integer(0, 1)} * 2 * model.inputs);
    if (!old) {
      in.integer(0, (1 << joints) - 1);
    }
  }
  if (version >= 4) {
    model.edge = read_fade(in);
    in.check(std::abs(model.edge.start) <= 2e30, "a fade is out of order");
  }
  if (version >= 7) {
    arm.possible = read_possible(in, joints);
  }
  model.arm = std::make_shared<const ArmModel>(std::move(arm));
}

}  // namespace ilr::detail
