#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/arm/rigid_body.hpp"
#include "ilr/kernels/newton_euler.hpp"

/// A chain, as the kernels read it.
namespace ilr::detail {

static_assert(longest_chain == most_joints);

/// Tiny numbers become zero in `float`, since products of them would be subnormal, and so slow.
template <class T>
T stored(double value) noexcept {
  return static_cast<T>(sizeof(T) == sizeof value
                            ? value
                            : (std::abs(value) < 1e-12 ? 0 : std::clamp(value, -3e38, 3e38)));
}

template <class T = double>
Triple<T> triple_of(const Vector3& vector) noexcept {
  return {stored<T>(vector.x()), stored<T>(vector.y()), stored<T>(vector.z())};
}

/// With null `parameters`, the links have no mass.
template <class T>
std::vector<LinkNumbers<T>> link_numbers(const Geometry& geometry, const double* parameters) {
  const auto columns = [](const Matrix3& m) {
    return Triple<Triple<T>>{triple_of<T>(m.col(0)), triple_of<T>(m.col(1)),
                             triple_of<T>(m.col(2))};
  };
  std::vector<LinkNumbers<T>> links;
  for (const JointFrame& frame : geometry.joints) {
    const BodyInertia body = parameters != nullptr
                                 ? BodyInertia::from(parameters + links.size() * link_parameters)
                                 : BodyInertia();
    links.push_back({columns(frame.rotation), triple_of<T>(frame.origin), stored<T>(body.mass),
                     triple_of<T>(body.moment), columns(body.rotational), frame.prismatic});
  }
  return links;
}

}  // namespace ilr::detail
