#pragma once

#include "support/chains.hpp"
#include "support/shell.hpp"

namespace test {

/// A simulated arm of three joints, its raw log `log.csv`, and URDF files for it.
class Urdf : public Shell {
 public:
  static constexpr Index n = 3;
  const std::vector<std::string> names{"swing", "boom", "dip"};

  void SetUp() override {
    // A URDF has gravity along −z.
    links[0].rotation =
        Eigen::Quaterniond::FromTwoVectors(arm.chain().gravity(), -Eigen::Vector3d::UnitZ()) *
        links[0].rotation;
    scratch.write("arm.urdf", robot(text_of("")));
    write_log("log.csv", "", {0, 1, 2});
    if (run("ilr prepare log.csv --urdf arm.urdf") != 0) {
      ASSERT_THAT(err, HasSubstr("cannot read URDF"));
      GTEST_SKIP() << "the program was built without urdfdom or pugixml";
    }
  }

  static std::string robot(const std::string& inside) {
    return "<?xml version='1.0'?>\n<robot name='digger'>\n  <link name='base'/>\n" + inside +
           "</robot>\n";
  }

  static std::string joint(const std::string& name, const std::string& type,
                           const std::string& parent, const std::string& child,
                           const std::string& inside = "") {
    return "  <joint name='" + name + "' type='" + type + "'>\n    <parent link='" + parent +
           "'/><child link='" + child + "'/>" + inside + "\n  </joint>\n";
  }

  /// Of `links`, with a `prefix` before each name.
  [[nodiscard]] std::string text_of(const std::string& prefix, std::string parent = "base") const {
    std::ostringstream text;
    text.precision(17);
    for (Index j = 0; j < n; ++j) {
      const ilr::Link& link = links[j];
      const Eigen::Matrix3d& i = link.inertia;
      const Eigen::Matrix3d& r = link.rotation;
      const std::string child = prefix + names[j] + "_link";
      std::ostringstream place;
      place.precision(17);
      place << "<origin xyz='" << link.origin.transpose() << "' rpy='"
            << std::atan2(r(2, 1), r(2, 2)) << ' ' << -std::asin(r(2, 0)) << ' '
            << std::atan2(r(1, 0), r(0, 0)) << "'/><axis xyz='"
            << link.axis.normalized().transpose() << "'/>";
      text << "  <link name='" << child << "'>\n    <inertial>\n      <origin xyz='"
           << link.centre_of_mass.transpose() << "'/>\n      <mass value='" << link.mass
           << "'/>\n      <inertia ixx='" << i(0, 0) << "' ixy='" << i(0, 1) << "' ixz='" << i(0, 2)
           << "' iyy='" << i(1, 1) << "' iyz='" << i(1, 2) << "' izz='" << i(2, 2)
           << "'/>\n    </inertial>\n  </link>\n"
           << joint(prefix + names[j], "continuous", parent, child, place.str());
      parent = child;
    }
    return text.str();
  }

  /// With these `joints` in this order. Any beyond the arm's own is a fan that turns by itself.
  void write_log(const std::string& file, const std::string& prefix, const std::vector<int>& joints,
                 const std::string& torque = "effort") const {
    const Index count = ilr::detail::size_of(joints);
    Mat table(rows.rows(), 1 + 2 * count);
    table.col(0) = Vec::LinSpaced(rows.rows(), 0, static_cast<double>(rows.rows() - 1) / 100);
    std::string header = "time";
    for (Index k = 0; k < 2 * count; ++k) {
      const int j = joints[k % count];
      header += ',' + (j < n ? prefix + names[j] : "fan") + '/' + (k < count ? "position" : torque);
      table.col(1 + k) =
          j < n ? Vec(rows.col(k < count ? j : 3 * n + j)) : Vec(table.col(0).array().sin());
    }
    write(file, header + '\n', table);
  }

  SimulatedChain arm{n, 0, -1, 71};
  RowMatrix rows = arm.measured(arm.log({1, 0, 1, 2000}));
  std::vector<ilr::Link> links = arm.chain().links();
};

}  // namespace test
