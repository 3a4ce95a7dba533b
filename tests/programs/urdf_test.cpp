// Reading a URDF for a log, and what the program says of a possible arm.

#include "support/urdf.hpp"

#include <ilr/predict.hpp>

#include "support/dynamics.hpp"

namespace test {

using testing::AllOf;
using testing::Not;
using testing::StartsWith;

constexpr const char* in_order = "swing/position,boom/position,dip/position,swing/position_";

TEST_F(Urdf, JointsAreMatchedByNameWhateverElseEitherSideHas) {
  const std::string limit = "<limit lower='0.1' upper='0.4' effort='1' velocity='1'/>";
  scratch.write(
      "all.urdf",
      robot("<link name='hull'/><link name='deck'/><link name='ram'/><link name='tooth'/>" +
            joint("afloat", "floating", "base", "hull") +
            joint("column", "prismatic", "hull", "deck", limit) + text_of("", "deck") +
            joint("piston", "continuous", "swing_link", "ram", "<mimic joint='boom'/>") +
            joint("claw", "continuous", "dip_link", "tooth")));
  write_log("mixed.csv", "", {2, 3, 1, 0});
  for (const char* options : {"", " --joints 3", " --positions '*/position'"}) {
    ASSERT_EQ(run(std::string("ilr prepare mixed.csv --urdf all.urdf") + options), 0) << err;
    EXPECT_THAT(out, StartsWith(in_order));
    EXPECT_THAT(err,
                HasSubstr("all.urdf: the arm is swing, boom, dip, matched by name; held still: "
                          "afloat, column, piston (which mimics boom), claw; left out of the "
                          "log: fan/position\n"));
  }
  for (const char* option : {"", " --stream"}) {
    ASSERT_EQ(
        run(std::string("ilr prepare mixed.csv -o rows.csv 2>said && ilr fit rows.csv --inputs "
                        "12 --urdf all.urdf -o m") +
            option + " && ilr score m rows.csv --json"),
        0)
        << err;
    EXPECT_THAT(err, AllOf(HasSubstr("9 inputs"), Not(HasSubstr("warning"))));
    EXPECT_LT(json("nmse"), 1e-3);
  }
}

TEST_F(Urdf, OfTwoArmsTheLogsIsTakenAndTheOtherRefused) {
  scratch.write("two.urdf", robot(text_of("port_") + text_of("starboard_")));
  write_log("one.csv", "starboard_", {1, 0, 2});
  ASSERT_EQ(run("ilr prepare one.csv --urdf two.urdf"), 0) << err;
  EXPECT_THAT(out, StartsWith("starboard_swing/position,starboard_boom/position,"));
  EXPECT_EQ(run("ilr learn one.csv --urdf two.urdf --tip port_dip_link -o m"), 1);
  EXPECT_THAT(err,
              AllOf(HasSubstr("port_swing, port_boom, port_dip"), HasSubstr("starboard_dip/")));
  // The log's names may be shorter than the file's.
  write_log("short.csv", "", {1, 0, 2});
  ASSERT_EQ(run("ilr prepare short.csv --urdf two.urdf --tip port_dip_link"), 0) << err;
  EXPECT_THAT(out, StartsWith(in_order));
}

TEST_F(Urdf, WhatIsNoUsableUrdfIsRefusedWithItsCause) {
  for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
           {"<mujoco><worldbody/></mujoco>", "MJCF"},
           {"<sdf version='1.7'/>", "SDF"},
           {robot("<xacro:digger on='base'/>"), "a xacro file must be expanded"},
           {robot("<link name='a'/>" + joint("stiff", "revolute", "base", "a")),
            "'stiff' has no <limit>"},
           {robot(""), "no joint that moves"},
           {"<robot name='a'>\n<link>\n</robot>", "line 3 is no XML"}}) {
    scratch.write("bad.urdf", text);
    EXPECT_EQ(run("ilr learn log.csv --urdf bad.urdf -o m"), 1);
    EXPECT_THAT(err, AllOf(StartsWith("ilr: bad.urdf: "), HasSubstr(cause)));
  }
}

TEST_F(Urdf, EachFaultIsNamedWithTheFile) {
  links[0].rotation = Eigen::AngleAxisd(M_PI / 2, Eigen::Vector3d::UnitX()) * links[0].rotation;
  links[1].axis *= -1;
  links[2].mass = 12345;
  std::string text = text_of("");
  scratch.write("odd.urdf", robot(text.replace(text.find("12345"), 5, "${heavy}")));
  ASSERT_EQ(run("ilr learn log.csv --urdf odd.urdf -o m --report m.html"), 0) << err;
  EXPECT_THAT(err, AllOf(HasSubstr("odd.urdf: the mass or inertia of the link dip_link"),
                         HasSubstr("overrules odd.urdf: gravity points along (0, 1, 0)"),
                         HasSubstr("overrules odd.urdf: the joint boom counts in the opposite"),
                         Not(HasSubstr("Error"))));
  EXPECT_THAT(contents(scratch / "m.html"),
              AllOf(HasSubstr("the joint boom counts"), HasSubstr("The physically possible arm")));
}

TEST_F(Urdf, WithoutOneAnIdleStrangerAndAFarClockSpoilNothing) {
  Mat table(rows.rows(), 10);
  table << Vec::LinSpaced(2000, 0, 19.99), rows.col(1), Vec::Ones(2000), rows.col(0), rows.col(2),
      rows.col(10), rows.col(10), rows.col(9), rows.col(11), Vec::LinSpaced(2000, 500, 519.99);
  write("words.csv",
        "time,elbow/q,lamp/q,shoulder/q,wrist/q,elbow/tau,lamp/tau,shoulder/tau,wrist/tau,q_time\n",
        table);
  ASSERT_EQ(run("ilr prepare words.csv"), 0) << err;
  EXPECT_THAT(out, StartsWith("shoulder/q,elbow/q,wrist/q,shoulder/q_velocity"));
  EXPECT_THAT(err, AllOf(HasSubstr("lamp/q never moved"), HasSubstr("clock: time")));
}

TEST_F(Urdf, TheMassMatrixFollowsAllOtherColumnsAndTheExampleRuns) {
  write("rows.csv", "", rows);
  ASSERT_EQ(run("ilr fit rows.csv --inputs 9 -o m && ilr export m -o small && "
                "ilr predict small rows.csv --mass-matrix --trust"),
            0)
      << err;
  const ilr::Table table = ilr::read_table(scratch / "out");
  ASSERT_EQ(table.names.size(), 16);
  EXPECT_EQ(table.names[6] + ' ' + table.names[8], "trust mass_1_2");
  EXPECT_EQ(distance(table.values.row(9).tail(9).reshaped(n, n),
                     mass_at(ilr::load_predictor(scratch / "m").dynamics(), rows.row(9).head(n))),
            0);
  ASSERT_EQ(run("ilr info small --json"), 0) << err;
  EXPECT_NEAR(json("error_ratio"), 1.05, 0.05);
  ASSERT_EQ(run("ilr score small rows.csv --json"), 0) << err;
  EXPECT_NEAR(json("dynamics_mse") / json("mse"), 1.05, 0.1);
  // A critically damped spring has 0.1 · (1 + 10 t) · exp(−10 t) to go.
  ASSERT_EQ(run("ilr_computed_torque small 100"), 0) << err;
  EXPECT_THAT(out, HasSubstr("0.2 s: 0.040"));

  const std::string older = " '" + fixture("format_2.ilr") + "' ";
  for (const std::string& command :
       {"ilr predict" + older + "rows.csv --mass-matrix", "ilr_computed_torque" + older + "1",
        "ilr export" + older + "--as urdf --urdf arm.urdf -o new.urdf"}) {
    EXPECT_EQ(run(command), 1);
    EXPECT_THAT(err, HasSubstr("the model has no dynamics"));
  }
}

TEST_F(Urdf, ContactsAreFoundInALogWhoseJointsComeInAnotherOrder) {
  rows = arm.measured(arm.log({1, 0, 1, 1000}));
  rows.col(3 * n + 1).segment(400, 100).array() -= 20 * arm.noise()[1];
  write_log("pushed.csv", "", {2, 0, 1});
  ASSERT_EQ(run("ilr learn log.csv -o m >said && ilr contacts m log.csv pushed.csv"), 0) << err;
  const ilr::Table table = ilr::read_table(scratch / "out");
  ASSERT_EQ(table.values.rows(), 1);
  EXPECT_EQ(table.names[4], "external_boom/effort");
  EXPECT_LT(distance(table.values.leftCols(2), vec({4, 5}).transpose()), 0.1);
  EXPECT_NEAR(table.values(0, 4) / arm.noise()[1], 20, 3);
  EXPECT_EQ(table.values(0, 6), 2);
}

TEST_F(Urdf, NoneIsWrittenOverTheOriginalOrInOtherUnitsThanKilograms) {
  const std::string exporting = " && ilr export m --as urdf -o new.urdf --urdf ";
  std::swap(links[1].axis, links[2].axis);
  scratch.write("other.urdf", robot(text_of("")));
  EXPECT_EQ(run("ilr learn log.csv --urdf other.urdf -o m" + exporting + "other.urdf"), 1);
  EXPECT_THAT(err, HasSubstr("the log overrules the geometry of other.urdf"));
  EXPECT_EQ(run("ilr export m --as urdf --urdf arm.urdf -o ./arm.urdf"), 2);
  EXPECT_EQ(run("ilr export m --as urdf -o new.urdf"), 2);
  EXPECT_EQ(run("ilr export m --urdf arm.urdf -o new.urdf"), 2);
  write_log("named.csv", "", {0, 1, 2}, "current");
  rows.rightCols(n) *= vec({0.1, 0.12, 0.14}).asDiagonal();
  write_log("scaled.csv", "", {0, 1, 2});
  for (const char* log : {"named.csv", "scaled.csv"}) {
    EXPECT_EQ(run(std::string("ilr learn --urdf arm.urdf -o m ") + log + exporting + "arm.urdf"),
              1);
    EXPECT_THAT(err, HasSubstr("seem to be motor currents")) << log;
  }
  EXPECT_FALSE(std::filesystem::exists(scratch / "new.urdf"));
}

}  // namespace test
