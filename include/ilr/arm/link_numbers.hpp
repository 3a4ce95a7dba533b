#pragma once

#include <vector>

#include "ilr/arm/rigid_body.hpp"
#include "ilr/kernels/newton_euler.hpp"

/// A chain, as the kernels read it.
namespace ilr::detail {

static_assert(longest_chain == most_joints);

template <class Lazy = void>
Triple<double> triple_of(const Vector3& vector) noexcept {
  return {vector.x(), vector.y(), vector.z()};
}

/// With null `parameters`, the links have no mass.
template <class Lazy = void>
std::vector<LinkNumbers> link_numbers(const Geometry& geometry, const double* parameters) {
  const auto columns = [](const Matrix3& m) {
    return Triple<Triple<double>>{triple_of(m.col(0)), triple_of(m.col(1)), triple_of(m.col(2))};
  };
  std::vector<LinkNumbers> links;
  for (const JointFrame& frame : geometry.joints) {
    const BodyInertia body = parameters != nullptr
                                 ? BodyInertia::from(parameters + links.size() * link_parameters)
                                 : BodyInertia();
    links.push_back({columns(frame.rotation), triple_of(frame.origin), body.mass,
                     triple_of(body.moment), columns(body.rotational), frame.prismatic});
  }
  return links;
}

}  // namespace ilr::detail
