#pragma once

#include <array>
#include <ilr/arm/chain.hpp>
#include <vector>

namespace bindings {

/// Each has a link's fields in their order, with its matrices by columns.
using LinkRows = std::vector<std::array<double, 29>>;
using Gravity = std::array<double, 3>;

inline ilr::Chain chain_of(const LinkRows& rows, const Gravity& gravity) {
  using Eigen::Matrix3d;
  using Eigen::Vector3d;
  std::vector<ilr::Link> links;
  links.reserve(rows.size());
  for (const auto& row : rows) {
    links.push_back({row[0] != 0 ? ilr::JointType::prismatic : ilr::JointType::revolute,
                     Matrix3d(&row[1]), Vector3d(&row[10]), Vector3d(&row[13]), row[16],
                     Vector3d(&row[17]), Matrix3d(&row[20])});
  }
  return ilr::Chain(links, Vector3d(gravity.data()));
}

}  // namespace bindings
