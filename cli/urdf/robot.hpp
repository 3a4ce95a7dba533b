#pragma once

#include <ilr/arm/chain.hpp>
#include <ilr/plan/options.hpp>
#include <string>
#include <vector>

/// What a URDF file says of a robot's dynamics.
namespace cli {

using Body = ilr::detail::BodyInertia;

/// A link, and the joint that carries it.
struct RobotPart {
  /// A floating or planar joint is `loose`.
  enum class Motion { fixed, revolute, prismatic, loose };

  std::string link;
  Body body = {};  ///< In the link's frame. It has no mass if the file gives none.
  std::string joint = {};
  int parent = -1;  ///< The root has none.
  Motion motion = Motion::fixed;
  ilr::detail::Pose pose{Eigen::Matrix3d::Identity(), Eigen::Vector3d::Zero()};  ///< At 0.
  Eigen::Vector3d axis = Eigen::Vector3d::UnitX();
  double rest = 0;               ///< Where the joint is held unless a log has it.
  std::string follows = {};      ///< The joint that it mimics, if any.
  ilr::JointLimits limits = {};  ///< Those that the file gives.

  /// Whether it can be a joint of an arm.
  [[nodiscard]] bool is_driven() const {
    return (motion == Motion::revolute || motion == Motion::prismatic) && follows.empty();
  }
};

struct Robot {
  std::string path;
  std::string text;
  std::vector<RobotPart> parts;  ///< Each comes after its parent.
};

/// Warns of inertias that cannot be read. Errors name the file and the cause.
Robot read_robot(const std::string& path);

}  // namespace cli
