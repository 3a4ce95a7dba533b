#include <ilr/regression/freeze/live_tables.hpp>

#include "fuzz/model_target.hpp"
#include "support/arm_models.hpp"

namespace test {

/// A saved arm of two joints with a mixture of some hundred components.
class LargeArm : public testing::Test {
 public:
  using Frozen = ilr::detail::FrozenModel;

  static ilr::Predictor<> predictor_of(const Frozen& frozen) {
    return ilr::detail::Access::predictor<Dynamic, Dynamic>(ilr::detail::Tables(frozen), {});
  }
  static ilr::BatchPrediction answers(const ilr::Predictor<>& predictor, const RowMatrix& x,
                                      ilr::Want want = ilr::Want::stddev) {
    auto out = predictor.make_batch_output(x.rows(), want);
    EXPECT_EQ(predictor.predict_batch(x, out), ilr::Status::ok);
    return out;
  }

  Model model = Model::load(fixture("format_4.ilr"));
  const ilr::detail::ModelState& state = ilr::detail::Access::state(model);
  Frozen frozen = ilr::detail::freeze(state, {}, 1);
  RowMatrix logged = state.experience.reservoir->rows().leftCols(6);
};

TEST_F(LargeArm, NarrowRecordsCostAFractionOfTheErrorBars) {
  ASSERT_TRUE(frozen.narrow);
  const RowMatrix x = logged + 0.02 * RowMatrix(Random(1).normal(logged.rows(), 6));
  const auto exact = answers(predictor_of(ilr::detail::freezer_of(state, 1).finish(state, {})), x);
  const auto narrow = answers(predictor_of(frozen), x);
  const Eigen::ArrayXXd misses = (narrow.mean - exact.mean).cwiseQuotient(exact.stddev);
  EXPECT_LT(std::sqrt(misses.square().mean()), 0.02);
  EXPECT_LT(misses.abs().maxCoeff(), 0.2);
  EXPECT_LT((narrow.stddev.array() / exact.stddev.array() - 1).abs().maxCoeff(), 0.05);
}

TEST_F(LargeArm, ItsExportLosesNothing) {
  const Scratch scratch;
  model.predictor().save(scratch / "small");
  Frozen loaded;
  ASSERT_EQ(ilr::detail::load_frozen(scratch / "small", 6, 2, loaded), "");
  EXPECT_TRUE(loaded.records == frozen.records);
  const RowMatrix x = 4 * Random(1).normal(200, 6);
  const auto before = answers(model.predictor(), x);
  const auto after = answers(predictor_of(loaded), x);
  EXPECT_EQ(after.mean, before.mean);
  EXPECT_EQ(after.trust, before.trust);
}

TEST_F(LargeArm, MutationsOfItsExportAreHarmless) {
  const Scratch scratch;
  model.predictor().save(scratch / "small");
  const std::string bytes = contents(scratch / "small");
  Random random(1);
  for (int trial = 0; trial < 300; ++trial) {
    std::string mutated = bytes;
    for (int count = 0; count < 5; ++count) {
      mutated[random.below(ilr::detail::size_of(bytes))] = static_cast<char>(random.bits());
    }
    ASSERT_TRUE(fuzz::model_is_sound(mutated)) << trial;
  }
}

TEST_F(LargeArm, BatchesOfMeansGiveExactlyWhatSingleCallsDo) {
  const auto predictor = model.predictor();
  RowMatrix x = logged.topRows(101);
  x.bottomRows(50) = Vec::LinSpaced(50, 1, 40).asDiagonal() * Random(1).normal(50, 6);
  const auto batch = answers(predictor, x, ilr::Want::mean);
  auto out = predictor.make_output();
  for (Index n = 0; n < x.rows(); ++n) {
    ASSERT_EQ(predictor.predict(x.row(n), out), ilr::Status::ok);
    EXPECT_EQ(distance(batch.mean.row(n).transpose(), out.mean), 0) << n;
    EXPECT_EQ(batch.familiarity[n], out.familiarity) << n;
    EXPECT_EQ(batch.trust[n], out.trust) << n;
  }
}

TEST_F(LargeArm, ItsMixtureEndsSmoothlyAtTheEdge) {
  // Nothing else fades the mixture, and the edge is moved in to where it still says much.
  frozen.calibration.fades.assign(2, {-1001, -1000});
  const double peak = frozen.records[frozen.record().size];
  frozen.edge = {peak - 1.8, peak - 0.8};
  const auto predictor = predictor_of(frozen);
  const auto out = answers(predictor, logged, ilr::Want::jacobian);
  RowMatrix physics = RowMatrix::Zero(logged.rows(), 8);
  physics.leftCols(6) = logged;
  const Eigen::ArrayXd added = (out.mean + frozen.arm->errors_on(physics, {})).rowwise().norm();
  EXPECT_GT((added < 1e-10).count(), logged.rows() / 50);
  EXPECT_GT((added > 1e-4).count(), logged.rows() / 2);

  const RowMatrix step = 1e-4 * Random(1).normal(1, 6).replicate(logged.rows(), 1);
  const RowMatrix change =
      (answers(predictor, logged + step).mean - answers(predictor, logged - step).mean) / 2;
  std::vector<double> misses;
  for (Index n = 0; n < logged.rows(); ++n) {
    const Vec foreseen = out.jacobian.row(n).reshaped(2, 6).lazyProduct(step.row(n).transpose());
    misses.push_back((change.row(n).transpose() - foreseen).norm() / foreseen.norm());
  }
  EXPECT_LT(ilr::detail::quantile(misses, 0.95), 5e-3);
}

TEST_F(LargeArm, ItsOwnEdgeLiesBeyondTheLog) {
  const auto with = answers(predictor_of(frozen), logged);
  ASSERT_GT(std::exchange(frozen.edge, Frozen().edge).start, -100);
  EXPECT_EQ(with.mean, answers(predictor_of(frozen), logged).mean);
}

TEST_F(LargeArm, WhatIsPublishedAsItLearnsIsWhatItWouldSave) {
  const RowMatrix rows = state.experience.reservoir->rows().topRows(20);
  for (const bool narrow : {true, false}) {
    EXPECT_EQ(ilr::detail::freeze(state, {}, 1).narrow, narrow);
    EXPECT_LT(
        distance(answers(ilr::detail::Access::live_predictor(model, {}), rows.leftCols(6)).mean,
                 answers(model.predictor(), rows.leftCols(6)).mean),
        1e-5);
    model.update(rows.leftCols(6), rows.rightCols(2));
  }
}

TEST_F(LargeArm, AnUpdatedOneHasAnEdgeUnlessItWasSavedWithout) {
  const RowMatrix rows = state.experience.reservoir->rows().topRows(20);
  model.update(rows.leftCols(6), rows.rightCols(2));
  Frozen updated = ilr::detail::freeze(state, {}, 1);
  const ilr::detail::Fade edge = updated.edge;
  EXPECT_NEAR(edge.end, frozen.edge.end, 0.1);
  EXPECT_NEAR(ilr::detail::LiveTables().of(state, {}).edge.end, edge.end, 1e-4);

  const Scratch scratch;
  for (const ilr::detail::Fade& saved : {edge, ilr::detail::no_edge}) {
    updated.edge = saved;
    ilr::detail::save_model(scratch / "model", updated, state, model.options());
    const Model loaded = Model::load(scratch / "model");
    EXPECT_EQ(ilr::detail::freeze(ilr::detail::Access::state(loaded), {}, 1).edge.end, saved.end);
  }
}

TEST(Trust, IsTheSameWithAndWithoutTheErrorBars) {
  SimulatedChain arm(3, 0, -1, 4);
  const auto predictor = fitted(as_problem(arm.measured(arm.log({})))).predictor();
  const Vec speeds = Vec::LinSpaced(4000, std::log(0.5), std::log(30)).array().exp();
  RowMatrix posed = speeds.asDiagonal() * Random(1).normal(4000, 9);
  posed.leftCols(3) = Random(2).normal(4000, 3);
  const auto out = LargeArm::answers(predictor, posed, ilr::Want::mean);
  EXPECT_EQ(out.trust, LargeArm::answers(predictor, posed).trust);
  const Eigen::ArrayXd strange = (out.familiarity.array() < 1e-4).select(out.trust.array(), -1);
  EXPECT_GT((strange == 1).count(), 50);
  EXPECT_GT((strange > 0 && strange < 1).count(), 20);
  EXPECT_GT((strange == 0).count(), 0);
}

}  // namespace test
