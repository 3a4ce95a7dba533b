// What a model makes of rows that it judges before it learns them.

#include "support/models.hpp"

namespace test {

/// A smooth path through two inputs, whose target is measured with this much noise.
Problem along_a_path(Index rows, std::uint64_t seed, double noise = 0.05) {
  Random random(seed);
  Problem problem{RowMatrix(rows, 2), noise * random.normal(rows, 1)};
  const double start = random.uniform(0, 1000);
  for (Index n = 0; n < rows; ++n) {
    const double time = start + 0.02 * static_cast<double>(n);
    problem.x.row(n) << std::sin(time), std::sin(1.618 * time);
    problem.y(n, 0) += std::sin(3 * problem.x(n, 0)) * (1 + problem.x(n, 1));
  }
  return problem;
}

class Watched : public testing::Test {
 public:
  Model model = fitted(along_a_path(3000, 1), with_preset(ilr::Preset::standard, 400));
  Problem test = along_a_path(2000, 2);
};

TEST_F(Watched, AGlitchSmearedOverADozenRowsIsLeftOutAndCounted) {
  const Problem clean = along_a_path(400, 3);
  const Eigen::ArrayXd smear = Eigen::ArrayXd::LinSpaced(12, M_PI / 13, 12 * M_PI / 13).sin();
  for (const Index size : {1, 25, 400}) {
    Model reference = model;
    ASSERT_EQ(feed(reference, clean, size), 0);
    for (const bool in_target : {true, false}) {
      Problem hit = clean;
      (in_target ? hit.y : hit.x).col(0).segment(195, 12).array() += (in_target ? 5 : 40) * smear;
      Model learner = model;
      const Index left_out = feed(learner, hit, size);
      EXPECT_THAT(left_out, testing::AllOf(testing::Ge(12), testing::Le(14))) << size << in_target;
      EXPECT_EQ(learner.rows(), static_cast<double>(3400 - left_out));
      EXPECT_LT(mse(learner, test), 1.1 * mse(reference, test)) << size << in_target;
    }
  }
}

TEST_F(Watched, ALastingChangeIsLearnedAfterAtMostAHundredRows) {
  ilr::RegressorOptions options = model.options();
  options.memory = 20;
  model.set_options(options);
  Problem changed = along_a_path(6000, 3);
  changed.y.array() += 5;
  test.y.array() += 5;
  EXPECT_THAT(feed(model, changed, 10), testing::AllOf(testing::Gt(0), testing::Le(100)));
  EXPECT_LT(mse(model, test), 0.25);
}

TEST_F(Watched, ErrorBarsAndFamiliarityOutlastUpdatesOfEitherKind) {
  Problem outside = test;
  outside.x.col(0).array() = 1.3 + 0.1 * test.x.col(0).array();
  const double stddev = predictions(model, test.x).stddev.mean();
  const double familiarity = predictions(model, test.x).familiarity.mean();
  ASSERT_LT(predictions(model, outside.x).familiarity.mean(), 0.02);
  Model summed = model;
  feed(model, along_a_path(1, 3), 1);
  EXPECT_NEAR(predictions(model, test.x).stddev.mean(), stddev, 0.02 * stddev);
  const Problem more = along_a_path(9000, 4);
  feed(model, more, 500);
  summed.update(summed.summarize(more.x, more.y));
  for (const Model* updated : {&model, &summed}) {
    EXPECT_NEAR(coverage(*updated, test), 0.95, 0.04);
    EXPECT_NEAR(predictions(*updated, test.x).familiarity.mean(), familiarity, 0.2);
    EXPECT_LT(predictions(*updated, outside.x).familiarity.mean(), 0.02);
  }
}

TEST_F(Watched, ErrorBarsWidenWhenTheyMissAndNarrowAgain) {
  const Problem noisy = along_a_path(2000, 3, 0.2);
  ASSERT_LT(coverage(model, noisy), 0.6);
  feed(model, along_a_path(600, 4, 0.2), 50);
  EXPECT_GT(coverage(model, noisy), 0.88);
  const double wide = predictions(model, test.x).stddev.mean();
  feed(model, along_a_path(6000, 5), 500);
  EXPECT_LT(predictions(model, test.x).stddev.mean(), 0.6 * wide);
}

TEST_F(Watched, StandingStillForgetsNothing) {
  ilr::RegressorOptions options = model.options();
  options.memory = 50;
  model.set_options(options);
  const double before = mse(model, test);
  const int components = model.components();
  const Problem pose = along_a_path(1, 3, 0);
  feed(model,
       {pose.x.replicate(15000, 1), pose.y(0, 0) + 0.05 * Random(1).normal(15000, 1).array()}, 250);
  EXPECT_GE(model.components(), components);
  EXPECT_LT(mse(model, test), 1.2 * before);
  EXPECT_EQ(model.rows(), 18000);
}

TEST(Update, OfAnySizeEitherChangesNothingOrSavesAModelThatLoads) {
  const Scratch scratch;
  int failures = 0;
  int trials = 0;
  for (const int degree : {1, 5}) {
    ilr::RegressorOptions options = with_preset(ilr::Preset::standard, 10);
    options.degree = degree;
    const Model fit = fitted(curved(300, 2, 1), options);
    const std::string before = saved(fit);
    for (const double size : {1e5, 1e10, 1e17, 1e20, 1e29, 1e31, 1e99}) {
      for (const bool in_target : {false, true}) {
        Problem absurd = curved(400, 2, 1, 2);
        (in_target ? absurd.y : absurd.x) *= size;
        Model model = fit;
        ++trials;
        if (error_of([&] { model.update(absurd.x, absurd.y); }).find("1e30") != std::string::npos) {
          ++failures;
          EXPECT_TRUE(saved(model) == before) << degree << ' ' << size;
        } else {
          model.save(scratch / "model");
          EXPECT_GT(Model::load(scratch / "model").rows(), 500) << degree << ' ' << size;
        }
      }
    }
  }
  EXPECT_THAT(failures, testing::AllOf(testing::Gt(0), testing::Lt(trials)));
}

TEST(Update, ThatFailsOnAnEmptyModelLeavesItEmpty) {
  Model model(with_structure(ilr::Structure::arm));
  const Problem problem = curved(10, 2, 1);
  EXPECT_ERROR(model.update(problem.x, problem.y), "three inputs");
  EXPECT_EQ(model.inputs(), 0);
  EXPECT_EQ(model.rows(), 0);
}

}  // namespace test
