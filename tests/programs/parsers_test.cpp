#include "cli/containers/stamps.hpp"
#include "cli/raw/arms.hpp"
#include "cli/raw/clocks.hpp"
#include "fuzz/recording_targets.hpp"
#include "support/support.hpp"

namespace test {

TEST(Stamps, DatesAreSecondsSince1970) {
  // The figures are those of `date -u +%s`.
  for (const auto& [text, seconds] : {std::pair("2020-02-29 12:00:01.25", 1582977601.25),
                                      {"2020-02-29T13:30:01,25+01:30", 1582977601.25},
                                      {"29.02.2020 12:00:01.25", 1582977601.25},
                                      {"2/29/2020 12:00:01.25 PM", 1582977601.25},
                                      {"29-Feb-2020 12:00:01.25", 1582977601.25},
                                      {"2100-03-01T00:00:00Z", 4107542400},
                                      {"1970-01-01", 0},
                                      {"0 days 00:01:02.5", 62.5},
                                      {"01:00:00", 3600}}) {
    EXPECT_EQ(cli::parse_date_time(text).value_or(cli::Exact{-1}).value, seconds) << text;
  }
  for (const char* text : {"", "elbow", "2020-13-01", "12:61:00", "2020-01-01 noon", "1-2-3"}) {
    EXPECT_FALSE(cli::parse_date_time(text).has_value()) << text;
  }
}

TEST(Stamps, NanosecondsLoseNoDigit) {
  cli::Budget budget;
  cli::TableBuilder builder("", "", {"t"}, budget);
  for (const std::string text :
       {"1700000000123456789", "1700000000123456790", "1700000000133456793"}) {
    builder.start_row(0);
    builder.set(0, -1, cli::with_all_digits(text, std::stod(text)));
  }
  const cli::Clock clock = cli::read_clock(std::move(builder).finish(), {}, {0, 1, 2});
  EXPECT_EQ(clock.time[1] - clock.time[0], 1);
  EXPECT_EQ(clock.time[2] - clock.time[0], 10000004);
}

TEST(JointNames, GoFromTheBaseToTheTip) {
  using testing::ElementsAre;
  EXPECT_THAT(cli::order_from_base({"elbow_joint", "shoulder_lift_joint", "shoulder_pan_joint",
                                    "wrist_2_joint", "wrist_1_joint"}),
              ElementsAre(2, 1, 0, 4, 3));
  EXPECT_THAT(cli::order_from_base({"fr3_joint10", "fr3_joint2", "fr3_joint1"}),
              ElementsAre(2, 1, 0));
  EXPECT_THAT(cli::order_from_base({"yaw", "pitch", "insertion"}), ElementsAre(0, 1, 2));
}

TEST(JointNames, KeepAnOrderThatTheyDoNotShowToBeWrong) {
  for (const cli::Names& names : std::vector<cli::Names>{
           {"base", "shoulder", "elbow", "upper_arm_roll", "wrist_tilt", "wrist_pan"},
           {"base_yaw", "torso_lift", "shoulder", "forearm", "elbow", "wrist"},
           {"waist", "shoulder_2", "shoulder_roll_1", "elbow"},
           {"joint_s", "joint_l", "joint_u", "joint_r", "joint_b", "joint_t"}}) {
    const std::vector<int> order = cli::order_from_base(names);
    EXPECT_TRUE(std::is_sorted(order.begin(), order.end())) << names[1];
  }
}

TEST(JointNames, ShowTwoArmsButNotTwoPartsOfOne) {
  using testing::ElementsAre;
  EXPECT_THAT(cli::groups_of_several_arms({"panda_1_joint1", "panda_1_joint2", "panda_1_joint3",
                                           "panda_2_joint1", "panda_2_joint2", "panda_2_joint3"}),
              ElementsAre("panda_1_joint*", "panda_2_joint*"));
  EXPECT_THAT(cli::groups_of_several_arms(
                  {"shoulder_l", "elbow_l", "wrist_l", "shoulder_r", "elbow_r", "wrist_r"}),
              ElementsAre("*_l", "*_r"));
  for (const cli::Names& names : std::vector<cli::Names>{
           {"shoulder_pitch", "shoulder_roll", "shoulder_yaw", "elbow", "wrist_pitch", "wrist_roll",
            "wrist_yaw"},
           {"arm_1", "arm_2", "arm_3", "arm_4", "wrist_1", "wrist_2", "wrist_3"},
           {"s0", "s1", "e0", "e1", "w0", "w1", "w2"}}) {
    EXPECT_THAT(cli::groups_of_several_arms(names), testing::IsEmpty()) << names[0];
  }
}

/// Changes, cuts and repeats parts of each seed of the fuzzer `name`.
void expect_mutations_to_be_harmless(const std::string& name, bool (*is_sound)(const std::string&),
                                     int rounds) {
  Random random(1);
  std::set<std::string> seeds;
  for (const auto& entry : std::filesystem::directory_iterator(ILR_RAW_LOGS "/seeds/" + name)) {
    seeds.insert(contents(entry.path().string()));
  }
  ASSERT_GT(seeds.size(), 2);
  std::vector<std::string> unsound;
  testing::internal::CaptureStderr();
  for (const std::string& seed : seeds) {
    for (int round = 0; round < rounds; ++round) {
      std::string bytes = seed;
      const auto place = [&] { return random.below(ilr::detail::size_of(bytes)); };
      for (int change = round % 4; change >= 0; --change) {
        const auto at = place();
        bytes[at] = round % 2 == 0 ? bytes[place()] : static_cast<char>(random.below(256));
      }
      const std::string part = bytes.substr(place(), round % 3 == 0 ? 40 : 0);
      bytes.insert(place(), part);
      bytes.resize(round % 7 == 0 ? place() : bytes.size());
      if (!is_sound(bytes)) {
        unsound.push_back(bytes);
      }
    }
  }
  testing::internal::GetCapturedStderr();
  EXPECT_THAT(unsound, testing::IsEmpty());
}

TEST(Parsers, AnyNpyFileIsReadOrRefused) {
  expect_mutations_to_be_harmless("npy", fuzz::npy_is_sound, 3000);
}
TEST(Parsers, AnyMcapFileIsReadOrRefused) {
  expect_mutations_to_be_harmless("mcap", fuzz::mcap_is_sound, 3000);
}
TEST(Parsers, AnyRos1BagIsReadOrRefused) {
  expect_mutations_to_be_harmless("ros1", fuzz::ros1_is_sound, 3000);
}
TEST(Parsers, AnyJsonIsReadOrRefused) {
  expect_mutations_to_be_harmless("json", fuzz::json_is_sound, 3000);
}
TEST(Parsers, AnyRawTableIsPreparedOrRefused) {
  expect_mutations_to_be_harmless("recording", fuzz::recording_is_sound, 40);
}

}  // namespace test
