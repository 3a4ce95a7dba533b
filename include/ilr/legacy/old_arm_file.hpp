#pragma once

#include "ilr/legacy/old_arm.hpp"
#include "ilr/storage/fixed.hpp"

/// The parts of a file that only an `OldArm` has (docs/internals/file-format.md).
///
/// Against the items of predict/arm_file.hpp:
/// - Item 2 has no standard deviations.
/// - In item 3, the friction is static: top speed, zero, gains (3), u components, each a weight,
///   centre (3), whitening (9), level and slopes (3). The doubt has 12 fewer columns to choose
///   from. The spread follows, and u 1 if the fine components learn its friction steps.
/// - In item 5, the noise is the smallest standard deviations, those without the mixture, those of
///   sticking and the speeds where it ends (d each); the share of the doubt on familiar motion; the
///   share of the load.
namespace ilr::detail::legacy {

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
  StaticFriction friction{in.real(0), in.real(), read_fixed<Eigen::Vector3d>(in), {}};
  for (int left = in.integer(0, 1024); left > 0 && in.ok(); --left) {
    friction.components.push_back({in.real(0), read_fixed<Eigen::Vector3d>(in),
                                   read_fixed<Eigen::Matrix3d>(in), in.real(),
                                   read_fixed<Eigen::Vector3d>(in)});
  }
  return friction;
}

inline void write_error_bars(ByteWriter& out, const ErrorBars& bars) {
  for (const auto* list : {&bars.least, &bars.alone, &bars.sticking, &bars.sticking_speeds}) {
    out.numbers(*list);
  }
  out.number(bars.caution);
  out.number(bars.load_share);
}

inline ErrorBars read_error_bars(ByteReader& in, int joints) {
  return {in.reals(joints, 0),      in.reals(joints, 0), in.reals(joints, 0),
          in.reals(joints, 1e-280), in.real(0, 1),       in.real(0, 1)};
}

}  // namespace ilr::detail::legacy
