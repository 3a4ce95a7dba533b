#include "cli/urdf/robot.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>
#include <ilr/io/fields.hpp>
#include <ilr/storage/file.hpp>
#include <sstream>

#include "cli/messages.hpp"
#include "cli/urdf/xml.hpp"

#ifdef ILR_WITH_URDF
#include <urdf_parser/urdf_parser.h>
#endif

namespace cli {
namespace {

using RobotParts = std::vector<RobotPart>;

constexpr const char* expand_first =
    "it is no valid URDF file; a xacro file must be expanded first, as with: xacro in.xacro > "
    "robot.urdf";

bool has_macros(const std::string& text) {
  return text.find("<xacro:") != std::string::npos || text.find("${") != std::string::npos;
}

bool is_readable(const XmlElement& inertial) {
  const auto are_numbers = [](const XmlElement& element) {
    return std::all_of(element.attributes.begin(), element.attributes.end(), [](const auto& pair) {
      return pair.second.find_first_not_of("0123456789+-.eE \t\r\n") == std::string::npos;
    });
  };
  const XmlElement* origin = inertial.child("origin");
  const XmlElement* mass = inertial.child("mass");
  const XmlElement* inertia = inertial.child("inertia");
  return mass != nullptr && inertia != nullptr && are_numbers(*mass) && are_numbers(*inertia) &&
         !ilr::detail::starts_with(mass->attribute("value"), "-") &&
         (origin == nullptr || are_numbers(*origin));
}

/// The text for urdfdom. It lacks the shapes, of which urdfdom would warn, and inertias that cannot
/// be read, with which each version does something else.
std::string text_to_parse(const Robot& robot, const XmlElement& root) {
  std::vector<TextEdit> edits;
  std::vector<std::string> links;
  for (const XmlElement& link : root.children) {
    for (const XmlElement& child : link.children) {
      const bool is_bad = child.name == "inertial" && !is_readable(child);
      if (link.name == "link" && (is_bad || child.name == "visual" || child.name == "collision")) {
        edits.push_back({child.begin, child.end, ""});
        links.insert(links.end(), is_bad ? 1 : 0, link.attribute("name"));
      }
    }
  }
  if (!links.empty()) {
    warn(robot.path + ": the mass or inertia of the link " + listed(links) +
         " is missing, negative or no number, and is not used" +
         (has_macros(robot.text) ? "; was a xacro macro not expanded?" : ""));
  }
  return edited(robot.text, edits);
}

void check_form(const XmlElement& root, const std::string& path) {
  if (root.name == "mujoco" || root.name == "sdf") {
    throw ilr::Error(
        std::string("it is ") + (root.name == "sdf" ? "SDF" : "MuJoCo's MJCF") +
        ", and only URDF is read; give the arm's URDF, or learn without a description");
  }
  for (const XmlElement& joint : root.children) {
    const std::string type = joint.attribute("type");
    const auto is_origin = [](const XmlElement& one) { return one.name == "origin"; };
    if (joint.name == "joint" &&
        std::count_if(joint.children.begin(), joint.children.end(), is_origin) > 1) {
      tell(path, "the joint " + joint.attribute("name") +
                     " has two <origin>; the first counts, and MuJoCo refuses such a file");
    }
    if (joint.name == "joint" && (type == "revolute" || type == "prismatic") &&
        joint.child("limit") == nullptr) {
      throw ilr::Error("the " + type + " joint '" + joint.attribute("name") +
                       "' has no <limit>, which URDF demands; add one, or make a joint that turns "
                       "freely continuous");
    }
  }
}

#ifdef ILR_WITH_URDF
/// urdfdom has printed its own reason by then.
std::string why_refused(const std::string& text, const XmlElement& root) {
  if (has_macros(text)) {
    return expand_first;
  }
  if (const std::string version = root.attribute("version"); !version.empty() && version != "1.0") {
    return "it is URDF " + printable(version) +
           ", and this build's urdfdom refuses it. URDF 1.1 needs urdfdom 5.1, and 1.2 needs 6.0. "
           "Or set the version to 1.0, once each quat_xyzw is written as rpy";
  }
  return "it is no valid URDF file, for the reason that urdfdom gives above";
}

ilr::detail::Pose pose_of(const urdf::Pose& pose) {
  const urdf::Rotation& turn = pose.rotation;
  return {Eigen::Quaterniond(turn.w, turn.x, turn.y, turn.z).normalized().toRotationMatrix(),
          {pose.position.x, pose.position.y, pose.position.z}};
}

/// As near to zero as its limits allow.
double rest_of(const urdf::Joint& joint) {
  const auto& limits = joint.limits;
  return limits && limits->lower < limits->upper ? std::clamp(0.0, limits->lower, limits->upper)
                                                 : 0;
}

/// Exporters write zeros for limits that they do not know. A safety controller's range is narrower.
ilr::JointLimits limits_of(const urdf::Joint& joint) {
  ilr::JointLimits limits;
  limits.name = joint.name;
  if (!joint.limits) {
    return limits;
  }
  if (joint.type != urdf::Joint::CONTINUOUS && joint.limits->lower != joint.limits->upper) {
    limits.low = joint.limits->lower;
    limits.high = joint.limits->upper;
    if (const auto& soft = joint.safety; soft && soft->soft_lower_limit < soft->soft_upper_limit) {
      limits.low = std::max(limits.low, soft->soft_lower_limit);
      limits.high = std::min(limits.high, soft->soft_upper_limit);
    }
  }
  if (joint.limits->velocity > 0) {
    limits.speed = joint.limits->velocity;
  }
  if (joint.limits->effort > 0) {
    limits.torque = joint.limits->effort;
  }
  return limits;
}

RobotPart part_of(const urdf::ModelInterface& model, const urdf::Link& link, int parent) {
  RobotPart part{link.name};
  if (const auto& own = link.inertial) {
    const std::array<double, 10> parameters{own->mass, 0,        0,        0,        own->ixx,
                                            own->ixy,  own->ixz, own->iyy, own->iyz, own->izz};
    const ilr::detail::Pose centre = pose_of(own->origin);
    part.body = Body::from(parameters.data()).placed(centre.rotation, centre.origin);
  }
  if (!link.parent_joint) {
    return part;
  }
  const urdf::Joint& joint = *link.parent_joint;
  part.joint = joint.name;
  part.parent = parent;
  if (joint.type == urdf::Joint::REVOLUTE || joint.type == urdf::Joint::CONTINUOUS) {
    part.motion = RobotPart::Motion::revolute;
  } else if (joint.type != urdf::Joint::FIXED) {
    part.motion = joint.type == urdf::Joint::PRISMATIC ? RobotPart::Motion::prismatic
                                                       : RobotPart::Motion::loose;
  }
  part.pose = pose_of(joint.parent_to_joint_origin_transform);
  part.axis = {joint.axis.x, joint.axis.y, joint.axis.z};
  part.rest = rest_of(joint);
  part.limits = limits_of(joint);
  if (const auto leader = joint.mimic ? model.getJoint(joint.mimic->joint_name) : nullptr) {
    part.follows = leader->name;
    part.rest = joint.mimic->multiplier * rest_of(*leader) + joint.mimic->offset;
  }
  return part;
}

RobotParts parts_in(const std::string& text, const XmlElement& root) {
  const auto model = urdf::parseURDF(text);
  if (!model) {
    throw ilr::Error(why_refused(text, root));
  }
  // urdfdom lets a link have two parents, and a walk would then go round for ever.
  ilr::detail::require(model->joints_.size() + 1 == model->links_.size(), "its joints form a loop");
  RobotParts parts{part_of(*model, *model->getRoot(), -1)};
  for (int k = 0; k < ilr::detail::size_of(parts); ++k) {
    for (const auto& child : model->getLink(parts[k].link)->child_links) {
      parts.push_back(part_of(*model, *child, k));
    }
  }
  return parts;
}
#else
RobotParts parts_in(const std::string& /*text*/, const XmlElement& /*root*/) {
  throw ilr::Error("this build cannot read URDF files; install urdfdom and build again");
}
#endif

}  // namespace

Robot read_robot(const std::string& path) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) {
    throw ilr::Error("cannot open " + path + ": " + ilr::detail::last_system_error());
  }
  std::ostringstream text;
  text << file.rdbuf();
  Robot robot{path, text.str(), {}};
  try {
    const XmlElement root = outline_of(robot.text);
    check_form(root, path);
    robot.parts = parts_in(text_to_parse(robot, root), root);
    ilr::detail::require(std::any_of(robot.parts.begin(), robot.parts.end(),
                                     [](const RobotPart& part) { return part.is_driven(); }),
                         has_macros(robot.text) ? expand_first : "it has no joint that moves");
  } catch (const std::runtime_error& error) {
    throw ilr::Error(path + ": " + error.what());
  }
  return robot;
}

}  // namespace cli
