#include "cli/urdf/description.hpp"

#include <algorithm>
#include <cmath>
#include <ilr/signal/time_unit.hpp>
#include <ilr/signal/track.hpp>
#include <utility>

#include "cli/containers/input.hpp"

namespace cli {
namespace {

using ilr::detail::Pose;
using ilr::detail::size_of;

bool has(const std::vector<int>& items, int item) {
  return std::count(items.begin(), items.end(), item) > 0;
}

/// In its parent's frame.
Pose at_rest(const RobotPart& part) {
  Pose pose = part.pose;
  if (part.motion == RobotPart::Motion::revolute && part.rest != 0) {
    pose.rotation *= Eigen::AngleAxisd(part.rest, part.axis.normalized()).toRotationMatrix();
  } else if (part.motion == RobotPart::Motion::prismatic) {
    pose.origin += pose.rotation * part.axis.normalized() * part.rest;
  }
  return pose;
}

std::string hundredths(double value) {
  return ilr::detail::rounded(std::round(100 * value) / 100 + 0.0, 4);
}

}  // namespace

Description::Description(const std::string& path, std::string tip)
    : robot_(read_robot(path)), tip_(std::move(tip)) {}

std::vector<int> Description::pick(const std::vector<std::string>& labels) {
  const std::optional<JointMatch> match =
      naming(robot_.path, [&] { return match_by_name(robot_, tip_, labels); });
  if (match && arm_.parts.empty()) {
    choose(*match, labels);
  }
  return match ? match->logged : std::vector<int>();
}

bool Description::describes(const std::vector<std::string>& labels) const try {
  return match_by_name(robot_, tip_, labels).has_value();
} catch (const ilr::Error&) {
  return false;
}

void Description::arrange(Log& log) {
  const auto joints = static_cast<int>(log.y.cols());
  ilr::detail::require(log.x.cols() == 3 * log.y.cols(),
                       "an arm needs three inputs (q, qd, qdd) for each torque");
  if (arm_.parts.empty()) {
    const auto& names = log.names.inputs;
    picks_rows_ = !names.empty() && !pick({names.begin(), names.begin() + joints}).empty();
  }
  if (arm_.parts.empty()) {
    choose(naming(robot_.path, [&] { return match_by_order(robot_, tip_, joints); }), {});
  }
  if (picks_rows_) {
    std::vector<ilr::Index> inputs;
    for (const int first : {0, joints, 2 * joints}) {
      for (const int j : arm_.logged) {
        inputs.push_back(first + j);
      }
    }
    const std::vector<ilr::Index> outputs(arm_.logged.begin(), arm_.logged.end());
    log.x = log.x(Eigen::all, inputs).eval();
    log.y = log.y(Eigen::all, outputs).eval();
    ilr::detail::pick(log.names.inputs, inputs);
    ilr::detail::pick(log.names.outputs, outputs);
  }
}

void Description::choose_for(const ilr::Predictor<>& model) {
  Log columns{ilr::RowMatrix(0, model.inputs()), ilr::RowMatrix(0, model.outputs()),
              model.column_names()};
  arrange(columns);
  if (columns.names.outputs != model.column_names().outputs) {
    throw ilr::Error("the model's joints (" + listed(model.column_names().outputs) +
                     ") are not those of " + robot_.path +
                     " in its order; learn it again with --urdf");
  }
}

void Description::choose_likeliest() {
  arm_ = naming(robot_.path, [&] { return match_by_order(robot_, tip_, 0); });
  tell_arm("", "");
}

void Description::tell_arm(const std::string& how, const std::string& more) const {
  std::vector<std::string> held;
  for (int k = 0; k < size_of(robot_.parts); ++k) {
    if (const RobotPart& part = robot_.parts[k];
        part.motion != RobotPart::Motion::fixed && !has(arm_.parts, k)) {
      held.push_back(part.joint +
                     (part.follows.empty() ? "" : " (which mimics " + part.follows + ')'));
    }
  }
  tell(robot_.path, "the arm is " + listed(joint_names(robot_, arm_.parts), 16) + how +
                        (held.empty() ? "" : "; held still: " + listed(held)) + more);
}

void Description::choose(JointMatch arm, const std::vector<std::string>& labels) {
  arm_ = std::move(arm);
  std::vector<std::string> left_out;
  for (int j = 0; j < size_of(labels); ++j) {
    if (!has(arm_.logged, j)) {
      left_out.push_back(labels[j]);
    }
  }
  tell_arm(labels.empty() ? ", matched to the log by order" : ", matched by name",
           left_out.empty() ? "" : "; left out of the log: " + listed(left_out));
}

std::vector<Mounting> Description::mountings() const {
  std::vector<Mounting> result(robot_.parts.size());
  for (int k = 1; k < size_of(result); ++k) {
    const RobotPart& part = robot_.parts[k];
    const auto own = std::find(arm_.parts.begin(), arm_.parts.end(), k);
    result[k] = own != arm_.parts.end()
                    ? Mounting{static_cast<int>(own - arm_.parts.begin())}
                    : Mounting{result[part.parent].link, result[part.parent].pose * at_rest(part)};
  }
  return result;
}

ilr::Chain Description::chain() const {
  const std::vector<Mounting> places = mountings();
  std::vector<ilr::Link> links;
  for (const int k : arm_.parts) {
    Body body;
    for (std::size_t other = 0; other < places.size(); ++other) {
      if (const Mounting& place = places[other]; place.link == places[k].link) {
        body += robot_.parts[other].body.placed(place.pose.rotation, place.pose.origin);
      }
    }
    const RobotPart& part = robot_.parts[k];
    const Pose pose = places[part.parent].pose * part.pose;
    const Eigen::Vector3d centre = body.moment / (body.mass > 0 ? body.mass : 1);
    links.push_back({part.motion == RobotPart::Motion::prismatic ? ilr::JointType::prismatic
                                                                 : ilr::JointType::revolute,
                     pose.rotation, pose.origin, part.axis, body.mass, centre,
                     body.placed(Eigen::Matrix3d::Identity(), -centre)
                         .rotational.selfadjointView<Eigen::Lower>()});
  }
  return naming(robot_.path, [&] { return ilr::Chain(links); });
}

std::vector<std::string> Description::faults(const ilr::DescriptionFindings& findings) const {
  const std::vector<std::string> names = joint_names(robot_, arm_.parts);
  std::vector<std::string> sentences;
  const auto add = [&](const std::string& fault) {
    sentences.push_back("the log overrules " + robot_.path + ": " + fault);
  };
  if (const auto& gravity = findings.gravity) {
    const double tilt = std::atan2(gravity->head<2>().norm(), -gravity->z());
    add("gravity points along (" + hundredths(gravity->normalized().x()) + ", " +
        hundredths(gravity->normalized().y()) + ", " + hundredths(gravity->normalized().z()) +
        ") in its root link, " + ilr::detail::rounded(tilt * 180 / M_PI, 3) +
        " degrees from -z; the base is mounted otherwise");
  }
  for (std::size_t j = 0; j < findings.zeros.size(); ++j) {
    if (findings.zeros[j] != 0) {
      add("the zero of the joint " + names[j] + " is where the log reads " +
          ilr::detail::rounded(findings.zeros[j], 3));
    }
  }
  for (const int j : findings.reversed_joints) {
    add("the joint " + names[j] + " counts in the opposite direction");
  }
  if (findings.wrong_inertias) {
    add("its masses or inertias are far from what the torques show, if those are in N m; look for "
        "placeholders, grams, or a tool that it lacks");
  }
  if (findings.wrong_geometry) {
    add("an arm with other lengths or axes fits far better, so its geometry is not used; is it "
        "this arm's, and are the joints the same?");
  }
  return sentences;
}

}  // namespace cli
