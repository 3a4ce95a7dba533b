#include <ilr/arm/friction_memory.hpp>

#include "support/support.hpp"

namespace test {

/// The states of one joint whose spreads are all 1, after it has passed these positions.
Vec states_after(const Vec& positions) {
  RowMatrix rows = RowMatrix::Zero(positions.size(), 3);
  rows.col(0) = positions;
  ilr::detail::Travel travel;
  const RowMatrix states = ilr::detail::FrictionMemory{{1}, {1}, {1}}.states_of(rows, travel);
  return states.bottomRows(1).leftCols(ilr::detail::friction_states).transpose();
}

TEST(FrictionMemory, FollowsDahlsLawAtAnyRateOfSampling) {
  const Eigen::ArrayXd widths = 0.1 * Eigen::pow(3.0, Eigen::ArrayXd::LinSpaced(8, -7, 0));
  const Eigen::ArrayXd forth = 1 - (-0.05 / widths).exp();
  const Vec expected = -1 + (forth + 1) * (-0.002 / widths).exp();
  for (const Index count : {2, 50}) {
    Vec positions(2 * count);
    positions << Vec::LinSpaced(count, 0, 0.05), Vec::LinSpaced(count, 0.05, 0.048);
    EXPECT_LT(distance(states_after(positions), expected), 1e-9) << count;
  }
}

TEST(FrictionMemory, AJumpRestartsItButAFastMotionDoesNot) {
  EXPECT_EQ(states_after(vec({0, 0.05, 0.1, 1})), Vec::Zero(8));
  EXPECT_GT(states_after(vec({0, 0.08, 0.24, 0.48, 0.8})).minCoeff(), 0.99);
}

TEST(FrictionMemory, AParkedJointsNoiseIsNoJump) {
  RowMatrix rows = RowMatrix::Zero(200, 6);
  rows.col(0) = Vec::LinSpaced(200, 0, 1);
  rows.col(1) = 1e-4 * Random(1).normal(200, 1);
  const ilr::detail::FrictionMemory memory{{1, 1e-4}, {1, 1}, {1, 1}};
  ilr::detail::Travel travel;
  // The first joint's quickest state.
  EXPECT_GT(memory.states_of(rows, travel).col(0).tail(199).minCoeff(), 0.99);
  rows(199, 1) = 0.1;
  EXPECT_EQ(memory.states_of(rows, travel)(199, 0), 0);
}

TEST(FrictionMemory, LongNoiseAtRestLeavesItsSlowestStates) {
  Vec positions = 2e-5 * Random(1).normal(20000, 1);
  positions.head(100) = Vec::LinSpaced(100, -1, 0);
  // Without the dead band, all this travel back and forth would wipe even the slowest.
  EXPECT_GT(states_after(positions).tail(2).minCoeff(), 0.4);
}

}  // namespace test
