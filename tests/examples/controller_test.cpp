#include "wam/controller.hpp"

#include "support/models.hpp"

namespace test {

TEST(WamController, LimitsTheSumAndGivesEachSoundJointItsFeedback) {
  // It predicts about 20 N m at rest.
  const Problem problem = curved(500, 12, 4);
  ilr::Regressor<12, 4> model;
  model.fit(problem.x, problem.y.array() + 20);
  const auto predictor = model.predictor();
  const wam::Gains gains;
  wam::Controller controller(predictor, gains);
  const wam::Joints zero = wam::Joints::Zero();
  ASSERT_EQ(controller.start(zero), ilr::Status::ok);
  const wam::Command command =
      controller.tick({zero, zero, wam::Joints::Constant(NAN)}, {{NAN, -0.1, -100, 0}, zero});
  EXPECT_EQ(command.status, ilr::Status::non_finite_input);
  EXPECT_LT(distance(command.feed_forward, wam::Joints::Constant(20)), 1);
  wam::Joints expected = command.feed_forward;
  expected[1] += 0.1 * gains.kp[1];
  expected[2] = gains.torque_limit[2];
  EXPECT_LT(distance(command.torque, expected), 1e-12);
}

}  // namespace test
