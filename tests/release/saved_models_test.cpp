// Files that released versions saved. They must load, predict as they did, and learn on.

#include <ilr/regression/model/model_state.hpp>

#include "support/dynamics.hpp"
#include "support/models.hpp"

namespace test {

/// `stem`.csv holds queries, and then the recorded means, standard deviations and familiarity.
void expect_recorded_predictions(const ilr::Predictor<>& predictor, const std::string& stem) {
  const RowMatrix recorded = ilr::read_table(fixture(stem + ".csv")).values;
  const Index m = predictor.inputs();
  const Index d = predictor.outputs();
  auto out = predictor.make_batch_output(recorded.rows());
  ASSERT_EQ(predictor.predict_batch(recorded.leftCols(m), out), ilr::Status::ok);
  EXPECT_LT(distance(out.mean, recorded.middleCols(m, d)), 1e-4);
  EXPECT_LT(distance(out.stddev.cwiseQuotient(recorded.middleCols(m + d, d)),
                     Mat::Ones(recorded.rows(), d)),
            1e-4);
  EXPECT_LT(distance(out.familiarity, recorded.col(m + 2 * d)), 1e-4);
}

class SavedModel : public testing::TestWithParam<const char*> {
 public:
  [[nodiscard]] std::string path() const { return fixture(GetParam()) + ".ilr"; }
};

TEST_P(SavedModel, PredictsAsItDid) {
  const Scratch scratch;
  expect_recorded_predictions(ilr::load_predictor(path()), GetParam());
  Model::load(path()).save(scratch / "again");
  expect_recorded_predictions(Model::load(scratch / "again").predictor(), GetParam());
}

TEST_P(SavedModel, LearnsOn) {
  Model model = Model::load(path());
  const double rows = model.rows();
  if (model.structure() == ilr::Structure::arm) {
    // Its mixture counts only near its components, and the small fixture has no room for more.
    model.set_options({});
  }
  Problem changed = curved(4000, model.inputs(), model.outputs());
  changed.y = predictions(model, changed.x).mean.array() + 1;
  feed(model, changed, 500);
  EXPECT_EQ(model.rows(), rows + 4000);
  EXPECT_LT(mse(model, changed), 0.5);
}

INSTANTIATE_TEST_SUITE_P(Released, SavedModel,
                         testing::Values("format_1", "format_2", "format_3", "format_4", "format_5",
                                         "format_6", "format_8", "format_9", "release_0_1/standard",
                                         "release_0_1/paper", "release_0_1/single",
                                         "release_0_1/updated"));

TEST(SavedModels, HoldWhatTheyAreMeantToCover) {
  const Model standard = Model::load(fixture("release_0_1/standard.ilr"));
  EXPECT_FALSE(ilr::detail::Access::state(standard).frame.baseline.trend.products.empty());
  EXPECT_EQ(Model::load(fixture("release_0_1/paper.ilr")).options().preset, ilr::Preset::paper);
  EXPECT_EQ(Model::load(fixture("release_0_1/single.ilr")).options().degree, 2);
  EXPECT_EQ(Model::load(fixture("release_0_1/updated.ilr")).options().memory, 500);
  const Model arm = Model::load(fixture("format_2.ilr"));
  ASSERT_EQ(arm.structure(), ilr::Structure::arm);
  EXPECT_FALSE(ilr::detail::Access::state(arm).arm->legacy->joints[0].friction.components.empty());
  const Model updated = Model::load(fixture("format_3.ilr"));
  const auto& state = ilr::detail::Access::state(updated);
  EXPECT_TRUE(state.calibration && state.calibration->arm_errors.known() &&
              !state.widening.empty());
  EXPECT_TRUE(state.experience.reservoir && state.experience.change.started());
  EXPECT_TRUE(state.experience.held.rows() > 0 && !state.experience.watch.suspects.sizes.empty());
  ilr::detail::FrozenModel large;
  ASSERT_EQ(ilr::detail::load_frozen(fixture("format_4.ilr"), 6, 2, large), "");
  EXPECT_TRUE(large.narrow && large.edge.start > -100);
  const Model ranged = Model::load(fixture("format_5.ilr"));
  EXPECT_TRUE(ilr::detail::Access::state(ranged).ranges.known());
  const Model geared = Model::load(fixture("format_6.ilr"));
  const auto& remembering = ilr::detail::Access::state(geared);
  EXPECT_FALSE(remembering.arm->joints[0].remembering.mixture.components.empty());
  EXPECT_GT(remembering.experience.reservoir.value().friction.states.size(), 0);
  const Model reduced = Model::load(fixture("format_9.ilr"));
  EXPECT_FALSE(
      ilr::detail::Access::state(reduced).arm->joints[0].guessing.mixture.components.empty());
  const Model refusing = Model::load(fixture("format_8.ilr"));
  EXPECT_THAT(refusing.refused_joints(), testing::Contains(0));
  EXPECT_THAT(Model::load(fixture("format_1.ilr")).column_names().outputs,
              testing::ElementsAre("tau1", "tau2"));
}

TEST(SavedModels, FollowAMotionAsTheyDid) {
  const RowMatrix recorded = ilr::read_table(fixture("format_6_motion.csv")).values;
  const RowMatrix means = steps(ilr::load_predictor(fixture("format_6.ilr")), recorded.leftCols(6));
  EXPECT_LT(distance(means, recorded.middleCols(6, 2)), 1e-4);

  const Model older = Model::load(fixture("format_4.ilr"));
  EXPECT_EQ(steps(older.predictor(), recorded.leftCols(6)),
            predictions(older, recorded.leftCols(6)).mean);
}

TEST(SavedModels, HaveTheMassMatrixThatTheyHad) {
  const ilr::Predictor<> predictor = ilr::load_predictor(fixture("format_7.ilr"));
  expect_recorded_predictions(predictor, "format_7");
  const RowMatrix recorded = ilr::read_table(fixture("format_7.csv")).values;
  for (const auto& row : recorded.rowwise()) {
    EXPECT_LT(distance(mass_at(predictor.dynamics(), row.head(2)).reshaped(1, 4), row.tail(4)),
              1e-9);
  }
}

TEST(SavedStatistics, UpdateTheirModelAsTheyDid) {
  Model model = Model::load(fixture("release_0_1/standard.ilr"));
  model.update(ilr::RegressorStatistics::load(fixture("release_0_1/standard.stats")));
  EXPECT_EQ(model.rows(), 6000);
  expect_recorded_predictions(model.predictor(), "release_0_1/standard_with_stats");
}

}  // namespace test
