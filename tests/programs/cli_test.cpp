#include <ilr/ilr.hpp>

#include "support/chains.hpp"
#include "support/shell.hpp"
#include "support/tasks.hpp"

namespace test {

class Program : public Shell {
 public:
  void SetUp() override {
    rows << Vec::LinSpaced(600, 0, 1.198), problem.x, problem.y;
    write("plain.csv", "", rows.rightCols(3));
    write("named.csv", "t,a,b,=tau\n", rows);
  }

  Problem problem = curved(600, 2, 1);
  Mat rows{600, 4};
};

TEST_F(Program, FitsPredictsAndScores) {
  ASSERT_EQ(run("ilr fit plain.csv --inputs 2 --output m"), 0) << err;
  EXPECT_EQ(out, "");
  ASSERT_EQ(run("ilr predict m plain.csv"), 0) << err;
  const ilr::Table table = ilr::read_table(scratch / "out");
  EXPECT_THAT(table.names, testing::ElementsAre("mean_y1", "stddev_y1"));
  const std::string with_targets = out;
  ASSERT_EQ(run("cut -d, -f1,2 plain.csv | ilr predict m -"), 0) << err;
  EXPECT_EQ(out, with_targets);
  ASSERT_EQ(run("ilr export m -o small && ilr predict small plain.csv"), 0) << err;
  EXPECT_EQ(out, with_targets);
  EXPECT_EQ(run("ilr export m -o m"), 2);
  ASSERT_EQ(run("ilr score m plain.csv --json --train plain.csv"), 0) << err;
  EXPECT_NEAR(json("mse"), (table.values.col(0) - problem.y).array().square().mean(), 1e-12);
  EXPECT_LT(json("nmse"), 0.02);
  EXPECT_GT(json("components"), 5);
  EXPECT_THAT(err, HasSubstr("600 of 600 test rows duplicate"));
}

TEST_F(Program, InfoSaysWhatAFileHolds) {
  ASSERT_EQ(run("ilr fit named.csv --ignore t --inputs 2 -o m && ilr info m --json"), 0) << err;
  EXPECT_EQ(json("version"), ilr::detail::format_version);
  EXPECT_EQ(json("bytes"), std::filesystem::file_size(scratch / "m"));
  EXPECT_EQ(json("components"), ilr::load_predictor(scratch / "m").components());
  EXPECT_EQ(json("rows"), 600);
  EXPECT_EQ(json("low"), problem.x.col(0).minCoeff());
  EXPECT_EQ(json("high"), problem.x.col(0).maxCoeff());
  EXPECT_THAT(out, testing::AllOf(HasSubstr(R"("can_learn": true, "structure": "none")"),
                                  HasSubstr(R"("outputs": [{"name": "=tau"}])")));
  ASSERT_EQ(run("ilr export m -o small && ilr info small"), 0) << err;
  EXPECT_THAT(out, testing::AllOf(HasSubstr("a predictor alone"), HasSubstr("\n=tau\n"),
                                  testing::ContainsRegex("\nb +-[0-9.]+ +[0-9.]+\n")));
  ASSERT_EQ(run("ilr info --json '" + fixture("format_2.ilr") + "'"), 0) << err;
  EXPECT_EQ(json("version"), 2);
  EXPECT_THAT(out, testing::AllOf(HasSubstr(R"("structure": "arm")"), HasSubstr(R"("low": null)")));
  EXPECT_EQ(run("head -c 200 m >cut && ilr info cut"), 1);
  EXPECT_THAT(err, HasSubstr("cut short"));
  EXPECT_EQ(run("ilr info named.csv"), 1);
}

TEST_F(Program, TakesRowsAsAMotionWhenAskedAndWheneverItScores) {
  const RowMatrix motion = ilr::read_table(fixture("format_6_motion.csv")).values.leftCols(8);
  write("motion.csv", "", motion);
  const std::string model = " '" + fixture("format_6.ilr") + "' ";
  const auto miss = [&](const std::string& flags) {
    EXPECT_EQ(run("ilr predict" + model + "motion.csv" + flags), 0) << err;
    return distance(ilr::read_table(scratch / "out").values.leftCols(2), motion.rightCols(2));
  };
  EXPECT_LT(miss(" --motion"), 1e-4);
  EXPECT_GT(miss(""), 0.1);
  ASSERT_EQ(run("ilr score" + model + "motion.csv --json"), 0) << err;
  EXPECT_LT(json("mse"), 1e-8);
  EXPECT_THAT(out, HasSubstr(R"("as_motion": true)"));
  ASSERT_EQ(run("ilr score" + model + "motion.csv && ilr info" + model), 0) << err;
  EXPECT_THAT(out,
              testing::AllOf(HasSubstr("tested as a motion"), HasSubstr("remembers a motion")));
}

TEST_F(Program, MatchesColumnsByName) {
  ASSERT_EQ(run("ilr fit named.csv --inputs 3 -o m"), 0);
  EXPECT_THAT(err, HasSubstr("column 1 (t) looks like a clock"));
  ASSERT_EQ(run("ilr fit named.csv --ignore t --inputs 2 -o m && ilr predict m named.csv"), 0);
  EXPECT_THAT(err, testing::Not(HasSubstr("clock")));
  const std::string expected = out;
  write("swapped.csv", "b,a\n", problem.x.rowwise().reverse());
  ASSERT_EQ(run("ilr predict m swapped.csv"), 0);
  EXPECT_EQ(out, expected);
  write("lacking.csv", "a,c\n", problem.x);
  EXPECT_EQ(run("ilr predict m lacking.csv"), 1);
  EXPECT_THAT(err, HasSubstr("no column named 'b'"));
}

TEST_F(Program, SplitFilesGiveTheSameModelAsOne) {
  write("x1.csv", "", problem.x.topRows(200));
  write("y1.csv", "", problem.y.topRows(200));
  write("x2.csv", "", problem.x.bottomRows(400));
  write("y2.csv", "", problem.y.bottomRows(400));
  EXPECT_EQ(run("ilr fit plain.csv --inputs 2 -o m && ilr fit x1.csv x2.csv --targets y1.csv "
                "--targets y2.csv -o n && cmp m n"),
            0)
      << err;
  EXPECT_EQ(run("ilr fit x1.csv --targets y2.csv -o n"), 1);
  EXPECT_THAT(err, HasSubstr("x1.csv has 200 rows and y2.csv has 400"));
}

TEST_F(Program, StreamsUpdatesAndEvaluates) {
  ASSERT_EQ(
      run("ilr fit plain.csv --inputs 2 --stream -o m && ilr update m plain.csv --memory 1000"), 0)
      << err;
  EXPECT_THAT(err, HasSubstr("1200 rows"));
  for (const auto& [holdout, count] :
       {std::pair("blocks", 120), std::pair("future", 120), std::pair("interleaved", 60)}) {
    ASSERT_EQ(run(std::string("ilr evaluate plain.csv --inputs 2 --json --holdout ") + holdout), 0)
        << err;
    EXPECT_EQ(json("rows"), count);
    const double own = json("mse");
    out.erase(0, out.find("linear"));
    EXPECT_THAT(json("mse"), testing::AllOf(testing::Gt(5 * own), testing::Lt(1)));
  }
}

TEST_F(Program, AnUpdateNamesADeadSensor) {
  SimulatedChain arm(2, 0, -1, 3);
  write("sound.csv", "", arm.measured(arm.log({})));
  RowMatrix dead = arm.measured(arm.log({}));
  dead.col(7).setZero();
  write("dead.csv", "", dead);
  ASSERT_EQ(run("ilr fit sound.csv --inputs 6 -o m && ilr update m dead.csv --memory 1000"), 0)
      << err;
  EXPECT_THAT(err, HasSubstr("the logged tau2; check its sensor"));
  EXPECT_THAT(err, testing::Not(HasSubstr("the logged tau1")));
}

TEST_F(Program, ADenseLogThatNeverRepeatsItsPathGetsNoWarningOfThat) {
  // Within a few hundred swings, one joint has been near every position at every speed.
  RowMatrix swings = RowMatrix::Zero(30000, 4);
  const Eigen::ArrayXd time = Eigen::ArrayXd::LinSpaced(swings.rows(), 0, 300);
  Random random(1);
  for (int k = 0; k < 20; ++k) {
    const double rate = random.uniform(1, 8);
    const Eigen::ArrayXd angle = rate * time + random.uniform(0, 7);
    swings.col(0).array() += angle.sin() / rate;
    swings.col(1).array() += angle.cos();
    swings.col(2).array() -= angle.sin() * rate;
  }
  swings.col(3) = swings.col(1) + swings.col(2);
  write("dense.csv", "", swings);
  ASSERT_EQ(run("ilr evaluate dense.csv --inputs 3 --structure none --components 20"), 0) << err;
  EXPECT_THAT(err, testing::Not(HasSubstr("repeat")));
}

TEST_F(Program, HoldsOutMotionAndWarnsOfAHoldOutThatRepeatsThePath) {
  // Five laps of a circle, with a target that only memory can predict.
  const Eigen::ArrayXd angle = Eigen::ArrayXd::LinSpaced(2000, 0, 10 * M_PI);
  RowMatrix laps(2000, 3);
  laps << angle.sin(), angle.cos(), (9 * angle).sin();
  write("laps.csv", "", laps);
  ASSERT_EQ(run("ilr evaluate laps.csv --inputs 2 --json"), 0) << err;
  EXPECT_THAT(err, testing::AllOf(HasSubstr("100% of the test rows repeat the path"),
                                  HasSubstr("--holdout motion")));
  EXPECT_LT(json("mse"), 0.01);
  ASSERT_EQ(run("ilr evaluate laps.csv --inputs 2 --json --holdout motion"), 0) << err;
  EXPECT_THAT(err, testing::Not(HasSubstr("repeat")));
  EXPECT_EQ(json("rows"), 400);
  EXPECT_GT(json("mse"), 0.2);
}

TEST_F(Program, PreparesARawLogWithSafeNames) {
  rows.col(1) = rows.col(0).array().square();
  write("raw.csv", "t,a,b,=tau\n", rows);
  ASSERT_EQ(run("ilr prepare raw.csv --positions a --torques =tau"), 0) << err;
  const ilr::Table table = ilr::read_table(scratch / "out");
  EXPECT_THAT(table.names, testing::ElementsAre("a", "a_velocity", "a_acceleration", "'=tau"));
  EXPECT_NEAR(table.values(100, 2), 2, 1e-6);
}

TEST_F(Program, ExitStatusTellsBadDataFromBadUsage) {
  for (const char* usage :
       {"", "fit plain.csv -o m", "fit plain.csv --inputs 0 -o m",
        "fit plain.csv --inputs 2 -o m --preset x", "fit plain.csv --inputs 2 -o plain.csv",
        "score m", "evaluate plain.csv --inputs 2 --holdout random"}) {
    EXPECT_EQ(run(std::string("ilr ") + usage), 2) << usage;
  }
  for (const char* data : {"fit none.csv --inputs 2 -o m", "fit plain.csv --inputs 3 -o m",
                           "predict plain.csv plain.csv"}) {
    EXPECT_EQ(run(std::string("ilr ") + data), 1) << data;
  }
  EXPECT_EQ(run("echo 1,,3 >>plain.csv; ilr fit plain.csv --inputs 2 -o m"), 1);
  EXPECT_THAT(err, HasSubstr("plain.csv, line 601, column 2"));
  EXPECT_EQ(run("ilr fit plain.csv --inputs 2 -o m --skip-bad-rows"), 0);
  EXPECT_THAT(err, HasSubstr("skipped 1 bad rows"));
}

TEST_F(Program, RowsOfWholeNumbersAreClearOnceTheColumnsAreCounted) {
  ASSERT_EQ(run("ilr fit plain.csv --inputs 2 -o m && echo 0,0 | ilr predict m -"), 0) << err;
  const std::string expected = out;
  ASSERT_EQ(run("echo 0.0,0.0 | ilr predict m -"), 0) << err;
  EXPECT_EQ(out, expected);
  ASSERT_EQ(run("seq 40 | sed 's/.*/&,&/' >pairs.csv; ilr fit pairs.csv --inputs 1 -o m"), 0)
      << err;
  // One input, alone or with its target: this really is either.
  EXPECT_EQ(run("echo 1,5 | ilr predict m -"), 1);
  ASSERT_EQ(run("seq 40 >y.csv; ilr fit pairs.csv --inputs 1 --targets y.csv -o m"), 0) << err;
  EXPECT_THAT(err, HasSubstr("1 inputs, 1 outputs"));
}

TEST_F(Program, ReadsLeadingZerosAsDecimal) {
  write("wide.csv", "", Random(1).normal(30, 14));
  ASSERT_EQ(run("ilr fit wide.csv --inputs 012 --components 09 --seed 08 -o m"), 0) << err;
  EXPECT_THAT(err, HasSubstr("12 inputs, 2 outputs"));
}

/// A slide and a hinge on a tilted base, with a fixed tool and two fingers.
constexpr const char* urdf = R"(<robot name="arm">
  <link name="world"/><link name="base"/><link name="carriage"/><link name="left"/><link name="right"/>
  <link name="rod"><inertial><origin xyz="0 0 -0.2"/><mass value="1"/>
    <inertia ixx="0" ixy="0" ixz="0" iyy="0" iyz="0" izz="0"/></inertial></link>
  <link name="tool"><inertial><origin rpy="0 0 1.5707963267948966"/><mass value="1"/>
    <inertia ixx="0.3" ixy="0" ixz="0" iyy="0.1" iyz="0" izz="0.3"/></inertial></link>
  <joint name="mount" type="fixed"><parent link="world"/><child link="base"/><origin rpy="0 0.5 0"/></joint>
  <joint name="slide" type="prismatic"><parent link="base"/><child link="carriage"/><axis xyz="1 0 0"/>
    <limit effort="1" velocity="1"/></joint>
  <joint name="hinge" type="continuous"><parent link="carriage"/><child link="rod"/><axis xyz="0 1 0"/></joint>
  <joint name="plate" type="fixed"><parent link="rod"/><child link="tool"/><origin xyz="0 0 -0.6"/></joint>
  <joint name="left" type="continuous"><parent link="tool"/><child link="left"/></joint>
  <joint name="right" type="continuous"><parent link="tool"/><child link="right"/></joint>
</robot>)";

TEST_F(Program, SaysWhichStructureItChoseAndReadsAUrdf) {
  std::vector<ilr::Link> links(2);
  links[0] = {ilr::JointType::prismatic,
              Eigen::AngleAxisd(0.5, Eigen::Vector3d::UnitY()).toRotationMatrix(),
              {0, 0, 0},
              {1, 0, 0}};
  links[1].axis = {0, 1, 0};
  links[1].mass = 2;
  links[1].centre_of_mass = {0, 0, -0.4};
  links[1].inertia.diagonal() << 0.18, 0.38, 0.3;
  const ilr::Chain chain(links);
  Mat log = Random(1).normal(400, 8);
  for (Index i = 0; i < log.rows(); ++i) {
    log.row(i).tail(2) =
        0.01 * log.row(i).tail(2) + chain.torque(log.row(i).head(6).transpose()).transpose();
  }
  write("arm.csv", "", log);
  const std::string fit = "ilr fit arm.csv --inputs 6 -o m ";
  ASSERT_EQ(run(fit + "&& ilr predict m arm.csv --trust"), 0) << err;
  EXPECT_THAT(err, HasSubstr("structure arm"));
  EXPECT_THAT(out, HasSubstr("stddev_y2,trust\n"));
  ASSERT_EQ(run("ilr evaluate arm.csv --inputs 6 --structure none --json"), 0) << err;
  EXPECT_THAT(out, HasSubstr(R"("structure": "none")"));
  EXPECT_EQ(run(fit + "--structure arm --preset paper"), 2);

  scratch.write("arm.urdf", urdf);
  if (run(fit + "--urdf arm.urdf") != 0 && err.find("cannot read URDF") != std::string::npos) {
    GTEST_SKIP() << "the program was built without urdfdom";
  }
  const auto options = ilr::Regressor<>::load(scratch / "m").options();
  ASSERT_TRUE(options.chain.has_value()) << err;
  EXPECT_LT(distance(options.chain->parameters(), chain.parameters()), 1e-12);
  EXPECT_LT(distance(options.chain->torque(Vec::Ones(6)), chain.torque(Vec::Ones(6))), 1e-12);
  EXPECT_EQ(run(fit + "--urdf arm.urdf --tip left"), 1);
  EXPECT_THAT(err, HasSubstr("expected 2, got 3"));
  EXPECT_EQ(run(fit + "--urdf arm.urdf --tip thumb"), 1);
  EXPECT_THAT(err, HasSubstr("arm.urdf: it has no link named 'thumb'"));
  EXPECT_EQ(run(fit + "--urdf arm.csv"), 1);
  EXPECT_THAT(err, testing::AllOf(HasSubstr("no valid URDF"), testing::Not(HasSubstr("xacro"))));
  scratch.write("macros.urdf",
                R"(<robot name="arm"><xacro:include filename="arm.xacro"/></robot>)");
  EXPECT_EQ(run(fit + "--urdf macros.urdf"), 1);
  EXPECT_THAT(err, HasSubstr("a xacro file must be expanded"));
  std::string newer = urdf;
  scratch.write("newer.urdf",
                "<?xml version='1.0'?><!-- <robot> -->" + newer.insert(6, " version='1.1'"));
  if (run(fit + "--urdf newer.urdf") != 0) {
    EXPECT_THAT(err, HasSubstr("it is URDF 1.1, and this build's urdfdom refuses it"));
  }
  EXPECT_EQ(run("ilr fit arm.csv --inputs 6 --urdf arm.urdf -o arm.urdf"), 2);
}

TEST_F(Program, ExamplesRun) {
  ASSERT_EQ(run("ilr_quick_start && ilr_custom_component"), 0) << err;
  EXPECT_THAT(out, testing::AllOf(HasSubstr("q = 1.5: 4."), HasSubstr("\n3 components")));
}

TEST_F(Program, ReadsRealFilesAsTheirAuthorsSavedThem) {
  if (data_folder().empty()) {
    GTEST_SKIP() << "ILR_DATA_DIR is not set";
  }
  std::filesystem::create_directory_symlink(std::filesystem::absolute(data_folder()),
                                            scratch / "data");
  const std::string fit = "s=data/as-saved; ilr fit --components 20 -o m ";
  EXPECT_EQ(run(fit + "$s/barrett_X.csv --targets $s/barrett_Y.csv"), 0) << err;
  EXPECT_EQ(run(fit + "$s/sarcos_first_torque.csv --inputs 21"), 0) << err;
  EXPECT_EQ(run(fit + "$s/wam_teleop_kinematics.txt --targets $s/wam_teleop_dynamics.txt"), 1);
  EXPECT_THAT(err, HasSubstr("differ in length"));
  EXPECT_EQ(run("ilr_barrett data/barrett/train.csv data/barrett/test.csv && ilr_sarcos "
                "data/sarcos/sarcos_inv_test.csv"),
            0)
      << err;
  EXPECT_EQ(run(fit + "$s/ias_real_barrett_data.mat --inputs 21"), 1);
  if (err.find("cannot read MATLAB") == std::string::npos) {
    EXPECT_THAT(err, HasSubstr("X_train (12000 x 21)"));
    EXPECT_EQ(
        run(fit +
            "$s/ias_real_barrett_data.mat:X_test --targets $s/ias_real_barrett_data.mat:Y_test"),
        0)
        << err;
    EXPECT_EQ(run(fit + "$s/sarcos_inv_test.mat --inputs 21"), 0) << err;
    EXPECT_THAT(err, HasSubstr("7 outputs, 4449 rows"));
    EXPECT_EQ(run("head -c 500000 data/as-saved/sarcos_inv_test.mat >cut.mat; ilr fit cut.mat "
                  "--inputs 21 -o m"),
              1);
  }
}

}  // namespace test
