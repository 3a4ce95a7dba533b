#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "ilr/predict/frozen_model.hpp"
#include "ilr/storage/bytes.hpp"

/// The arm in a model file (docs/file-format.md, "Arm").
namespace ilr::detail {

/// Reads into an Eigen object of fixed size.
template <class Fixed>
Fixed read_fixed(ByteReader& in, double largest = 1e280) {
  Fixed result;
  std::generate_n(result.data(), result.size(), [&] { return in.real(-largest, largest); });
  return result;
}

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

inline void write_friction(ByteWriter& out, const StaticFriction& friction) {
  out.number(friction.top_speed);
  out.number(friction.zero);
  out.numbers(friction.gains);
  out.integer(size_of(friction.components));
  for (const StaticFriction::Component& component : friction.components) {
    out.number(component.weight);
    out.numbers(component.centre);
    out.numbers(component.whitening);
    out.number(component.level);
    out.numbers(component.slopes);
  }
}

inline StaticFriction read_friction(ByteReader& in) {
  StaticFriction friction{in.real(0), in.real(), read_fixed<Vector3>(in), {}};
  for (int left = in.integer(0, 1024); left > 0 && in.ok(); --left) {
    friction.components.push_back({in.real(0), read_fixed<Vector3>(in), read_fixed<Matrix3>(in),
                                   in.real(), read_fixed<Vector3>(in)});
  }
  return friction;
}

inline void write_joint(ByteWriter& out, const ArmModel::Joint& joint) {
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
  write_friction(out, joint.friction);
  out.numbers(joint.doubt);
  out.number(joint.spread);
  out.integer(joint.false_steps ? 1 : 0);
}

inline ArmModel::Joint read_joint(ByteReader& in, int index, int joints) {
  std::vector<JointTerm> terms(in.integer(0, most_joint_terms));
  for (JointTerm& term : terms) {
    term = {static_cast<JointTerm::Shape>(in.integer(0, static_cast<int>(JointTerm::Shape::lag))),
            in.integer(0, 3 * joints - 1),
            in.real(),
            in.real(),
            in.integer(0, 3 * joints - 1),
            in.real()};
  }
  return {terms,
          in.reals(size_of(terms)),
          read_friction(in),
          in.reals(triangle(column_count(index, joints, size_of(terms), true))),
          in.real(1e-280),
          in.integer(0, 1) == 1};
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

inline void write_errors(ByteWriter& out, const ArmErrors& errors) {
  out.integer(errors.known() ? 1 : 0);
  if (errors.known()) {
    out.numbers(errors.least);
    out.numbers(errors.alone);
    out.numbers(errors.sticking);
    out.numbers(errors.sticking_speeds);
    out.number(errors.caution);
    out.number(errors.load_share);
    out.numbers(errors.factor);
    out.number(errors.joint_peak);
  }
}

inline ArmErrors read_errors(ByteReader& in, int joints) {
  if (in.integer(0, 1) == 0) {
    return {};
  }
  ArmErrors errors{in.reals(joints, 0),
                   in.reals(joints, 0),
                   in.reals(joints, 0),
                   in.reals(joints, 1e-280),
                   in.real(0, 1),
                   in.real(0, 1),
                   in.reals(triangle(joints), -2, 2),
                   in.real()};
  for (Index i = 0; in.ok() && i < joints; ++i) {
    in.check(errors.factor[triangle(i) + i] > 1e-3, "the joints' errors are not a distribution");
  }
  return errors;
}

inline void write_arm(ByteWriter& out, const SharedParts& model) {
  out.integer(model.arm ? 1 : 0);
  if (!model.arm) {
    return;
  }
  write_mechanism(out, model.arm->mechanism);
  out.numbers(model.arm->links);
  for (int j = 0; j < model.outputs; ++j) {
    write_joint(out, model.arm->joints[j]);
    write_fade(out, model.calibration.fades[j]);
  }
  out.integer(model.far_mean.empty() ? 0 : 1);
  out.numbers(model.far_mean);
  write_fade(out, model.near_share);
  write_errors(out, model.calibration.arm_errors);
  out.integer(model.arm->sure_limits.empty() ? 0 : 1);
  out.numbers(model.arm->sure_limits);
  write_fade(out, model.edge);
}

/// Gives a model that has been read its arm and its fades, if it has any.
inline void read_arm(ByteReader& in, SharedParts& model, std::uint32_t version) {
  const int joints = model.outputs;
  if (in.integer(0, model.inputs == 3 * joints && joints <= most_joints ? 1 : 0) == 0) {
    return;
  }
  ArmModel arm{read_mechanism(in, joints), in.reals(joints * link_parameters), {}};
  for (int j = 0; j < joints; ++j) {
    arm.joints.push_back(read_joint(in, j, joints));
    model.calibration.fades.push_back(read_fade(in));
  }
  model.far_mean = in.reals(Index{in.integer(0, 1)} * (1 + model.inputs) * joints);
  model.near_share = read_fade(in);
  if (version >= 3) {
    model.calibration.arm_errors = read_errors(in, joints);
  }
  if (version >= 4) {
    arm.sure_limits = in.reals(Index{in.integer(0, 1)} * 2 * model.inputs);
    model.edge = read_fade(in);
    in.check(std::abs(model.edge.start) <= 2e30, "a fade is out of order");
  }
  model.arm = std::make_shared<const ArmModel>(std::move(arm));
}

}  // namespace ilr::detail
