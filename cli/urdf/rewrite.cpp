#include "cli/urdf/rewrite.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <ilr/arm/possible_arm.hpp>

#include "cli/urdf/xml.hpp"

namespace cli {
namespace {

using ilr::detail::Matrix4;

/// Each part that moves has at least this share of the arm's mass, and is at least this thick, in
/// metres.
constexpr double least_mass_share = 1e-3;
constexpr double least_radius = 0.002;

Matrix4 factor_of(const Body& body) { return ilr::detail::pseudo_inertia(body).llt().matrixL(); }

/// Gives the parts of link `link` the inertia `whole` between them. One affine map moves the mass
/// of them all, so each stays possible, and keeps its share.
void share_out(const Body& whole, int link, const std::vector<Mounting>& places,
               std::vector<Body>& bodies) {
  const auto in_link = [&](std::size_t k) {
    return bodies[k].placed(places[k].pose.rotation, places[k].pose.origin);
  };
  Body before;
  for (std::size_t k = 0; k < places.size(); ++k) {
    before += places[k].link == link ? in_link(k) : Body();
  }
  const Matrix4 map =
      factor_of(before).triangularView<Eigen::Lower>().solve<Eigen::OnTheRight>(factor_of(whole));
  for (std::size_t k = 0; k < places.size(); ++k) {
    if (places[k].link == link) {
      const Eigen::Matrix3d back = places[k].pose.rotation.transpose();
      bodies[k] =
          ilr::detail::body_of(map * ilr::detail::pseudo_inertia(in_link(k)) * map.transpose())
              .placed(back, -back * places[k].pose.origin);
    }
  }
}

/// Nine digits, in any locale. What is only rounding becomes 0.
std::string urdf_number(double value) {
  std::array<char, 32> digits{};
  return {digits.data(),
          std::to_chars(digits.data(), digits.data() + digits.size(),
                        std::abs(value) < 1e-15 ? 0 : value, std::chars_format::general, 9)
              .ptr};
}

std::string attribute_text(const std::string& key, const std::string& value) {
  std::string text = ' ' + key + "=\"";
  for (const char c : value) {
    text += c == '"' || c == '&' || c == '<' ? "&#" + std::to_string(c) + ';' : std::string(1, c);
  }
  return text + '"';
}

/// The line break and the blanks before an element that starts its line, or else nothing.
std::string margin_of(const std::string& text, const XmlElement& element) {
  const std::size_t at = text.find_last_not_of(" \t", element.begin - 1);
  const std::size_t start = at > 0 && text[at - 1] == '\r' ? at - 1 : at;
  return text[at] == '\n' ? text.substr(start, element.begin - start) : "";
}

/// Replaces the child `tag` of `parent`, or adds it as the first. `write` is given its margin, and
/// the old one or null.
template <class Write>
TextEdit with_child(const std::string& text, const XmlElement& parent, const char* tag,
                    const Write& write) {
  if (const XmlElement* old = parent.child(tag)) {
    return {old->begin, old->end, write(margin_of(text, *old), old)};
  }
  const std::string margin = parent.children.empty() ? "" : margin_of(text, parent.children[0]);
  const std::string added = margin + write(margin, nullptr);
  if (parent.content == parent.end) {
    return {parent.end - 2, parent.end, '>' + added + "</" + parent.name + '>'};
  }
  return {parent.content, parent.content, added};
}

/// It keeps what else the `old` one held, such as comments.
std::string inertial_text(const Body& body, const std::string& text, const std::string& margin,
                          const XmlElement* old) {
  const Eigen::Vector3d centre = body.moment / body.mass;
  const Eigen::Matrix3d inertia = body.placed(Eigen::Matrix3d::Identity(), -centre).rotational;
  std::string tensor = "<inertia";
  for (int a = 0; a < 3; ++a) {
    for (int b = a; b < 3; ++b) {
      tensor += attribute_text({'i', "xyz"[a], "xyz"[b]}, urdf_number(inertia(a, b)));
    }
  }
  const std::array<std::pair<const char*, std::string>, 3> elements{
      {{"origin", "<origin xyz=\"" + urdf_number(centre.x()) + ' ' + urdf_number(centre.y()) + ' ' +
                      urdf_number(centre.z()) + "\" rpy=\"0 0 0\"/>"},
       {"mass", "<mass value=\"" + urdf_number(body.mass) + "\"/>"},
       {"inertia", tensor + "/>"}}};
  const bool keeps = old != nullptr && !old->children.empty();
  const std::string inner =
      keeps ? margin_of(text, old->children[0]) : margin + (margin.empty() ? "" : "  ");
  std::vector<TextEdit> edits;
  std::string added;
  for (const auto& [tag, element] : elements) {
    if (const XmlElement* own = keeps ? old->child(tag) : nullptr) {
      edits.push_back({own->begin - old->content, own->end - old->content, element});
    } else {
      added += inner + element;
    }
  }
  return "<inertial>" + added +
         (keeps ? edited(text.substr(old->content, old->end - old->content), edits)
                : margin + "</inertial>");
}

/// It keeps the `old` one's other attributes.
std::string dynamics_text(const ilr::detail::DescribedJoint& joint, const XmlElement* old) {
  std::string text = "<dynamics" + attribute_text("damping", urdf_number(joint.damping)) +
                     attribute_text("friction", urdf_number(joint.friction));
  for (std::size_t k = 0; old != nullptr && k < old->attributes.size(); ++k) {
    const auto& [key, value] = old->attributes[k];
    text += key == "damping" || key == "friction" ? "" : attribute_text(key, value);
  }
  return text + "/>";
}

}  // namespace

RewrittenUrdf rewritten(const Description& description,
                        const std::vector<ilr::detail::DescribedJoint>& joints) {
  const Robot& robot = description.robot();
  const std::vector<Mounting> places = description.mountings();
  double least_mass = 0;
  for (const ilr::detail::DescribedJoint& joint : joints) {
    least_mass += least_mass_share * joint.body.mass;
  }
  const auto made_solid = [&](const RobotPart& part, Body body) {
    const bool moves = part.motion != RobotPart::Motion::fixed;
    body.mass = std::max(body.mass, moves ? least_mass : 0);
    return body.mass > 0 ? ilr::detail::thickened(body, least_radius) : Body();
  };
  std::vector<Body> bodies;
  bodies.reserve(places.size());
  for (const RobotPart& part : robot.parts) {
    bodies.push_back(made_solid(part, part.body));
  }
  const XmlElement root = outline_of(robot.text);
  std::vector<TextEdit> edits;
  for (int j = 0; j < ilr::detail::size_of(joints); ++j) {
    share_out(joints[j].body, j, places, bodies);
    edits.push_back(
        with_child(robot.text, *root.child("joint", robot.parts[description.arm().parts[j]].joint),
                   "dynamics", [&](const std::string& /*margin*/, const XmlElement* old) {
                     return dynamics_text(joints[j], old);
                   }));
  }
  RewrittenUrdf result;
  for (std::size_t k = 0; k < places.size(); ++k) {
    const RobotPart& part = robot.parts[k];
    const Body body = made_solid(part, bodies[k]);
    result.mass += body.mass;
    result.original_mass += part.body.mass;
    if (body.mass > 0) {
      edits.push_back(with_child(robot.text, *root.child("link", part.link), "inertial",
                                 [&](const std::string& margin, const XmlElement* old) {
                                   return inertial_text(body, robot.text, margin, old);
                                 }));
    }
  }
  result.text = edited(robot.text, edits);
  return result;
}

}  // namespace cli
