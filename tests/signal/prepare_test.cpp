#include <ilr/signal/prepare.hpp>

#include "support/support.hpp"

namespace test {

Vec stamps(Index count, double jitter = 0) {
  Random random(1);
  Vec time(count);
  for (Index i = 0; i < count; ++i) {
    time[i] = 0.002 * (static_cast<double>(i) + jitter * random.uniform(-1, 1));
  }
  return time;
}

TEST(Prepare, DifferentiatesUnevenSamplesWithoutLag) {
  const Vec time = stamps(1000, 0.45);
  const RowMatrix q = (5 * time.array()).sin();
  const auto log = ilr::prepare_log(time.array() + 1000, q, RowMatrix(2 * q));
  const Eigen::ArrayXd angle = 5 * (log.time.array() - 1000);
  EXPECT_GT(angle.size(), 950);
  EXPECT_LT(distance(log.inputs.col(0), angle.sin()), 1e-4);
  EXPECT_LT(distance(log.inputs.col(1), 5 * angle.cos()), 1e-3);
  EXPECT_LT(distance(log.inputs.col(2), -25 * angle.sin()), 1e-2);
  EXPECT_LT(distance(log.targets, 2 * angle.sin()), 1e-4);
}

TEST(Prepare, TorqueAndAccelerationAreBothThreeDecibelsDownAtTheCutoff) {
  const Vec time = stamps(1000);
  const double rate = 2 * M_PI * 10;
  const RowMatrix q = (rate * time.array()).cos();
  const auto log = ilr::prepare_log(time, q, q, {10, 0, 1});
  const Vec expected = (rate * log.time.segment(100, 700).array()).cos() / std::sqrt(2);
  EXPECT_LT(distance(log.targets.middleRows(100, 700), expected), 1e-3);
  EXPECT_LT(distance(log.inputs.col(2).segment(100, 700) / -(rate * rate), expected), 1e-3);
}

TEST(Prepare, NeverFiltersAcrossAGapOrANewRecording) {
  Vec time(600);
  time << stamps(200), stamps(200).array() + 0.415, stamps(200);
  RowMatrix q(600, 1);
  q << Vec::Constant(200, 1), Vec::Constant(200, 5), Vec::Constant(200, -3);
  const auto log = ilr::prepare_log(time, q, q, {0, 0, 4});
  EXPECT_EQ(log.segments, 3);
  EXPECT_EQ(log.inputs.rows(), 3 * 41);
  EXPECT_TRUE(log.inputs.rightCols(2).isZero(0));
}

TEST(Prepare, SaysWhyItCannot) {
  const RowMatrix q = RowMatrix::Zero(10, 1);
  EXPECT_ERROR(ilr::prepare_log(stamps(10), q, q), "long enough");
  EXPECT_ERROR(ilr::prepare_log(stamps(10), q, q, {200, 0, 1}), "quarter of the sampling rate");
  EXPECT_ERROR(ilr::prepare_log(Vec::Zero(10), q, q), "never increase");
  EXPECT_ERROR(ilr::prepare_log(stamps(9), q, q), "expected 9, got 10");
}

}  // namespace test
