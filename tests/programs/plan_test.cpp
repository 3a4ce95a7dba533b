// ilr plan: its limits from a file or a URDF, and what it writes.

#include <ilr/io/table.hpp>
#include <ilr/plan/plan.hpp>

#include "support/urdf.hpp"

namespace test {

class Plan : public Shell {
 public:
  static constexpr const char* header = "joint,low,high,speed,acceleration,start\n";

  int plan(const std::string& limits, const std::string& options = "") {
    scratch.write("limits.csv", limits);
    return run("ilr plan --limits limits.csv --seconds 2 --rate 50 -o motion.csv " + options);
  }
};

TEST_F(Plan, WritesTheLibrarysMotionWithAHeaderAndWarnsOfCollisions) {
  ASSERT_EQ(plan("# Our arm\nstart;Joint;speed;low;high;acceleration;torque;colour\n"
                 "0,5;base;1,5;-1;2;6;;red\n-1;elbow;2;-2;1;4;30;blue\n",
                 "--seed 7"),
            0)
      << err;
  const ilr::Table motion = ilr::read_table(scratch / "motion.csv");
  EXPECT_THAT(motion.names,
              testing::ElementsAre("time", "base_position", "elbow_position", "base_velocity",
                                   "elbow_velocity", "base_acceleration", "elbow_acceleration"));
  const ilr::PlannedMotion expected =
      ilr::plan_motion({{-1, 2, 1.5, 6, 0.5}, {-2, 1, 2, 4, -1}}, 2, {50, 7});
  EXPECT_EQ(distance(motion.values.col(0), expected.time), 0);
  EXPECT_EQ(distance(motion.values.rightCols(6), expected.states), 0);
  EXPECT_THAT(out, testing::ContainsRegex("removed\nbase .*%\nelbow .*%\n"));
  EXPECT_THAT(out, HasSubstr("NOT checked for collisions"));
  EXPECT_THAT(err, HasSubstr("no torque was checked"));
  EXPECT_THAT(err, HasSubstr("the column 'colour' is no limit"));
}

TEST_F(Plan, BadLimitsAreNamedAndNothingIsWritten) {
  const std::string good = "elbow,-1,1,1,5,0\n";
  for (const auto& [limits, says] : std::vector<std::pair<std::string, std::string>>{
           {good, "it needs the header joint,low,high"},
           {header, "limits.csv"},
           {"joint,low,high,speed\nelbow,-1,1,1\n", "no limit is guessed: acceleration, start"},
           {header + good + "wrist,-1,1,,5,0\n", "no limit is guessed: speed (of wrist)"},
           {header + good + "wrist,-1,1,inf,5,0\n", "line 3, column 4 (speed): 'inf' is not"},
           {header + good + "wrist,-1,1\n" + "hand,-1,1,1,5,0\n", "line 3, column 4"},
           {header + ("base,TBD,TBD,TBD,5,0\n" + good), "it has the row base, TBD, TBD"},
           {header + ("base,,,,,\n" + good), "line 2: this row is no joint's name"},
           {header + good + "elbow,0,1,1,5,0\n", "each joint needs a name of its own"},
           {header + good + "wrist,1,-1,1,5,0\n", "joint 'wrist': low must be below high"},
           {header + good + "wrist,1,2,1,5,0\n", "joint 'wrist': start must be between"}}) {
    EXPECT_EQ(plan(limits), 1) << limits;
    EXPECT_THAT(err, HasSubstr(says));
  }
  EXPECT_EQ(run("ilr plan --seconds 5 -o motion.csv"), 2);
  EXPECT_EQ(run("ilr plan --limits limits.csv --seconds 1 -o motion.csv"), 2);
  EXPECT_EQ(run("ilr plan --limits limits.csv --seconds 5 -o limits.csv"), 2);
  EXPECT_FALSE(std::filesystem::exists(scratch / "motion.csv"));
}

class PlanForUrdf : public Urdf {
 public:
  /// Gives each joint a range of ±1, a speed of 1.5 and this effort.
  void write_limited(const std::string& effort) const {
    std::string text = robot(text_of(""));
    for (std::size_t at = 0; (at = text.find("'continuous'>")) != std::string::npos;) {
      text.replace(at, 13,
                   "'revolute'><limit lower='-2' upper='1' velocity='1.5' effort='" + effort +
                       "'/><safety_controller k_velocity='1' soft_lower_limit='-1' "
                       "soft_upper_limit='3'/>");
    }
    scratch.write("limited.urdf", text);
  }

  int plan(const std::string& options) { return run("ilr plan --seconds 4 -o m.csv " + options); }
  [[nodiscard]] RowMatrix motion() const { return ilr::read_table(scratch / "m.csv").values; }
};

TEST_F(PlanForUrdf, TakesItsLimitsAndAsksForTheRest) {
  write_limited("500");
  EXPECT_EQ(plan("--urdf limited.urdf"), 1);
  EXPECT_THAT(err, HasSubstr("no limit is guessed: acceleration, start."));
  EXPECT_EQ(plan("--urdf arm.urdf --acceleration 5 --start 0,0,0"), 1);
  EXPECT_THAT(err, HasSubstr("no limit is guessed: low, high, speed."));
  EXPECT_EQ(plan("--urdf limited.urdf --acceleration 5 --start 0"), 2);

  ASSERT_EQ(plan("--urdf limited.urdf --acceleration 5 --start -0.5,0,1"), 0) << err;
  EXPECT_EQ(distance(motion().row(0).segment(1, 3).transpose(), vec({-0.5, 0, 1})), 0);
  EXPECT_LE(motion().middleCols(1, 3).cwiseAbs().maxCoeff(), 1);
  EXPECT_NEAR(motion().middleCols(4, 3).cwiseAbs().maxCoeff(), 1.4, 0.1);
  EXPECT_THAT(err, testing::Not(HasSubstr("warning")));

  scratch.write("rest.csv",
                "joint,acceleration,start,high\ndip,5,0.3,\nswing,5,0,0.2\nboom,5,0,\n");
  ASSERT_EQ(plan("--urdf limited.urdf --limits rest.csv"), 0) << err;
  EXPECT_EQ(motion()(0, 3), 0.3);
  EXPECT_LE(motion().col(1).maxCoeff(), 0.2);
  scratch.write("rest.csv", "joint,acceleration,start,low\nswing,5,0,-3\nboom,5,0,\ndip,5,0,\n");
  EXPECT_EQ(plan("--urdf limited.urdf --limits rest.csv"), 1);
  EXPECT_THAT(err, HasSubstr("joint 'swing': low is -3, which is beyond the URDF's -1"));
  scratch.write("rest.csv", "joint,acceleration,start\nswing,5,0\nboom,5,0\n");
  EXPECT_EQ(plan("--urdf limited.urdf --limits rest.csv"), 1);
  EXPECT_THAT(err, HasSubstr("has the joints swing, boom, but limited.urdf has swing, boom, dip"));
}

TEST_F(PlanForUrdf, AModelsJointsAreMatchedByNameAndItsTorquesLimitedInTheirOwnUnits) {
  ASSERT_EQ(run("ilr learn log.csv -o arm.ilr"), 0) << err;
  const std::string others = "swing,-1,1,1,5,0.1\nboom,-1,1,1,5,0.2\n";
  scratch.write("limits.csv", Plan::header + ("dip,-1,1,1,5,0.3\n" + others));
  ASSERT_EQ(plan("--model arm.ilr --limits limits.csv && ilr predict arm.ilr m.csv"), 0) << err;
  EXPECT_EQ(distance(motion().row(0).segment(1, 3).transpose(), vec({0.1, 0.2, 0.3})), 0);
  scratch.write("limits.csv", Plan::header + ("tip,-1,1,1,5,0.3\n" + others));
  EXPECT_EQ(plan("--model arm.ilr --limits limits.csv"), 1);
  EXPECT_THAT(err, HasSubstr("has the joints tip, swing, boom, but arm.ilr has swing/position"));
  scratch.write("limits.csv", Plan::header + others + "tip,-170,170,50,200,0\n");
  ASSERT_EQ(plan("--model arm.ilr --limits limits.csv"), 0) << err;
  EXPECT_THAT(err, HasSubstr("its rows are taken in order"));
  EXPECT_THAT(err, HasSubstr("they must be in the same units"));

  const std::string described = " --urdf limited.urdf --acceleration 5 --start 0,0,0";
  write_limited("0.01");
  EXPECT_EQ(plan("--model arm.ilr" + described), 1);
  EXPECT_THAT(err, HasSubstr("of its torque limit, with the model's error bars"));
  write_limited("500");
  EXPECT_EQ(plan("--model arm.ilr" + described), 0) << err;
  write_log("amps.csv", "", {0, 1, 2}, "current");
  ASSERT_EQ(run("ilr learn amps.csv -o amps.ilr"), 0) << err;
  EXPECT_EQ(plan("--model amps.ilr" + described), 1);
  EXPECT_THAT(err, HasSubstr("seem to be motor currents"));
  rows.leftCols(n) *= 180 / M_PI;
  write_log("degrees.csv", "", {0, 1, 2});
  ASSERT_EQ(run("ilr learn degrees.csv -o degrees.ilr"), 0) << err;
  EXPECT_EQ(plan("--model degrees.ilr" + described), 1);
  EXPECT_THAT(err, HasSubstr("it is not in the radians or metres of limited.urdf"));
}

}  // namespace test
