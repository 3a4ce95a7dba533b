#include "cli/urdf.hpp"

#include <algorithm>
#include <fstream>
#include <ilr/io/fields.hpp>
#include <ilr/storage/file.hpp>
#include <iterator>
#include <sstream>
#include <vector>

#ifdef ILR_WITH_URDF
#include <urdf_parser/urdf_parser.h>
#endif

namespace cli {

#ifdef ILR_WITH_URDF
namespace {

using Joints = std::vector<urdf::JointConstSharedPtr>;

Eigen::Isometry3d to_eigen(const urdf::Pose& pose) {
  const urdf::Rotation& turn = pose.rotation;
  return Eigen::Translation3d(pose.position.x, pose.position.y, pose.position.z) *
         Eigen::Quaterniond(turn.w, turn.x, turn.y, turn.z).normalized();
}

/// Whether this joint, or any beyond it, moves.
bool leads_to_motion(const urdf::ModelInterface& model, const urdf::Joint& joint) {
  const auto& next = model.getLink(joint.child_link_name)->child_joints;
  return joint.type != urdf::Joint::FIXED ||
         std::any_of(next.begin(), next.end(),
                     [&](const auto& one) { return leads_to_motion(model, *one); });
}

Joints unbranched_path(const urdf::ModelInterface& model) {
  Joints path;
  for (auto link = model.getRoot();; link = model.getLink(path.back()->child_link_name)) {
    Joints ways;
    std::copy_if(link->child_joints.begin(), link->child_joints.end(), std::back_inserter(ways),
                 [&](const auto& joint) { return leads_to_motion(model, *joint); });
    if (ways.size() != 1) {
      return path;
    }
    path.push_back(ways[0]);
  }
}

Joints path_to(const urdf::ModelInterface& model, const std::string& tip) {
  auto link = model.getLink(tip);
  if (!link) {
    throw ilr::Error("it has no link named '" + tip + "'");
  }
  Joints path;
  for (; link->parent_joint; link = link->getParent()) {
    path.insert(path.begin(), link->parent_joint);
    ilr::detail::require(path.size() <= model.joints_.size(), "its joints form a loop");
  }
  return path;
}

/// Collects a chain's links in one walk over the tree.
class ChainBuilder {
 public:
  ChainBuilder(const urdf::ModelInterface& model, Joints path)
      : model_(model), path_(std::move(path)) {
    visit(*model.getRoot(), Eigen::Isometry3d::Identity(), 0);
  }

  [[nodiscard]] ilr::Chain chain() {
    ilr::detail::require(
        !links_.empty(),
        "no single chain of moving joints starts at its root; choose one with --tip");
    for (std::size_t j = 0; j < links_.size(); ++j) {
      const ilr::detail::BodyInertia& body = bodies_[j + 1];
      ilr::Link& link = links_[j];
      link.mass = body.mass;
      link.centre_of_mass = body.moment / (body.mass > 0 ? body.mass : 1);
      link.inertia = body.placed(Eigen::Matrix3d::Identity(), -link.centre_of_mass).rotational;
      link.inertia = link.inertia.selfadjointView<Eigen::Lower>();
    }
    return ilr::Chain(links_);
  }

  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

 private:
  /// `link` lies at `place` in the frame of `body`, where body 0 is the base.
  void visit(const urdf::Link& link, const Eigen::Isometry3d& place, std::size_t body) {
    if (const auto& own = link.inertial) {
      const Eigen::Isometry3d centre = place * to_eigen(own->origin);
      const std::vector<double> parameters{own->mass, 0,        0,        0,        own->ixx,
                                           own->ixy,  own->ixz, own->iyy, own->iyz, own->izz};
      bodies_[body] += ilr::detail::BodyInertia::from(parameters.data())
                           .placed(centre.linear(), centre.translation());
    }
    for (const auto& joint : link.child_joints) {
      const Eigen::Isometry3d next = place * to_eigen(joint->parent_to_joint_origin_transform);
      const urdf::Link& child = *model_.getLink(joint->child_link_name);
      if (joint->type == urdf::Joint::FIXED || std::count(path_.begin(), path_.end(), joint) == 0) {
        visit(child, next, body);
      } else {
        add_link(*joint, next);
        visit(child, Eigen::Isometry3d::Identity(), links_.size());
      }
    }
  }

  void add_link(const urdf::Joint& joint, const Eigen::Isometry3d& place) {
    if (joint.mimic || joint.type == urdf::Joint::FLOATING || joint.type == urdf::Joint::PLANAR) {
      throw ilr::Error("the joint '" + joint.name +
                       "' floats, is planar or mimics another; end the chain before it with --tip");
    }
    links_.push_back({joint.type == urdf::Joint::PRISMATIC ? ilr::JointType::prismatic
                                                           : ilr::JointType::revolute,
                      place.linear(),
                      place.translation(),
                      {joint.axis.x, joint.axis.y, joint.axis.z}});
    bodies_.emplace_back();
    names_.push_back(joint.name);
  }

  const urdf::ModelInterface& model_;
  Joints path_;
  std::vector<std::string> names_;
  std::vector<ilr::Link> links_;
  std::vector<ilr::detail::BodyInertia> bodies_{1};
};

/// The attribute `version` of the element `robot`, or nothing.
std::string version_in(std::string text) {
  for (std::size_t at = 0; (at = text.find("<!--", at)) != std::string::npos;) {
    text.erase(at, std::min(text.find("-->", at), text.size()) - at);
  }
  const std::size_t robot = std::min(text.find("<robot"), text.size());
  const std::string tag = text.substr(robot, text.find('>', robot) - robot);
  const std::size_t quote = tag.find_first_of("\"'", tag.find("version"));
  const std::string value =
      quote == std::string::npos
          ? ""
          : tag.substr(quote + 1, tag.find(tag[quote], quote + 1) - quote - 1);
  return ilr::detail::parse_number(value, '.') ? value : "";
}

/// urdfdom has printed its own reason by then.
std::string why_refused(const std::string& text) {
  if (text.find("<xacro:") != std::string::npos || text.find("${") != std::string::npos) {
    return "it is no valid URDF file; a xacro file must be expanded first";
  }
  if (const std::string version = version_in(text); !version.empty() && version != "1.0") {
    return "it is URDF " + version +
           ", and this build's urdfdom refuses it. URDF 1.1 needs urdfdom 5.1, and 1.2 needs 6.0. "
           "Or "
           "set the version to 1.0, once each quat_xyzw is written as rpy and each capsule is "
           "removed";
  }
  return "it is no valid URDF file, for the reason that urdfdom gives above";
}

ilr::Chain parse_urdf(const std::string& text, const std::string& tip,
                      std::vector<std::string>* joints) {
  const auto model = urdf::parseURDF(text);
  if (!model) {
    throw ilr::Error(why_refused(text));
  }
  // urdfdom lets a link have two parents, and a walk would then go round for ever.
  ilr::detail::require(model->joints_.size() + 1 == model->links_.size(), "its joints form a loop");
  ChainBuilder builder(*model, tip.empty() ? unbranched_path(*model) : path_to(*model, tip));
  if (joints != nullptr) {
    *joints = builder.names();
  }
  return builder.chain();
}

}  // namespace
#else
namespace {

ilr::Chain parse_urdf(const std::string& /*text*/, const std::string& /*tip*/,
                      std::vector<std::string>* /*joints*/) {
  throw ilr::Error("this build cannot read URDF files; install urdfdom and build again");
}

}  // namespace
#endif

ilr::Chain read_urdf(const std::string& path, const std::string& tip,
                     std::vector<std::string>* joints) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) {
    throw ilr::Error("cannot open " + path + ": " + ilr::detail::last_system_error());
  }
  std::ostringstream text;
  text << file.rdbuf();
  try {
    return parse_urdf(text.str(), tip, joints);
  } catch (const std::runtime_error& error) {
    throw ilr::Error(path + ": " + error.what());
  }
}

}  // namespace cli
