// Planning for a model or a description: the doubt that is left, and the torque limits.

#include <ilr/plan/leftover.hpp>
#include <ilr/plan/reach.hpp>

#include "support/excitation.hpp"
#include "support/support.hpp"

namespace test {

class TimidModel : public testing::Test {
 public:
  static constexpr int n = 3;

  static TimidlyLoggedArm& logged() {
    static TimidlyLoggedArm arm(n, 5);
    return arm;
  }
  static const ilr::Predictor<>& model() {
    static const ilr::Predictor<> predictor = logged().model();
    return predictor;
  }

  /// The largest of each joint's true torque.
  static Vec peaks(const RowMatrix& states) {
    return logged().arm().along(states).rightCols(n).cwiseAbs().colwise().maxCoeff();
  }
};

TEST_F(TimidModel, TheDoubtThatIsLeftIsThatOfAKalmanUpdateAndItsSlopesAreItsDifferences) {
  const auto& arm = ilr::detail::Access::tables(model()).arm;
  Random random(1);
  const RowMatrix typical = ilr::detail::typical_states(logged().limits(), random).topRows(50);
  const ilr::detail::LeftoverDoubt doubt(arm, {}, typical, 1);
  // With one typical state, which is also the one that is learned, 1 / after = 1 / before + w.
  const RowMatrix one = typical.topRows(1);
  const ilr::detail::LeftoverDoubt single(arm, {}, one, 1);
  Vec before(n);
  arm->write_doubts({one.data()}, before.data());
  const Vec after = 1 / (1 / before.array() + 10 * 0.1 / (0.02 * 0.02));
  EXPECT_LT(distance(single.after(one, 0).cwiseQuotient(before), Vec::Ones(n)), 1e-4);
  EXPECT_LT(distance(single.after(one, 0.1).cwiseQuotient(after), Vec::Ones(n)), 1e-4);

  const RowMatrix states = 0.8 * typical.topRows(20);
  RowMatrix slopes = RowMatrix::Zero(states.rows(), states.cols());
  doubt.add_slopes(states, 2, std::vector<double>(states.cols(), 1e-7), slopes);
  const RowMatrix change = 1e-6 * random.normal(states.rows(), states.cols());
  const auto cost = [&](const RowMatrix& x) { return doubt.after(x, 2).array().log().mean(); };
  EXPECT_NEAR(
      2 * slopes.cwiseProduct(change).sum() / (cost(states + change) - cost(states - change)), 1,
      1e-3);
}

TEST_F(TimidModel, TorquesKeepWithinTheirLimitsWithThreeStandardDeviations) {
  std::vector<ilr::JointLimits> limits = logged().limits();
  const ilr::PlannedMotion free = ilr::plan_motion(model(), limits, 6, {20});
  const Vec holding = peaks(free.states.topRows(1));
  const Vec most = holding + 0.6 * (peaks(free.states) - holding);
  for (int j = 0; j < n; ++j) {
    limits[j].torque = most[j];
  }
  const ilr::PlannedMotion motion = ilr::plan_motion(model(), limits, 6, {20});
  const RowMatrix between_rows = ilr::plan_motion(model(), limits, 6, {1000}).states;
  ASSERT_LT(distance(motion.states.row(60), between_rows.row(3000)), 1e-9);
  auto out = model().make_output();
  Vec shares = Vec::Zero(n);
  for (const auto& x : between_rows.rowwise()) {
    ASSERT_EQ(model().step(x, out), ilr::Status::ok);
    shares = shares.cwiseMax((out.mean.cwiseAbs() + 3 * out.stddev).cwiseQuotient(most));
  }
  EXPECT_THAT(shares.maxCoeff(), testing::AllOf(testing::Gt(0.8), testing::Le(1)));
  EXPECT_LT(distance(shares, motion.torque_share), 0.03);
  EXPECT_LT(peaks(between_rows).cwiseQuotient(most).maxCoeff(), 1);
  EXPECT_LT(motion.doubt_after.cwiseQuotient(motion.doubt_before).minCoeff(), 0.7);
  EXPECT_GT(motion.doubt_after.prod(), free.doubt_after.prod());

  limits[0].torque = 0.9 * holding[0];
  EXPECT_ERROR(ilr::plan_motion(model(), limits, 6), "holding the start pose may already take 1");
}

TEST_F(TimidModel, ADescriptionsTorquesKeepWithinFourFifthsOfTheirLimits) {
  const ilr::Chain& chain = logged().arm().chain();
  const auto rigid_peak = [&](const RowMatrix& states) {
    double peak = 0;
    for (const auto& x : states.rowwise()) {
      peak = std::max(peak, std::abs(chain.torque(x.transpose())[1]));
    }
    return peak;
  };
  std::vector<ilr::JointLimits> limits = logged().limits();
  const RowMatrix free = ilr::plan_motion(chain, limits, 4, {100}).states;
  const double most = (rigid_peak(free.topRows(1)) + rigid_peak(free)) / 2;
  limits[1].torque = most / 0.8;
  EXPECT_THAT(rigid_peak(ilr::plan_motion(chain, limits, 4, {100}).states) / most,
              testing::AllOf(testing::Gt(0.8), testing::Le(1)));
  EXPECT_ERROR(ilr::plan_motion(ilr::Chain(std::vector<ilr::Link>(n)), limits, 4), "with masses");
}

TEST_F(TimidModel, OneThatLearnedFromStepsOfVelocityIsAskedInThose) {
  RowMatrix rows = logged().arm().along(logged().sines(TimidlyLoggedArm::Sines::octaves));
  rows.middleCols(Index{2} * n, n) /= 100;
  ilr::Regressor<> learner;
  learner.fit(rows.leftCols(3 * n), rows.rightCols(n));
  std::vector<ilr::JointLimits> limits = logged().limits();
  limits[0].torque = 1000;
  const ilr::PlannedMotion motion = ilr::plan_motion(learner.predictor(), limits, 3, {100});
  EXPECT_NEAR(1000 * motion.torque_share[0] / peaks(motion.states)[0], 1.1, 0.15);
}

TEST(PlannedMotion, TightTorqueLimitsDoNotShrinkAllOfIt) {
  // These arms have ridges of gravity within their ranges. A search that stays across one must be
  // shrunk in the end, and leaves about twenty times the doubt.
  double logs = 0;
  for (const std::uint64_t seed : {1, 4}) {
    const TimidlyLoggedArm logged(3, seed);
    const ilr::Chain& chain = logged.arm().chain();
    std::vector<ilr::JointLimits> limits = logged.limits();
    for (ilr::JointLimits& joint : limits) {
      joint.torque = 1000;
    }
    const ilr::PlannedMotion free = ilr::plan_motion(chain, limits, 10, {20});
    const Vec holding = 1.25 * chain.torque(free.states.row(0).transpose()).cwiseAbs();
    for (int j = 0; j < 3; ++j) {
      limits[j].torque = holding[j] + (1000 * free.torque_share[j] - holding[j]) / 4;
    }
    const Vec left = ilr::plan_motion(chain, limits, 10, {20}).doubt_after;
    logs += left.cwiseQuotient(free.doubt_after).array().log().mean();
  }
  EXPECT_LT(std::exp(logs / 2), 10);
}

TEST(Long, APlannedMotionTeachesMoreThanRandomSines) {
  double product = 1;
  for (const int joints : {4, 6, 7}) {
    TimidlyLoggedArm arm(joints, 100 * joints);
    const double random = arm.error_after_random(TimidlyLoggedArm::Sines::octaves);
    const double planned = arm.error_after(
        ilr::plan_motion(arm.model(), arm.limits(), TimidlyLoggedArm::seconds, {100}).states);
    std::cout << joints << " joints: " << planned / random << " of the random motions' MSE\n";
    EXPECT_LT(planned, random);
    product *= planned / random;
  }
  EXPECT_LT(std::cbrt(product), 0.6);
}

}  // namespace test
