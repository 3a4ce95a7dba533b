// What every planned motion promises, whatever it was planned for.

#include <ilr/plan/check.hpp>
#include <ilr/plan/plan.hpp>

#include "support/support.hpp"

namespace test {

using Limits = std::vector<ilr::JointLimits>;

inline Limits two_joints() { return {{-1, 2, 1.5, 6, 0.5}, {-2, 1, 2, 4, -1}}; }

/// By differences of the rows, which must be close together.
inline void expect_safe(const ilr::PlannedMotion& motion, const Limits& limits) {
  const Index n = ilr::detail::size_of(limits);
  const Index steps = motion.time.size() - 1;
  const Eigen::ArrayXd step = motion.time.tail(steps) - motion.time.head(steps);
  ASSERT_GT(step.minCoeff(), 0);
  for (Index j = 0; j < n; ++j) {
    const ilr::JointLimits& joint = limits[j];
    const auto column = [&](Index order) -> Eigen::ArrayXd {
      return motion.states.col(order * n + j);
    };
    const auto slope = [&](Index order) -> Eigen::ArrayXd {
      return (column(order).tail(steps) - column(order).head(steps)) / step;
    };
    EXPECT_GE(column(0).minCoeff(), joint.low);
    EXPECT_LE(column(0).maxCoeff(), joint.high);
    EXPECT_LE(column(1).abs().maxCoeff(), joint.speed);
    EXPECT_LE(column(2).abs().maxCoeff(), joint.acceleration);
    EXPECT_LE(slope(2).abs().maxCoeff(), 8 * joint.acceleration);
    for (const Index order : {1, 2}) {
      const Eigen::ArrayXd mean = (column(order).head(steps) + column(order).tail(steps)) / 2;
      EXPECT_LT((slope(order - 1) - mean).abs().maxCoeff(), 1e-3 * mean.abs().maxCoeff());
    }
    for (const Index row : {Index{0}, steps}) {
      EXPECT_EQ(vec({column(0)[row], column(1)[row], column(2)[row]}), vec({joint.start, 0, 0}));
    }
  }
}

TEST(PlannedMotion, KeepsLimitsOfAnyProportionsFromAnyStart) {
  Random random(1);
  const auto decades = [&](double most) { return std::pow(10, random.uniform(-most, most)); };
  for (int trial = 0; trial < 12; ++trial) {
    Limits limits(1 + trial % 2);
    for (ilr::JointLimits& joint : limits) {
      const double range = decades(3);
      joint.low = range * random.uniform(-5, 5);
      joint.high = joint.low + range;
      joint.speed = range * decades(2);
      joint.acceleration = range * decades(2);
      joint.start = std::clamp(joint.low + range * random.uniform(-1, 2), joint.low, joint.high);
    }
    const double seconds = random.uniform(2, 7);
    const ilr::PlannedMotion motion = ilr::plan_motion(limits, seconds, {random.uniform(500, 999)});
    SCOPED_TRACE(trial);
    expect_safe(motion, limits);
    EXPECT_NEAR(motion.time[motion.time.size() - 1], seconds - 0.001, 0.001);
  }
}

TEST(PlannedMotion, RowsAtALowRateAreThoseOfTheSameMotion) {
  const ilr::PlannedMotion fine = ilr::plan_motion(two_joints(), 3, {1000});
  const ilr::PlannedMotion coarse = ilr::plan_motion(two_joints(), 3, {20});
  ASSERT_EQ(coarse.time.size(), 61);
  EXPECT_LT(distance(coarse.states, fine.states(Eigen::seq(0, 3000, 50), Eigen::all)), 1e-12);
}

TEST(PlannedMotion, EachJointUsesItsLimitsReversesAndCrawlsBothWays) {
  const Limits limits = two_joints();
  const ilr::PlannedMotion motion = ilr::plan_motion(limits, 20, {100});
  for (Index j = 0; j < 2; ++j) {
    const Eigen::ArrayXd speed = motion.states.col(2 + j) / limits[j].speed;
    const Eigen::ArrayXd change = motion.states.col(4 + j).cwiseAbs() / limits[j].acceleration;
    EXPECT_GT(motion.states.col(j).maxCoeff() - motion.states.col(j).minCoeff(), 0.85 * 3);
    EXPECT_GT(change.maxCoeff(), 0.8);
    EXPECT_GE((speed.head(2000) * speed.tail(2000) < 0).count(), 8);
    for (const double sign : {-1, 1}) {
      EXPECT_GT((sign * speed).maxCoeff(), 0.9);
      EXPECT_GE((sign * speed > 0.02 && sign * speed < 0.1 && change < 1e-4).count(), 50);
    }
  }
}

TEST(PlannedMotion, TheSeedAloneDecidesItAndProgressRisesToOne) {
  std::vector<double> fractions;
  const auto planned = [&](std::uint64_t seed, int threads) {
    fractions.clear();
    return ilr::plan_motion(two_joints(), 2,
                            {50, seed, threads,
                             [&](const ilr::Progress& now) {
                               fractions.push_back(now.fraction);
                               return true;
                             }})
        .states;
  };
  const RowMatrix first = planned(1, 1);
  EXPECT_EQ(distance(first, planned(1, 3)), 0);
  EXPECT_GT(distance(first, planned(2, 1)), 0.1);
  EXPECT_TRUE(fractions.size() > 10 && std::is_sorted(fractions.begin(), fractions.end()));
  EXPECT_EQ(fractions.back(), 1);
  const ilr::PlanOptions cancelled{50, 1, 1, [](const ilr::Progress& /*now*/) { return false; }};
  EXPECT_THROW(static_cast<void>(ilr::plan_motion(two_joints(), 2, cancelled)), ilr::Cancelled);
}

TEST(PlannedMotion, NoLimitIsGuessedAndEachFaultIsNamed) {
  const auto with = [](double ilr::JointLimits::*limit, double value) {
    Limits limits = two_joints();
    limits[1].*limit = value;
    limits[1].name = "elbow";
    return ilr::plan_motion(limits, 5);
  };
  EXPECT_ERROR(with(&ilr::JointLimits::low, 1), "joint 'elbow': low must be below high");
  EXPECT_ERROR(with(&ilr::JointLimits::start, 1.01), "start must be between low and high");
  EXPECT_ERROR(with(&ilr::JointLimits::speed, 0), "speed must be positive");
  EXPECT_ERROR(with(&ilr::JointLimits::acceleration, -1), "acceleration must be positive");
  EXPECT_ERROR(with(&ilr::JointLimits::high, INFINITY), "high is missing, infinite");
  EXPECT_ERROR(ilr::plan_motion({{-1, 1, 1, 1}}, 5), "joint 0 (counting from 0): start is missing");
  EXPECT_ERROR(ilr::plan_motion({{-1, 1, 1, 1, 0, 0}}, 5), "torque must be positive");
  EXPECT_ERROR(ilr::plan_motion({{-1, 1, 1, 1, 0, 9}}, 5), "torque limits need a model");
  EXPECT_ERROR(ilr::plan_motion(Limits(), 5), "from 1 to 16 joints");
  EXPECT_ERROR(ilr::plan_motion(two_joints(), NAN), "seconds must be from 2 to 600");
  EXPECT_ERROR(ilr::plan_motion(two_joints(), 5, {10}), "the rate must be from 20");
  EXPECT_ERROR(ilr::plan_motion(ilr::Predictor<6, 2>(), two_joints(), 5), "needs a model");
  EXPECT_ERROR(ilr::plan_motion(ilr::Chain({ilr::Link()}), two_joints(), 5), "expected 1, got 2");
}

/// One joint along 64 s³ (1 − s)³ for two seconds. No row falls on its peak of 1.
inline ilr::PlannedMotion one_bump() {
  ilr::PlannedMotion motion{Vec::LinSpaced(40, 0, 2), RowMatrix(40, 3), {}, {}, {}};
  const Eigen::ArrayXd s = motion.time / 2;
  const Eigen::ArrayXd u = s * (1 - s);
  motion.states << 64 * u.cube(), 96 * u.square() * (1 - 2 * s), 96 * u * (1 - 5 * u);
  return motion;
}

TEST(MotionCheck, FindsWhatTheRowsDoNotShow) {
  using ilr::detail::require_within;
  const Limits wide{{-0.1, 1.01, 2, 20, 0}};
  EXPECT_NO_THROW(require_within(one_bump(), wide));
  ASSERT_LT(one_bump().states.col(0).maxCoeff(), 0.999);
  EXPECT_ERROR(require_within(one_bump(), {{-0.1, 0.999, 2, 20, 0}}), "it leaves its range");
  EXPECT_ERROR(require_within(one_bump(), {{-0.1, 1.01, 1.7, 20, 0}}), "it is too fast");
  EXPECT_ERROR(require_within(one_bump(), {{-0.1, 1.01, 2, 5.95, 0}}), "its jerk is too high");
  EXPECT_ERROR(require_within(one_bump(), {{-0.1, 1.01, 2, 20, 0.5}}), "at rest at the start");
  const auto spoiled = [&](Index column, double change) {
    ilr::PlannedMotion motion = one_bump();
    (column < 0 ? motion.time[10] : motion.states(10, column)) += change;
    require_within(motion, wide);
  };
  EXPECT_ERROR(spoiled(0, 0.001), "its jerk is too high");
  EXPECT_ERROR(spoiled(2, 20), "it accelerates too hard");
  EXPECT_ERROR(spoiled(1, NAN), "failed its check");
  EXPECT_ERROR(spoiled(-1, -0.1), "its times do not rise");
}

}  // namespace test
