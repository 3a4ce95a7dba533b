#include "support/models.hpp"

namespace test {

/// Data that break mixture libraries, under each preset, fitted at once or fed in batches.
class HardData : public testing::TestWithParam<std::tuple<ilr::Preset, bool>> {
 public:
  static Model learned(const Problem& problem, int ceiling = 0) {
    Model model(with_preset(std::get<0>(GetParam()), ceiling));
    if (std::get<1>(GetParam())) {
      feed(model, problem, 250);
    } else {
      model.fit(problem.x, problem.y);
    }
    const auto out = predictions(model, problem.x);
    EXPECT_TRUE(out.mean.allFinite() && out.stddev.allFinite() && out.stddev.minCoeff() > 0);
    const Scratch scratch;
    model.save(scratch / "model");
    EXPECT_EQ(Model::load(scratch / "model").components(), model.components());
    return model;
  }

  /// Well under the 0.6 of a linear model. The paper's preset falls to the mean at the data's edge.
  double good = std::get<0>(GetParam()) == ilr::Preset::paper ? 0.25 : 0.12;
  Problem train = curved(1000, 2, 1);
  Problem test = curved(300, 2, 1, 2);

  static Problem with_column(Problem problem, const Vec& column) {
    problem.x.conservativeResize(Eigen::NoChange, problem.x.cols() + 1);
    problem.x.rightCols(1) = column;
    return problem;
  }
};

INSTANTIATE_TEST_SUITE_P(Presets, HardData,
                         testing::Combine(testing::Values(ilr::Preset::standard, ilr::Preset::paper,
                                                          ilr::Preset::single),
                                          testing::Bool()));

TEST_P(HardData, ALockedJointMayMoveALittleLater) {
  const Model model = learned(with_column(train, Vec::Constant(1000, 14.62)));
  EXPECT_LT(mse(model, with_column(test, Vec::Constant(300, 14.63))), good);
}

TEST_P(HardData, AFiltersDyingTailCountsAsStill) {
  for (const double size : {1e-115, 1e-310}) {
    const Model model = learned(with_column(train, size * Random(5).normal(1000, 1)));
    EXPECT_LT(mse(model, with_column(test, Vec::Constant(300, 1e-3))), good);
  }
}

TEST_P(HardData, ATinySignalIsStillASignal) {
  EXPECT_LT(mse(learned({1e-10 * train.x, 1e-10 * train.y}), {1e-10 * test.x, 1e-10 * test.y}),
            1e-20 * good);
}

TEST_P(HardData, IdenticalColumns) {
  EXPECT_LT(mse(learned(with_column(train, train.x.col(0))), with_column(test, test.x.col(0))),
            good);
}

TEST_P(HardData, AConstantTarget) {
  EXPECT_LT(mse(learned({train.x, RowMatrix::Constant(1000, 1, 14.62)}),
                {test.x, RowMatrix::Constant(300, 1, 14.62)}),
            1e-20);
}

TEST_P(HardData, SmallChangesOnALargeLevel) {
  EXPECT_LT(
      mse(learned({train.x, 1e4 + 0.01 * train.y.array()}), {test.x, 1e4 + 0.01 * test.y.array()}),
      1e-4 * good);
}

TEST_P(HardData, FiveDistinctRowsWithFiftyComponents) {
  const Problem five{train.x.topRows(5), train.y.topRows(5)};
  EXPECT_LT(mse(learned({five.x.replicate(200, 1), five.y.replicate(200, 1)}, 50), five), 0.01);
}

TEST_P(HardData, OneRowAndFewerRowsThanInputs) {
  const Model single = learned({train.x.topRows(1), train.y.topRows(1)});
  EXPECT_NEAR(predictions(single, test.x).mean(5, 0), train.y(0, 0), 1e-6);
  const auto out = predictions(learned(curved(4, 10, 2)), curved(50, 10, 2, 2).x);
  EXPECT_LT(out.mean.cwiseAbs().maxCoeff(), 20);
  EXPECT_GT(out.stddev.mean(), 0.3);
}

TEST_P(HardData, NinetyPercentStandstill) {
  Problem log{train.x.topRows(1).replicate(10000, 1), train.y.topRows(1).replicate(10000, 1)};
  log.x.middleRows(4000, 1000) = train.x;
  log.y.middleRows(4000, 1000) = train.y;
  const Model model = learned(log);
  EXPECT_LT(mse(model, test), good);
  EXPECT_GT((predictions(model, test.x).familiarity.array() > 1e-3).count(), 270);
}

TEST_P(HardData, NoiseFreeData) {
  const Vec slopes = vec({2, -1});
  EXPECT_LT(mse(learned({train.x, train.x * slopes}), {test.x, test.x * slopes}),
            std::get<0>(GetParam()) == ilr::Preset::paper ? good : 1e-10);
}

TEST_P(HardData, OneTorqueSpikeSpoilsNothing) {
  for (const Index row : {100, 700}) {
    Problem spiked = train;
    spiked.y(row, 0) = 1e6;
    const Model model = learned(spiked);
    EXPECT_EQ(model.rows(), 999);
    EXPECT_LT(mse(model, test), good);
  }
}

TEST_P(HardData, AbsurdQueriesGetFiniteAnswers) {
  const Model model = learned(train);
  for (const double factor : {100.0, 1e200}) {
    const auto out = predictions(model, factor * test.x.array().sign());
    EXPECT_TRUE(out.mean.allFinite() && out.stddev.allFinite());
    EXPECT_GT(out.stddev.minCoeff(), 1);
  }
}

TEST(ManyInputs, TwoHundredAtDynamicSize) {
  const Model model = fitted(curved(1000, 200, 1), with_preset(ilr::Preset::standard, 15));
  EXPECT_LT(mse(model, curved(200, 200, 1, 2)), 0.6);
}

}  // namespace test
