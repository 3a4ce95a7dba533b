// Written URDF files, as MuJoCo reads them.

#include <mujoco/mujoco.h>

#include <array>
#include <memory>

#include "support/tasks.hpp"
#include "support/urdf.hpp"

namespace test {

/// The text without each element of that name.
std::string without_elements(std::string text, const std::string& name) {
  for (std::size_t at = 0; (at = text.find('<' + name, at)) != std::string::npos;) {
    const std::size_t tag_end = text.find('>', at);
    const std::size_t end =
        text[tag_end - 1] == '/' ? tag_end : text.find("</" + name, at) + name.size() + 2;
    text.erase(at, end + 1 - at);
  }
  return text;
}

/// The torques of rows (q, qd, qdd, …) with the file's friction, for its first joints. Any others
/// stand at 0. The meshes are not at hand, so it leaves out all shapes.
RowMatrix mujoco_torques(const std::string& path, const RowMatrix& rows, bool is_written = true) {
  const Scratch scratch;
  std::string text = without_elements(without_elements(contents(path), "visual"), "collision");
  if (!is_written) {
    text.insert(
        text.rfind("</robot>"),
        "<mujoco><compiler balanceinertia='true' boundmass='1e-6' boundinertia='1e-9'/></mujoco>");
  }
  // The LWR4+'s file places its base twice.
  const std::string placed = R"(xyz="-0.25 0 1"/>)";
  if (const std::size_t at = text.find(placed); at != std::string::npos) {
    text.erase(at + placed.size(), text.find("<parent", at) - at - placed.size());
  }
  std::array<char, 500> said{};
  const std::unique_ptr<mjModel, decltype(&mj_deleteModel)> model(
      mj_loadXML(scratch.write("robot.urdf", text).c_str(), nullptr, said.data(), said.size()),
      &mj_deleteModel);
  EXPECT_STREQ(said.data(), "") << path;
  const Index n = rows.cols() / 4;
  RowMatrix torques = RowMatrix::Constant(rows.rows(), n, NAN);
  const std::unique_ptr<mjData, decltype(&mj_deleteData)> data(
      model ? mj_makeData(model.get()) : nullptr, &mj_deleteData);
  for (Index i = 0; data && i < rows.rows(); ++i) {
    std::copy_n(&rows(i, 0), n, data->qpos);
    std::copy_n(&rows(i, n), n, data->qvel);
    std::copy_n(&rows(i, 2 * n), n, data->qacc);
    mj_fwdPosition(model.get(), data.get());
    mj_fwdVelocity(model.get(), data.get());
    mj_rne(model.get(), data.get(), 1, data->qfrc_inverse);
    for (Index j = 0; j < n; ++j) {
      const double speed = rows(i, n + j);
      torques(i, j) = data->qfrc_inverse[j] + model->dof_damping[j] * speed +
                      model->dof_frictionloss[j] * ((speed > 0 ? 1 : 0) - (speed < 0 ? 1 : 0));
    }
  }
  return torques;
}

TEST_F(Urdf, MassesThatAreFarOffAreMendedAndNothingElseChanges) {
  links[0].mass *= 3;
  links[1].mass /= 4;
  links[1].inertia = Eigen::Vector3d(1, 0.1, 0.1).asDiagonal();
  links[2].centre_of_mass *= -1;
  const std::string extras =
      "<!-- A tool's <inertial> -->\r\n<link name='tool'><inertial><!-- kept --><mass value='0.7'/>"
      "<origin rpy='0 1 0'/><inertia ixx='.01' ixy='0' ixz='0' iyy='.02' iyz='0' izz='.02'/>"
      "</inertial ></link><link name='tooth'></link><gazebo note='a > b'><unknown/></gazebo>" +
      joint("plate", "fixed", "dip_link", "tool", "<origin xyz='0.1 0 0' rpy='1 0 0'/>") +
      joint("claw", "continuous", "tool", "tooth");
  std::string original = robot(text_of("") + extras);
  original.insert(original.find("<axis"), "<dynamics damping='9' stiffness='a&amp;b'/>");
  scratch.write("off.urdf", original);
  RowMatrix poses = arm.log({1, 1, 1, 1000});
  poses.middleCols(n, 2 * n).setZero();
  for (Index i = 0; i < poses.rows(); ++i) {
    poses.row(i).tail(n) = arm.chain().torque(poses.row(i).head(3 * n).transpose());
  }
  for (const char* making : {"ilr learn log.csv --urdf off.urdf -o m",
                             "ilr learn log.csv -o whole && ilr export whole -o m"}) {
    ASSERT_EQ(run(making + std::string(" && ilr export m --as urdf --urdf off.urdf -o new.urdf")),
              0)
        << err;
    EXPECT_THAT(out, testing::AllOf(HasSubstr("rotor inertia"), HasSubstr("kg in the original")));
    const double error = (mujoco_torques(scratch / "new.urdf", poses) - poses.rightCols(n)).norm() /
                         poses.rightCols(n).norm();
    std::cout << "The gravity torque is off by " << error << '\n';
    EXPECT_LT(error, 0.01);
    EXPECT_LT((mujoco_torques(scratch / "new.urdf", rows) - rows.rightCols(n)).norm(),
              0.05 * rows.rightCols(n).norm());
  }
  const std::string written = contents(scratch / "new.urdf");
  EXPECT_THAT(written, testing::AllOf(HasSubstr("<!-- kept --><mass value=\""),
                                      HasSubstr(R"( stiffness="a&#38;b"/>)"),
                                      testing::Not(HasSubstr("rpy='0 1 0'"))));
  const auto rest_of = [](std::string text) {
    text.replace(text.find("tool's <inertial>"), 17, "");
    if (const std::size_t at = text.find("</inertial >"); at != std::string::npos) {
      text.erase(at + 10, 1);
    }
    text = without_elements(without_elements(text, "inertial"), "dynamics");
    for (std::size_t at = 0; (at = text.find("\n    \n")) != std::string::npos;) {
      text.erase(at, 5);
    }
    return text;
  };
  EXPECT_EQ(rest_of(written), rest_of(original));
  EXPECT_EQ(contents(scratch / "off.urdf"), original);
}

TEST_F(Urdf, WhatTheLogCannotShowStaysAsItWas) {
  // A first link that turns about the vertical shows only one moment of inertia.
  links[0] = {ilr::JointType::revolute,
              Eigen::Matrix3d::Identity(),
              {0, 0, 0},
              {0, 0, 1},
              7,
              {0, 0, 0.25},
              0.05 * Eigen::Matrix3d::Identity()};
  const ilr::Chain upright(links);
  for (Index i = 0; i < rows.rows(); ++i) {
    const Vec x = rows.row(i).head(3 * n);
    rows.row(i).tail(n) += upright.torque(x) - arm.chain().torque(x);
  }
  write_log("log.csv", "", {0, 1, 2});
  scratch.write("arm.urdf", robot(text_of("")));
  ASSERT_EQ(run("ilr learn log.csv -o m && ilr export m --as urdf --urdf arm.urdf -o new.urdf"), 0)
      << err;
  const std::string written = contents(scratch / "new.urdf");
  EXPECT_NEAR(std::stod(written.substr(written.find("<mass value=\"") + 13)), 7, 0.07);
}

class RealUrdfs : public Shell, public testing::WithParamInterface<const char*> {};

TEST_P(RealUrdfs, TheWrittenOnePredictsBetterThanTheOriginal) {
  if (data_folder().empty()) {
    GTEST_SKIP() << "ILR_DATA_DIR is not set";
  }
  const std::string folder = data_folder() + '/' + GetParam();
  const RowMatrix test = ilr::read_table(folder + "/test.csv").values;
  const Index n = test.cols() / 4;
  const std::string original_file = " --urdf '" + folder + "/robot.urdf'";
  const int status =
      run("ilr fit '" + folder + "/train.csv' -o m --inputs " + std::to_string(3 * n) +
          original_file + " && ilr export m --as urdf -o new.urdf" + original_file);
  if (err.find("cannot read URDF") != std::string::npos) {
    GTEST_SKIP() << "the program was built without urdfdom or pugixml";
  }
  ASSERT_EQ(status, 0) << err;
  EXPECT_THAT(err, testing::Not(HasSubstr("arning")));
  const auto mse_of = [&](const std::string& path, bool is_written) {
    return (mujoco_torques(path, test, is_written) - test.rightCols(n)).array().square().mean();
  };
  const double written = mse_of(scratch / "new.urdf", true);
  const double original = mse_of(folder + "/robot.urdf", false);
  ASSERT_EQ(run("ilr score m --json '" + folder + "/test.csv'"), 0) << err;
  std::cout << GetParam() << ": the written file has an MSE of " << written << ", the original "
            << original << ", and the model " << json("mse") << '\n';
  EXPECT_LT(written, original);
}

INSTANTIATE_TEST_SUITE_P(RealLogs, RealUrdfs, testing::Values("panda", "lwr4", "tx40"));

}  // namespace test
