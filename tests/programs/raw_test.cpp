#include "support/shell.hpp"
#include "support/tasks.hpp"

namespace test {

class Learns : public WithRawLogs, public testing::WithParamInterface<Case> {};

TEST_P(Learns, TheArmAndSaysWhatItDid) {
  const std::string arguments = GetParam().arguments;
  const int status = run("ilr learn --threads 1 -o m " + arguments);
  if (lacks_a_reader()) {
    GTEST_SKIP() << err;
  }
  ASSERT_EQ(status, 0) << err;
  EXPECT_THAT(err, HasSubstr(GetParam().says));
  EXPECT_THAT(out,
              testing::AllOf(HasSubstr("RMS error torque spread"), HasSubstr("held-out motion")));
  ASSERT_EQ(run(std::string("ilr score m --json ") +
                (arguments == "wrapped.csv" ? "wrapped_truth.csv" : "truth.csv")),
            0)
      << err;
  EXPECT_LT(json("mse"), 0.003);
}

INSTANTIATE_TEST_SUITE_P(
    Raw, Learns,
    testing::Values(
        Case{"clean.csv", "clock: time, in seconds; sampled at 100 Hz"},
        Case{"time_ms.csv", "in milliseconds"}, Case{"time_ns.csv", "in nanoseconds"},
        Case{"ros2_sec_nanosec.csv --time 1,2", "column 1 and column 2"},
        Case{"time_iso.csv", "sampled at 100 Hz"}, Case{"no_time.csv --rate 100", "clock: --rate"},
        Case{"time_jitter.csv", "stamps with jitter"}, Case{"time_bursts.csv", "stamps in bursts"},
        Case{"time_6_digits.csv", "repeated stamps"}, Case{"held_30hz.csv", "sampled at 30 Hz"},
        Case{"held_30hz.csv --cutoff 20", "too slow for --cutoff"},
        Case{"garbage_row.csv",
             "garbage_row.csv: repaired: garbage rows left out: 1, the first at line 402"},
        Case{"holes.csv", "garbage rows left out: 3, the first at line 302"},
        Case{"wrapped.csv", "wraps of an angle"},
        Case{"two_publishers.csv", "not the arm's, in 100 rows: left"},
        Case{"order_b.csv order_a.csv", "from base to tip: base, elbow"},
        Case{"with_velocity.csv", "using the measured velocities of qd1, qd2"},
        Case{"unnamed_velocity.csv", "left out as not needed: column 8, column 9"},
        Case{"split_position.csv split_effort.csv", "aligned by time"},
        Case{"split_effort_late.csv split_position.csv", "aligned by time"},
        Case{"split_position.csv --joints 2 --targets split_effort_late.csv", "aligned by time"},
        Case{"split_position.csv split_effort_250hz.csv", "time_ms, in milliseconds"},
        Case{"sparse_export.csv", "taken as the same sample"},
        Case{"lists.csv", "position[0], position[1]"}, Case{"struct.mat", "log.q[0]"},
        Case{"separate.mat", "q[0]"}, Case{"log.npz", "q[0]"}, Case{"two_clocks.npz", "t_tau"},
        Case{"clean.csv.gz", "q1, q2"}, Case{"transposed.csv --transpose", "taken as they are"}),
    name_of);

class Prepares : public WithRawLogs, public testing::WithParamInterface<Case> {};

TEST_P(Prepares, TheRowsOfTheCleanLog) {
  const int status = run(std::string("ilr prepare --cutoff 10 -o rows ") + GetParam().arguments);
  if (lacks_a_reader()) {
    GTEST_SKIP() << err;
  }
  ASSERT_EQ(status, 0) << err;
  EXPECT_THAT(err, HasSubstr(GetParam().says));
  EXPECT_THAT(err, testing::Not(HasSubstr("repaired")));
  ASSERT_EQ(run("ilr prepare --cutoff 10 clean.csv"), 0) << err;
  EXPECT_LT(
      distance(ilr::read_table(scratch / "rows").values, ilr::read_table(scratch / "out").values),
      GetParam().limit > 0 ? GetParam().limit : 1e-8);
}

INSTANTIATE_TEST_SUITE_P(
    Clocks, Prepares,
    testing::Values(
        Case{"time_unnamed_ms.csv --time-unit ms"}, Case{"time_units_row.csv", "microseconds"},
        Case{"time_epoch_us.csv", "microseconds"}, Case{"time_ns.csv --joints 2"},
        Case{"time_simulated_ns.csv"}, Case{"ros2_sec_nanosec.csv"},
        Case{"ros2_velocity.csv", "a, b"},
        Case{"ros2_sec_nanosec.csv --time 1,2 --positions 6,7 --torques 8,9"},
        Case{"ros2_sec_nanosec.csv --time 1,2 --joints 2"}, Case{"time_pair.csv"},
        Case{"time_zone.csv"}, Case{"time_date_apart.csv"}, Case{"time_after_index.csv"},
        Case{"only_index.csv --rate 100"}, Case{"time_all_alike.csv --rate 100"},
        Case{"time_6_digits.csv --joints 2 --rate 100"}, Case{"no_time.csv --joints 2 --rate 100"}),
    name_of);

INSTANTIATE_TEST_SUITE_P(
    Columns, Prepares,
    testing::Values(
        Case{"rtde.csv", "actual_current_0"}, Case{"franka.csv", "tau_J[0]"},
        Case{"kinova.csv", "actuators[0].torque"}, Case{"plotjuggler.csv"},
        Case{"strange_names.csv", "told by their order and values"},
        Case{"strange_names.csv --joints 2"}, Case{"strange_names.csv --positions a,b"},
        Case{"ragged_gripper.csv", "skipped 3000 bad rows"}, Case{"order_changes.csv"},
        Case{"long.csv"}, Case{"lists_named.csv", "finger_joint"},
        Case{"lists.csv --positions position --torques effort"},
        Case{"two_arms.csv --positions base,elbow"},
        Case{"two_publishers.csv --positions position0,position1 --torques 'effort*'"},
        Case{"two_publishers.csv --ignore name0,name1 --joints 2"},
        Case{"with_velocity.csv --joints 2", "using the measured", 0.1},
        Case{"unnamed_velocity.csv --positions 2,3 --velocities 4,5 --torques 6,7",
             "using the measured", 0.1},
        Case{"split_position.csv --targets split_effort_no_time.csv", "row by row"},
        Case{"split_position.csv --positions 'q*' --targets split_effort.csv --torques 2,3"},
        Case{"letters.csv", "joint_b_position, joint_t_position"}, Case{"broken_lists.csv"},
        Case{"sides.csv --positions 'left_*'", "not needed: right_j1.pos"},
        Case{"transposed_raw.csv --transpose"}),
    name_of);

INSTANTIATE_TEST_SUITE_P(
    Containers, Prepares,
    testing::Values(
        Case{"nested.mat"}, Case{"nested.mat:run"}, Case{"version_4.mat"},
        Case{"mixed.npz", "", 1e-5}, Case{"table.npy"}, Case{"records.npy"}, Case{"- <log.npz"},
        Case{"- <clean.csv.gz"}, Case{"plain.db3", "j1, j2"}, Case{"each_packed.db3"},
        Case{"unchunked.mcap"}, Case{"chunks_plain.mcap"}, Case{"chunks_zstd.mcap"},
        Case{"chunks_lz4.mcap"}, Case{"big_endian.mcap"}, Case{"unstamped.mcap", "receive_time"},
        Case{"two_arms.mcap --topic /joint_states"}, Case{"two_topics.mcap", "aligned by time"},
        Case{"two_topics.mcap --topic joint_states --topic efforts"}, Case{"split"}, Case{"packed"},
        Case{"killed", "unfinished"}, Case{"killed/bag_0.db3", "unfinished"}),
    name_of);

INSTANTIATE_TEST_SUITE_P(Ros1, Prepares,
                         testing::Values(Case{"none.bag", "j1, j2"}, Case{"bz2.bag"},
                                         Case{"lz4.bag"}, Case{"- <lz4.bag"},
                                         Case{"none.bag.active", "unfinished"},
                                         Case{"humanoid.bag --positions 'arm_right*'"}),
                         name_of);

INSTANTIATE_TEST_SUITE_P(
    Json, Prepares,
    testing::Values(Case{"records.json"}, Case{"indented.json"}, Case{"records.jsonl"},
                    Case{"killed.jsonl", "last record is cut short"},
                    Case{"messages.jsonl", "base, elbow"}, Case{"nested.jsonl", "joints[0].pos"},
                    Case{"arrays.json", "odd (lists of different lengths)"},
                    Case{"by_joint.json", "base.measured.position"}, Case{"pandas.json"},
                    Case{"quoted.jsonl"}, Case{"split.json", "q1, q2"}, Case{"table.json"},
                    Case{"records.jsonl.gz"}, Case{"records.json.bz2"}, Case{"- <records.json"}),
    name_of);

INSTANTIATE_TEST_SUITE_P(
    PackedInOtherWays, Prepares,
    testing::Values(
        Case{"parallel.csv.zst"}, Case{"skippable.csv.lz4"}, Case{"long.csv.zst"},
        Case{"padded.csv.gz"},
        Case{"unclosed.db3.zstd", "warning: unclosed.db3.zstd: its packed data have no end"},
        Case{"open_parts"}, Case{"missing_part", "their messages are missing: bag_1.db3\n"},
        Case{"bad_description", "would go unnoticed"},
        Case{"half_unpacked", "only partly unpacked"}, Case{"half_packed"}, Case{"hardly_packed"}),
    name_of);

INSTANTIATE_TEST_SUITE_P(
    OddArrays, Prepares,
    testing::Values(
        Case{"keys_with_slashes.npz", "measured/effort[0]"},
        Case{"keys_with_slashes.npz --time t --torques effort"}, Case{"zipped_on_a_mac.npz"},
        Case{"nested_setting.npz", "too short for a log: settings.a.x"}, Case{"long_double.npz"},
        Case{"arm_long_double.npz", "tau_raw (long doubles that are not x86's"},
        Case{"half.npz", "", 0.01},
        Case{"nested_records.npy", "pairs.x (in an array within a record)"},
        Case{"unreadable.npz",
             "a (complex), b (over two dimensions), c (empty), d (Python objects), e (text)"},
        Case{"with_objects.mat",
             "notes (a cell array), run (a table object), efforts (a timeseries object)"}),
    name_of);

class Refuses : public WithRawLogs, public testing::WithParamInterface<Case> {};

TEST_P(Refuses, WithItsReasonInLittleMemory) {
  scratch.write("log.parquet", "PAR1");
  const int status = run(std::string("ulimit -v 700000; ilr learn -o m ") + GetParam().arguments);
  if (lacks_a_reader()) {
    GTEST_SKIP() << err;
  }
  EXPECT_EQ(status, 1);
  EXPECT_THAT(err, HasSubstr(GetParam().says));
  EXPECT_FALSE(std::filesystem::exists(scratch / "m"));
}

INSTANTIATE_TEST_SUITE_P(
    Raw, Refuses,
    testing::Values(
        Case{"no_time.csv", "--rate"}, Case{"no_time.csv --joints 2", "--rate"},
        Case{"no_time.csv --time q1 --positions q2 --torques tau1", "no clock"},
        Case{"no_time_rising.csv --joints 2", "--rate"}, Case{"only_index.csv", "--rate"},
        Case{"time_all_alike.csv", "--rate"}, Case{"time_unnamed_ms.csv", "--time-unit"},
        Case{"clean.csv --time-unit ms", "no robot has"}, Case{"transposed.csv", "--transpose"},
        Case{"three_positions.csv", "3 positions (q1, q2, q3) but 2 torques"},
        Case{"brackets.csv", "is not a number"}, Case{"no_torque.csv", "no torques"},
        Case{"split_position.csv", "no torques"},
        Case{"split_effort.csv", "which columns are positions"},
        Case{"split_position.csv split_effort_other_day.csv", "do not overlap"},
        Case{"split_position.csv split_effort_late.csv --rate 100", "differ in length"},
        Case{"order_a.csv order_other.csv", "not those of the first log"},
        Case{"clean.csv --positions elbow", "no column matches 'elbow'"},
        Case{"clean.csv --torques elbow", "no column matches 'elbow'"},
        Case{"clean.csv --velocities elbow", "no column matches 'elbow'"},
        Case{"clean.csv --ignore elbow", "no column matches 'elbow'"},
        Case{"two_arms.csv", "--positions"}, Case{"two_arms.mcap", "--topic"},
        Case{"plain.db3 --topic /none", "/joint_states (sensor_msgs/msg/JointState)"},
        Case{"no_joints.mcap", "/enabled (std_msgs/msg/Bool)"}, Case{"seeds", "no ROS 2 bag"},
        Case{"old.bag", "format 2.0"}, Case{"claim.bag", "the limit"},
        Case{"humanoid.bag",
             "--positions: 'head_1_joint', 'wheel_left_joint', 'arm_left_*', 'arm_right_*'"},
        Case{"sides.csv", "--positions: 'left_j*', 'right_j*'"},
        Case{"by_joint.csv", "--positions 2,4 --velocities 3,5"}, Case{"cut.json", "cut short"},
        Case{"deep.json", "the limit"}, Case{"wide.jsonl", "the limit"},
        Case{"settings.json", "no list"}, Case{"clean.csv --from 20", "leave nothing"},
        Case{"log.parquet", "Parquet"}, Case{"book.xlsx", "spreadsheet"},
        Case{"objects.npy", "no array of real numbers"}, Case{"log.npz:none", "q (1000 x 2)"},
        Case{"log.npz:q.none", "q (1000 x 2)"}, Case{"claim.npy", "the limit"},
        Case{"bomb.npz", "the limit"}, Case{"bomb.mat", "the limit"},
        Case{"bomb.csv.gz", "the limit"}, Case{"bomb.mcap", "the limit"},
        Case{"claim.mcap", "longer than the file"}, Case{"long_list.mcap", "messages are damaged"},
        Case{"endless.db3", "no ROS 2 bag"},
        Case{"only_objects.mat",
             "run (a table object), efforts (a timeseries object). Save a table"},
        Case{"with_objects.mat:run", "only run (a table object). Save"},
        Case{"xcdr2.mcap", "encoded as XCDR2"},
        Case{"open_parts/bag_1.db3.zstd", "name the bag's folder"},
        Case{"long.csv.zst", "not enough memory for its zstd window"},
        Case{"dictionary.csv.zst", "zstd dictionary"}, Case{"._clean.csv", "macOS"}),
    name_of);

using RawProgram = WithRawLogs;

TEST_F(RawProgram, WarnsOfWhatCannotBeLearned) {
  for (const Case& one :
       {Case{"zero_effort.csv", "warning: no torque ever changes"},
        Case{"magnitudes.csv", "seem to be unsigned"}, Case{"sides.csv", "several arms"},
        Case{"backwards.bag --positions 'arm*'", "base to tip: arm_1, arm_2"},
        Case{"parked.csv", "warning: q2 hardly moved"},
        Case{"three_positions.csv --joints 3", "but 2 torques"},
        Case{"with_velocity.csv --rate 200", "0.5 times the positions' slopes"}}) {
    EXPECT_EQ(run(std::string("ilr prepare ") + one.arguments), 0) << err;
    EXPECT_THAT(err, HasSubstr(one.says));
  }
  ASSERT_EQ(run("ilr prepare zero_effort.csv 2>said | ilr evaluate - --inputs 6"), 0);
  EXPECT_THAT(err, HasSubstr("warning: no torque ever changes"));
  for (const std::string sound : {"clean.csv", "split", "packed", "half_packed"}) {
    run("ilr prepare " + sound);
    EXPECT_THAT(err, testing::Not(HasSubstr("warning")));
  }
}

TEST_F(RawProgram, WithThePositionsGivenTheOtherColumnsAreTorquesInTheirOrder) {
  for (const Case& one :
       {Case{"clean.csv --joints 1", "q1_acceleration,q2,tau1,tau2\n"},
        Case{"clean.csv --positions q2,q1", "q1_acceleration,tau1,tau2\n"},
        Case{"split_position.csv split_effort.csv --joints 2", "q2_acceleration,tau1,tau2\n"},
        Case{"no_time_ramp.csv --joints 2 --rate 100", "q2_acceleration,tau1,tau2\n"},
        Case{"table.npy --joints 2", "q2_acceleration,tau1,tau2\n"}}) {
    EXPECT_EQ(run(std::string("ilr prepare ") + one.arguments + " | head -1"), 0) << err;
    EXPECT_THAT(out, testing::EndsWith(one.says)) << err;
  }
}

TEST_F(RawProgram, ACutoffInTheFilesOwnUnitKeepsThatUnit) {
  ASSERT_EQ(run("ilr prepare clean.csv --cutoff 10 -o rows; ilr prepare time_ms.csv --joints 2 "
                "--cutoff 0.01"),
            0);
  EXPECT_THAT(err, HasSubstr("not for each second"));
  EXPECT_LT(distance(1000 * ilr::read_table(scratch / "out").values.col(2),
                     ilr::read_table(scratch / "rows").values.col(2)),
            1e-9);
}

TEST_F(RawProgram, FitTakesMatricesOfAnyKindAndRefusesATransposedOne) {
  EXPECT_EQ(run("ilr fit transposed.csv --inputs 6 -o m"), 1);
  EXPECT_THAT(err, HasSubstr("--transpose"));
  ASSERT_EQ(
      run("ilr fit transposed.csv --inputs 6 -o m --transpose && ilr score m truth.csv --json"), 0)
      << err;
  EXPECT_LT(json("mse"), 0.003);
  for (const std::string files :
       {"prepared.npz:x --targets prepared.npz:y", "integers.mat --inputs 6",
        "folders.npz:in/x --targets folders.npz:y"}) {
    run("ilr fit --structure none -o m " + files);
    EXPECT_THAT(err, testing::AnyOf(HasSubstr("6 inputs, 2 outputs, 1000 rows"),
                                    HasSubstr("this build cannot read")));
  }
}

TEST_F(RawProgram, ACutBagGivesItsWholeMessagesAndOtherDamageIsRefused) {
  for (const std::string name :
       {"unchunked.mcap", "chunks_plain.mcap", "chunks_zstd.mcap", "chunks_lz4.mcap", "plain.db3",
        "clean.csv.gz", "log.npz", "table.npy", "struct.mat"}) {
    std::string bytes = contents(scratch / name);
    scratch.write("cut", bytes.substr(0, bytes.size() * 3 / 4));
    const int status = run("ilr prepare cut");
    if (lacks_a_reader()) {
      continue;
    }
    const bool is_bag = name.find(".mcap") != std::string::npos || name == "plain.db3";
    ASSERT_EQ(status, is_bag ? 0 : 1) << name << err;
    EXPECT_THAT(err, HasSubstr(is_bag ? "unfinished" : "cut short")) << name;
    if (is_bag) {
      // Of a packed chunk, only whole blocks can be read.
      EXPECT_GT(ilr::read_table(scratch / "out").values.rows(),
                name[7] == 'z' || name[7] == 'l' ? 550 : 700)
          << name;
    }
    if (name.find("chunks") == 0 || name == "clean.csv.gz" || name == "log.npz") {
      bytes[bytes.size() / 2] ^= 0x10;
      scratch.write("flipped", bytes);
      EXPECT_EQ(run("ilr prepare flipped"), 1) << name;
      EXPECT_THAT(err, HasSubstr("damaged")) << name;
    }
  }
}

TEST_F(RawProgram, AKilledRecordersPackedBagGivesItsWholeChunks) {
  for (const std::string name : {"bz2.bag.active", "lz4.bag.active"}) {
    const int status = run("ilr prepare " + name);
    if (!lacks_a_reader()) {
      ASSERT_EQ(status, 0) << err;
      EXPECT_THAT(err, HasSubstr("unfinished"));
      EXPECT_GT(ilr::read_table(scratch / "out").values.rows(), 850) << name;
    }
  }
}

TEST_F(RawProgram, TimesCountFromTheFirstRowAndNothingOfTheRestIsFilteredIn) {
  // The torques are wrong in just the times that are left out.
  ASSERT_EQ(
      run("awk -F, -v OFS=, 'NR > 1 { t = $1; $1 = sprintf(\"%.2f\", t + 500); "
          "if (t < 1 || (t >= 3 && t <= 3.03) || (t >= 5 && t <= 6) || t > 9) $4 += 3 } 1' "
          "clean.csv >spoiled.csv && "
          "ilr prepare clean.csv --cutoff 10 --leave-out 0-0.99,3-3.03,5-6,9.01-99 -o rows && "
          "ilr prepare spoiled.csv --cutoff 10 --from 1 --to 9 --leave-out 3-3.03 --leave-out 5-6"),
      0)
      << err;
  const RowMatrix rows = ilr::read_table(scratch / "out").values;
  EXPECT_LT(distance(rows, ilr::read_table(scratch / "rows").values), 1e-6);
  // Each of three stretches loses 0.07 s at either end.
  EXPECT_NEAR(rows.rows(), 696 - 6 * 7, 7);
  for (const std::string bad :
       {"--leave-out 5", "--leave-out 6-5", "--leave-out 1-2,", "--from -1"}) {
    EXPECT_EQ(run("ilr prepare clean.csv " + bad), 2) << bad;
  }
}

TEST_F(RawProgram, NeverOverwritesARecording) {
  for (const char* arguments :
       {"clean.csv -o clean.csv", "log.npz:q -o log.npz", "split -o split/bag_9.db3"}) {
    ASSERT_EQ(
        run(std::string("mkdir -p own; cp -rL clean.csv log.npz split own; cd own; ilr learn ") +
            arguments),
        2)
        << arguments;
  }
}

class RealRecordings : public Shell {
 public:
  void SetUp() override {
    if (data_folder().empty()) {
      GTEST_SKIP() << "ILR_DATA_DIR is not set";
    }
    std::filesystem::create_directory_symlink(std::filesystem::absolute(data_folder()),
                                              scratch / "data");
    std::filesystem::create_directory_symlink("data/as-saved", scratch / "raw");
  }

  double mse_of(const std::string& command) {
    EXPECT_EQ(run(command + " --json | tail -1"), 0) << err;
    std::cout << command << ": " << json("mse") << '\n';
    return json("mse");
  }
};

TEST_F(RealRecordings, ThreePandaBagsGiveOneAccurateModel) {
  EXPECT_LT(mse_of("ilr learn raw/panda.db3 -o m && ilr score m data/panda/test.csv"), 0.1);
  EXPECT_EQ(
      run("for f in panda panda_zstd; do ilr learn raw/$f.mcap -o n && cmp m n || exit 1; done"), 0)
      << err;
}

TEST_F(RealRecordings, ARawRunTeachesAsMuchAsItsPreparedRows) {
  ASSERT_EQ(run("head -4826 data/lwr4/train.csv >first; tail -n +4827 data/lwr4/train.csv >second"),
            0);
  EXPECT_LT(mse_of("ilr learn raw/lwr4_run1.npz -o m && ilr score m second"),
            1.2 * mse_of("ilr fit first --inputs 21 -o m && ilr score m second"));
}

TEST_F(RealRecordings, OneArmOfAHumanoidsRos1BagIsChosenByAPattern) {
  EXPECT_EQ(run("ilr learn raw/reem_ros1.bag -o m"), 1);
  EXPECT_THAT(err, testing::AllOf(HasSubstr("'arm_left_*'"), HasSubstr("'arm_right_*'"),
                                  HasSubstr("'head_*'")));
  ASSERT_EQ(run("ilr prepare raw/reem_ros1.bag --positions 'arm_right*' | head -1"), 0) << err;
  EXPECT_THAT(out, testing::AllOf(testing::StartsWith("arm_right_1_joint,arm_right_2_joint,"),
                                  testing::EndsWith("arm_right_7_joint_effort\n"),
                                  testing::Not(HasSubstr("left"))));
}

TEST_F(RealRecordings, PushesOnTheUr10eAreNamedAndDoNoHarm) {
  const std::string columns = " --time 1 --positions 2-7 --velocities 8-13 --torques 14-19 ";
  const std::string learn = "ilr learn -o m data/ur10e/raw/train_*" + columns;
  ASSERT_EQ(run("ilr prepare data/ur10e/raw/free_* --cutoff 5" + columns + "-o free"), 0) << err;
  const double clean = mse_of(learn + "&& ilr score m free");
  EXPECT_THAT(err, testing::Not(HasSubstr("likely cause")));
  EXPECT_LT(mse_of(learn + "data/ur10e/raw/pushes.csv && ilr score m free"), 1.05 * clean);
  for (const char* start : {"2\\.[0-4]", "4\\.[6-9]", "8\\.[5-9]", "1[12]\\.[089]"}) {
    EXPECT_THAT(err, testing::ContainsRegex(
                         std::string(" ") + start +
                         "-[^;]* of data/ur10e/raw/pushes.csv[^;]*; the likely cause: a contact"));
  }
}

TEST_F(RealRecordings, ContactsOnTheUr10eAreItsFourPushesAndNoneOfItsFreeRuns) {
  const std::string columns = " --time 1 --positions 2-7 --velocities 8-13 --torques 14-19 ";
  ASSERT_EQ(run("ilr learn -o m data/ur10e/raw/train_* >said" + columns +
                "&& ilr contacts m data/ur10e/raw/pushes.csv data/ur10e/raw/free_*" + columns),
            0)
      << err;
  std::cout << out;
  // These times are model-labelled, from the currents.
  const Mat pushes = (Mat(4, 2) << 1.8, 2.7, 4.6, 5.9, 8.5, 9.4, 11.8, 13.2).finished();
  EXPECT_LT(distance(ilr::read_table(scratch / "out").values.leftCols(2), pushes), 0.6);
}

TEST_F(RealRecordings, LogsWithoutNamesOrInTwoFilesAreLearned) {
  ASSERT_EQ(run("ilr prepare raw/ur10e_raw.csv"), 0) << err;
  const RowMatrix rows = ilr::read_table(scratch / "out").values;
  ASSERT_EQ(rows.cols(), 24);
  std::cout << "largest acceleration: " << rows.middleCols(12, 6).cwiseAbs().maxCoeff() << '\n';
  EXPECT_LT(rows.middleCols(12, 6).cwiseAbs().maxCoeff(), 12);
  for (const Case& one :
       {Case{"raw/ur10e_raw.csv", "18 inputs, 6 outputs"},
        Case{"raw/dvrk_raw.csv --rate 200", "21 inputs, 7 outputs"},
        Case{"raw/tiago_position.csv raw/tiago_effort.csv", "24 inputs, 8 outputs"}}) {
    EXPECT_EQ(run(std::string("ilr learn -o m ") + one.arguments), 0) << err;
    EXPECT_THAT(err, HasSubstr(one.says));
  }
}

}  // namespace test
