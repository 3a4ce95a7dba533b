#include "wam/controller.hpp"

#include "support/models.hpp"

namespace test {

/// Its model predicts about 20 N m at rest.
class WamController : public testing::Test {
 public:
  static ilr::Predictor<12, 4> learned() {
    const Problem problem = curved(500, 12, 4);
    ilr::Regressor<12, 4> model;
    model.fit(problem.x, problem.y.array() + 20);
    return model.predictor();
  }

  ilr::Predictor<12, 4> predictor = learned();
  wam::Controller<ilr::Predictor<12, 4>> controller{predictor};
  wam::Joints zero = wam::Joints::Zero();
  wam::Joints gravity{1, 2, 3, 4};
};

TEST_F(WamController, FadesToGravityOnABadOrStrangeQueryAndKeepsItsLimits) {
  wam::Joints last = gravity;
  for (const double acceleration : {0.0, double{NAN}, 0.0, 1e3}) {
    for (int tick = 0; tick < 200; ++tick) {
      const wam::Joints now =
          controller.tick({zero, zero, wam::Joints::Constant(acceleration)}, {zero, zero}, gravity)
              .torque;
      ASSERT_LT(distance(now, last), 0.5) << acceleration << ' ' << tick;
      last = now;
    }
    EXPECT_LT(distance(last, acceleration == 0 ? wam::Joints::Constant(20) : gravity),
              acceleration == 0 ? 1 : 1e-12);
  }
  EXPECT_EQ(
      controller.tick({zero, zero, zero}, {wam::Joints::Constant(-100), zero}, gravity).torque,
      wam::Gains().torque_limit);
}

TEST_F(WamController, ABadGravityOrAnalyticTorqueNeitherJoltsNorLasts) {
  const auto tick = [&](const wam::Joints& given, const wam::Joints& analytic) {
    return controller.tick({zero, zero, zero}, {zero, zero}, given, analytic).torque;
  };
  wam::Joints settled = zero;
  for (int k = 0; k < 200; ++k) {
    settled = tick(gravity, zero);
  }
  ASSERT_LT(distance(settled, wam::Joints::Constant(20)), 1);
  for (const double bad : {double{NAN}, double{INFINITY}}) {
    EXPECT_LT(distance(tick({1, bad, 3, 4}, zero), settled), 1e-9);
    EXPECT_LT(distance(tick(gravity, {0, 0, bad, 0}), settled), 0.5);
    EXPECT_LT(distance(tick(gravity, zero), settled), 1e-9);
  }
}

TEST(PdCommand, OneBadJointLeavesTheOthersTheirTorque) {
  const wam::Joints zero = wam::Joints::Zero();
  const wam::Gains gains;
  const wam::Command command =
      wam::pd_command(gains, {zero, zero, zero}, {{NAN, -0.1, -0.1, -0.1}, zero}, {1, 2, NAN, 4});
  const wam::Joints expected(1, 2 + 0.1 * gains.kp[1], 0.1 * gains.kp[2], 4 + 0.1 * gains.kp[3]);
  EXPECT_LT(distance(command.torque, expected), 1e-12);
}

}  // namespace test
