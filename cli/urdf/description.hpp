#pragma once

#include <ilr/arm/findings.hpp>
#include <ilr/predict.hpp>
#include <optional>
#include <string>
#include <vector>

#include "cli/log.hpp"
#include "cli/urdf/matching.hpp"

namespace cli {

/// Where a robot's part lies while all joints but an arm's are held.
struct Mounting {
  int link = -1;  ///< Of the arm, with which it moves. −1 is the base.
  ilr::detail::Pose pose{Eigen::Matrix3d::Identity(), Eigen::Vector3d::Zero()};
};

/// A URDF file, and the arm in it that a log has.
class Description {
 public:
  /// `tip` is a link, or empty.
  Description(const std::string& path, std::string tip);

  /// The places of the arm's joints among `labels`, from its base, or none if the names do not show
  /// them. That chooses the arm.
  std::vector<int> pick(const std::vector<std::string>& labels);

  /// Whether `pick` would find an arm.
  [[nodiscard]] bool describes(const std::vector<std::string>& labels) const;

  /// Chooses the arm of prepared rows, unless that is done, and gives them its joints and order.
  /// Later rows must have the same columns.
  void arrange(Log& log);

  /// Chooses the arm that a model has. Throws unless the model has its joints in their order.
  void choose_for(const ilr::Predictor<>& model);

  /// Chooses the arm that ends at the tip, or else the longest without a gripper.
  void choose_likeliest();

  // These need a chosen arm.

  [[nodiscard]] ilr::Chain chain() const;
  /// For each part of the robot.
  [[nodiscard]] std::vector<Mounting> mountings() const;
  /// A sentence for each way in which a log disagrees with the file.
  [[nodiscard]] std::vector<std::string> faults(const ilr::DescriptionFindings& findings) const;
  [[nodiscard]] const JointMatch& arm() const { return arm_; }

  [[nodiscard]] const Robot& robot() const { return robot_; }

 private:
  void choose(JointMatch arm, const std::vector<std::string>& labels);
  void tell_arm(const std::string& how, const std::string& more) const;

  Robot robot_;
  std::string tip_;
  JointMatch arm_;
  bool picks_rows_ = false;  ///< Whether `arrange` chose it, from rows that have all joints still.
};

}  // namespace cli
