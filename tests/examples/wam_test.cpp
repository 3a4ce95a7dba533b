#include <Eigen/Geometry>

#include "support/models.hpp"
#include "wam/contact.hpp"
#include "wam/online.hpp"

namespace wam {

TEST(Wam, TheModelHasThePublishedKinematics) {
  const Joints q(0.3, 0.9, -0.5, 1.2);
  const Joints twist = M_PI / 2 * Joints(-1, 1, -1, 1);
  const Joints length(0, 0, 0.045, -0.045);
  const Joints offset(0, 0, 0.55, 0);
  Eigen::Isometry3d frame = Eigen::Isometry3d::Identity();
  for (int j = 0; j < 4; ++j) {
    frame = frame * Eigen::AngleAxisd(q[j], Eigen::Vector3d::UnitZ()) *
            Eigen::Translation3d(length[j], 0, offset[j]) *
            Eigen::AngleAxisd(twist[j], Eigen::Vector3d::UnitX());
  }
  EXPECT_LT((RigidBodyModel().tool_position(q) - frame * Eigen::Vector3d(0, 0, 0.36)).norm(),
            1e-12);
}

/// A model of five minutes of sines. CTest runs these tests in one process, so it is made once.
class LearnedWam : public testing::Test {
 public:
  static void SetUpTestSuite() {
    log = record_sines();
    model.fit(log.inputs, log.targets);
  }

  inline static ilr::PreparedLog log;
  inline static Model model;
};

TEST_F(LearnedWam, FeedForwardBeatsTheAnalyticModel) {
  ASSERT_EQ(log.inputs.rows(), 150000);
  const std::vector<wam::Run> runs = track_sines(log, model);
  for (const char* name : {"T1", "T2", "T3"}) {
    const Recording& learned = find_run(runs, name, "ilr");
    const Recording& analytic = find_run(runs, name, "analytic");
    EXPECT_LT(20 * learned.mse(), analytic.mse());
    EXPECT_LT(5 * learned.pd_torque(), analytic.pd_torque());
    EXPECT_LT(learned.largest_step(), 1);
    // The same rigid-body model does well once it knows tool and friction, so it is no straw man.
    EXPECT_LT(20 * find_run(runs, name, "identified").mse(), analytic.mse());
  }
  for (const char* name : {"T1", "T2", "T3", "faster", "shifted"}) {
    EXPECT_LT(find_run(runs, name, "ilr").mse(), find_run(runs, name, "tables").mse()) << name;
    EXPECT_LT(10 * find_run(runs, name, "tables").mse(), find_run(runs, name, "identified").mse())
        << name;
  }
  EXPECT_LT(find_run(runs, "far", "ilr").mse(), 1.2 * find_run(runs, "far", "pd").mse());
}

TEST_F(LearnedWam, TheModelIsSmoothBeforeAnyRateLimit) {
  const auto predictor = model.predictor();
  const Trajectory trajectory = held_out_trajectory(2);
  const auto largest_change = [&](double period) {
    ilr::RowMatrix x(std::lround(10 / period), 12);
    for (Eigen::Index i = 0; i < x.rows(); ++i) {
      const Desired desired = trajectory.at(static_cast<double>(i) * period);
      x.row(i) << desired.q.transpose(), desired.qd.transpose(), desired.qdd.transpose();
    }
    const ilr::RowMatrix torques = test::steps(predictor, x);
    const double change =
        test::distance(torques.topRows(x.rows() - 1), torques.bottomRows(x.rows() - 1));
    std::cout << "The largest change in " << period << " s is " << change << " N m\n";
    return change;
  };
  // The plant's own friction jumps by 5.6 N m. A jump would not shrink with the period.
  EXPECT_LT(largest_change(tick_seconds), 3.5);
  EXPECT_LT(largest_change(tick_seconds / 10), 0.4);
}

TEST_F(LearnedWam, FollowsANewToolOnATaskAndOnMotionThatNeverRepeats) {
  for (const auto& [trajectory, most_growth] :
       {std::pair(repeated_task(), 3.0), std::pair(held_out_trajectory(5), 2.0)}) {
    const std::vector<wam::Run> runs = change_tool(model, trajectory);
    const Recording& online = find_run(runs, "task", "online");
    const Recording& frozen = find_run(runs, "task", "frozen");
    EXPECT_LT(mse_before_tool_change(online), 1.1 * mse_before_tool_change(frozen));
    EXPECT_LT(growth_after_tool_change(online), most_growth);
    EXPECT_GT(growth_after_tool_change(frozen), 10);
  }
}

TEST_F(LearnedWam, LearningDoesNoHarmToOtherMotionOrAfterAGlitch) {
  EXPECT_LT(damage_of(model, Trajectory(), 30), 1.2);
  EXPECT_LT(damage_of(model, repeated_task(), 600), 1.2);
  const GlitchEffect effect = glitch_effect(model, 1);
  EXPECT_LT(effect.mse_ratio, 1.1);
  EXPECT_LT(effect.feed_forward_change, 0.1);
  EXPECT_GT(effect.left_out, 12U);
  EXPECT_EQ(effect.left_out_without, 0U);
}

TEST_F(LearnedWam, ErrorBarsFindSmallerPushesThanFixedThresholds) {
  const std::vector<Sensitivity> results = contact_sensitivities(log, model);
  ASSERT_EQ(results[0].detector, "ilr");
  for (std::size_t other = 1; other < results.size(); ++other) {
    EXPECT_LT(results[0].median, results[other].median) << results[other].detector;
  }
}

TEST_F(LearnedWam, ErrorBarsStayHonestThroughUpdates) {
  const std::vector<Honesty> stages = honesty_through_updates(log);
  EXPECT_NEAR(stages[1].stddev, stages[0].stddev, 0.03 * stages[0].stddev);
  EXPECT_NEAR(stages[2].coverage, 0.95, 0.04);
  EXPECT_GT(stages[2].outside_coverage, 0.88);
  EXPECT_LT(stages[2].outside_familiarity, 0.01);
}

TEST(Wam, TheFigureOfEightIsLearnedAtOnceOrInBatches) {
  const ilr::PreparedLog log = record_eights();
  const std::vector<wam::Run> runs = track_eights(log);
  for (const char* speed : {"slow", "fast"}) {
    EXPECT_LT(4 * tool_error(find_run(runs, speed, "ilr")),
              tool_error(find_run(runs, speed, "analytic")));
  }
  const LearningCurves curves = learn_in_batches(log, Scoring::at_the_end);
  for (Eigen::Index seed = 0; seed < curves.all_at_once.size(); ++seed) {
    EXPECT_LT(curves.sequential.bottomRows(1)(0, seed), 1.5 * curves.all_at_once[seed]) << seed;
  }
}

}  // namespace wam
