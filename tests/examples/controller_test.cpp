#include "wam/controller.hpp"

#include "support/models.hpp"

namespace test {

TEST(Controller, FadesToGravityOnABadOrStrangeQueryAndKeepsItsLimits) {
  const Problem problem = curved(500, 12, 4);
  ilr::Regressor<12, 4> model;
  model.fit(problem.x, problem.y.array() + 20);
  const auto predictor = model.predictor();
  wam::Controller controller(predictor);
  const wam::Joints zero = wam::Joints::Zero();
  const wam::Joints gravity(1, 2, 3, 4);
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

}  // namespace test
