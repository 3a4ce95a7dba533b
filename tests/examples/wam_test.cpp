#include <Eigen/Geometry>

#include "support/support.hpp"
#include "wam/experiments.hpp"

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

TEST(Wam, LearnedFeedForwardBeatsTheAnalyticModelAndFollowsANewTool) {
  const ilr::PreparedLog log = record_sines();
  ASSERT_EQ(log.inputs.rows(), 150000);
  Model model;
  model.fit(log.inputs, log.targets);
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

  const auto growth = [changed = change_tool(model)](const char* controller) {
    const Recording& run = find_run(changed, "task", controller);
    return run.mse(tool_change_tick + 10000 - task_ticks, task_ticks) /
           run.mse(tool_change_tick - task_ticks, task_ticks);
  };
  EXPECT_LT(growth("online"), 2);
  EXPECT_GT(growth("frozen"), 10);
}

TEST(Wam, TheFigureOfEightIsLearnedAtOnceOrInBatches) {
  const ilr::PreparedLog log = record_eights();
  const std::vector<wam::Run> runs = track_eights(log);
  for (const char* speed : {"slow", "fast"}) {
    EXPECT_LT(4 * tool_error(find_run(runs, speed, "ilr")),
              tool_error(find_run(runs, speed, "analytic")));
  }
  const LearningCurves curves = learn_in_batches(log);
  for (Eigen::Index seed = 0; seed < curves.all_at_once.size(); ++seed) {
    EXPECT_LT(curves.sequential.bottomRows(1)(0, seed), 1.5 * curves.all_at_once[seed]) << seed;
  }
}

}  // namespace wam
