// The tutorial's controller, which people copy.

#include "tutorial/feed_forward.hpp"

#include "support/models.hpp"

namespace test {

TEST(TutorialFeedForward, KeepsItsLimitsWhateverThePeriodAndTheQuery) {
  using Joints = FeedForward::Joints;
  // It asks for 100 N m at an acceleration of 1, against the limit of 40.
  Problem problem = curved(500, 9, 3);
  problem.y = 100 * problem.x.rightCols(3) + 0.01 * problem.y;
  const Scratch scratch;
  fitted(problem, with_structure(ilr::Structure::none)).save(scratch / "model");
  FeedForward feed_forward(scratch / "model");
  const Joints zero = Joints::Zero();
  EXPECT_FALSE(feed_forward.start(Joints::Constant(NAN)));
  ASSERT_TRUE(feed_forward.start(zero));
  Joints last = feed_forward.update(zero, zero, zero, 0);
  for (const double acceleration : {1.0, double{NAN}, -1.0, 1e200, 1.0}) {
    for (int round = 0; round < 20; ++round) {
      for (const double period : {0.002, -1.0, 0.0, double{NAN}, 3600.0, double{INFINITY}}) {
        const Joints now = feed_forward.update(zero, zero, Joints::Constant(acceleration), period);
        ASSERT_LE(distance(now, zero), 40) << acceleration << ' ' << period;
        ASSERT_LE(distance(now, last), period > 0 ? 4.001 : 0) << acceleration << ' ' << period;
        last = now;
      }
    }
  }
  EXPECT_EQ(last, Joints::Constant(40));
  EXPECT_EQ(FeedForward::command({39, 1, 2}, {5, NAN, -1e200}), Joints(40, 1, -40));
}

}  // namespace test
