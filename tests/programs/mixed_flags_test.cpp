#include "programs/mixed_flags.hpp"

#include <ilr/io/table.hpp>

#include "programs/mixed_flags_learner.hpp"
#include "support/arm_models.hpp"

namespace test {

TEST(MixedFlags, APredictorFromANativeBuildIsUsedAndDestroyedHere) {
  const RowMatrix expected = ilr::read_table(fixture("format_1.csv")).values;
  Made made = make_natively(fixture("format_1.ilr"));
  ASSERT_EQ(made.fixed.predict(expected.row(0).head(2), made.fixed_out), ilr::Status::ok);
  ASSERT_EQ(made.dynamic.predict(expected.row(0).head(2), made.dynamic_out), ilr::Status::ok);
  EXPECT_NEAR(made.fixed_out.mean[1], expected(0, 3), 1e-4);
  EXPECT_NEAR(made.dynamic_out.mean[1], expected(0, 3), 1e-4);
}

TEST(MixedFlags, ANativeBuildLearnsTheSameThroughTheCompiledLibrary) {
  SimulatedChain arm(2, 0, -1, 1);
  const RowMatrix rows = arm.measured(arm.log({1, 0, 1, 600}));
  const Problem log = as_problem(rows);
  ilr::RegressorOptions options;
  options.chain = arm.chain();
  Model model = fitted(log, options);
  model.update(model.summarize(log.x, log.y));
  const Learned learned = learn_natively(rows, options);
  const Scratch scratch;
  learned.model.save(scratch / "model");
  EXPECT_TRUE(contents(scratch / "model") == saved(model));
  EXPECT_EQ(learned.log.inputs,
            ilr::prepare_log(Vec(), log.x.leftCols(2), log.y, {0, 0, 1, 0, 100}).inputs);
  EXPECT_NEAR(learned.gram.trace() / rows.squaredNorm(), 1, 1e-12);
}

TEST(MixedFlags, FastMathWithoutExceptionsPredictsAndRefusesNan) {
  const RowMatrix expected = ilr::read_table(fixture("format_1.csv")).values;
  const std::string path = fixture("format_1.ilr");
  double mean = 0;
  for (Index n = 0; n < expected.rows(); ++n) {
    ASSERT_EQ(predict_in_a_strict_build(path, expected(n, 0), expected(n, 1), mean),
              ilr::Status::ok);
    EXPECT_NEAR(mean, expected(n, 2), 1e-4);
  }
  EXPECT_EQ(predict_in_a_strict_build(path, 0, NAN, mean), ilr::Status::non_finite_input);
  EXPECT_EQ(predict_in_a_strict_build(path, INFINITY, 0, mean), ilr::Status::non_finite_input);
  EXPECT_EQ(predict_in_a_strict_build(path + ".none", 0, 0, mean), ilr::Status::empty_model);
}

TEST(MixedFlags, FastMathWithoutExceptionsKeepsTheFeedForwardsLimits) {
  EXPECT_EQ(feed_in_a_strict_build(fixture("format_7.ilr")), 0);
}

}  // namespace test
