#include <thread>

#include "support/models.hpp"

namespace test {

using ilr::Status;

TEST(Threads, EightPredictFromOneModel) {
  const Model model = fitted(curved(500, 3, 2));
  const RowMatrix queries = curved(200, 3, 2, 2).x;
  const auto predictor = model.predictor();
  std::vector<RowMatrix> results(8, RowMatrix::Zero(200, 2));
  std::vector<std::thread> threads;
  threads.reserve(8);
  for (RowMatrix& result : results) {
    threads.emplace_back([&] {
      auto out = predictor.make_output(ilr::Want::covariance | ilr::Want::jacobian);
      for (Index n = 0; n < 200 && predictor.predict(queries.row(n), out) == Status::ok; ++n) {
        result.row(n) = out.mean;
      }
    });
  }
  for (int i = 0; i < 8; ++i) {
    threads[i].join();
    EXPECT_EQ(distance(results[i], predictions(model, queries).mean), 0);
  }
}

TEST(Threads, ASeedGivesTheSameModelOnAnyNumber) {
  const Problem problem = curved(1500, 3, 2);
  for (const auto preset : {ilr::Preset::standard, ilr::Preset::paper}) {
    ilr::RegressorOptions options = with_preset(preset);
    options.threads = 1;
    const Model one = fitted(problem, options);
    options.threads = 3;
    EXPECT_TRUE(saved(fitted(problem, options)) == saved(one));
    options.seed = 2;
    EXPECT_GT(distance(predictions(fitted(problem, options), problem.x).mean,
                       predictions(one, problem.x).mean),
              0);
  }
}

TEST(Threads, ALearnerPublishesWhileTheLoopRuns) {
  ilr::OnlineLearner<> learner(Model(2, 1), {4096, std::chrono::milliseconds(1), {}});
  auto out = learner.make_output();
  const Problem rows = curved(2000, 2, 1);
  EXPECT_EQ(learner.predict(rows.x.row(0), out), ilr::Status::empty_model);
  std::thread saver([&] { EXPECT_EQ(learner.snapshot().inputs(), 2); });
  for (Index n = 0; learner.learned() + learner.dropped() < 2000; ++n) {
    if (n < 2000) {
      ASSERT_EQ(learner.observe(rows.x.row(n), rows.y.row(n)), ilr::Status::ok);
    }
    ASSERT_THAT(learner.predict(rows.x.row(n % 2000), out),
                testing::AnyOf(ilr::Status::ok, ilr::Status::empty_model));
    std::this_thread::sleep_for(std::chrono::microseconds(20));
  }
  saver.join();
  ASSERT_EQ(learner.predict(rows.x.row(0), out), ilr::Status::ok);
  EXPECT_NEAR(out.mean[0], rows.y(0, 0), 0.3);
}

TEST(Threads, ALearnerRefusesBadSamplesAndCountsDroppedOnes) {
  const Model model = fitted(curved(200, 2, 1));
  ilr::OnlineLearner<> learner(model, {10, std::chrono::hours(1), {}});
  EXPECT_EQ(learner.observe(vec({0, NAN}), vec({0})), ilr::Status::non_finite_input);
  EXPECT_EQ(learner.observe(vec({0, 0}), vec({1e200})), ilr::Status::out_of_range);
  EXPECT_EQ(learner.observe(vec({0}), vec({0})), ilr::Status::wrong_size);
  EXPECT_TRUE(saved(learner.snapshot()) == saved(model));
  std::size_t refused = 0;
  for (int n = 0; n < 5000; ++n) {
    refused += learner.observe(vec({0, 0}), vec({0})) == ilr::Status::queue_full ? 1 : 0;
  }
  learner.flush();
  EXPECT_GT(refused, 0U);
  EXPECT_EQ(learner.dropped(), refused);
  EXPECT_EQ(learner.learned(), 5000 - refused);
}

TEST(Threads, APausedLearnerTakesNothing) {
  const Model model = fitted(curved(200, 2, 1));
  ilr::OnlineLearner<> learner(model);
  learner.pause();
  EXPECT_EQ(learner.observe(vec({0, 0}), vec({0})), ilr::Status::paused);
  EXPECT_TRUE(saved(learner.snapshot()) == saved(model));
  learner.resume();
  EXPECT_EQ(learner.observe(vec({0, 0}), vec({0})), ilr::Status::ok);
  EXPECT_EQ(learner.snapshot().rows(), 201);
  EXPECT_EQ(learner.dropped(), 0U);
}

TEST(Threads, ASnapshotReportsFailuresAndKeepsTheModelsThreads) {
  ilr::RegressorOptions options;
  options.threads = 3;
  const Model model = fitted(curved(200, 2, 1), options);
  ilr::OnlineLearner<> learner(model, {1000, std::chrono::hours(1), {}});
  for (int n = 0; n < 500; ++n) {
    ASSERT_EQ(learner.observe(vec({1e50, 0}), vec({0})), ilr::Status::ok);
  }
  EXPECT_ERROR(learner.snapshot(), "1e30");
  EXPECT_EQ(learner.dropped(), 500U);
  const Model snapshot = learner.snapshot();
  EXPECT_EQ(snapshot.options().threads, 3);
  EXPECT_TRUE(saved(snapshot) == saved(model));
}

TEST(Threads, TheStartHookRunsOnTheLearnersThreadAndMayThrow) {
  ilr::OnlineOptions options;
  options.on_start = [creator = std::this_thread::get_id()] {
    throw ilr::Error(std::this_thread::get_id() == creator ? "wrong thread" : "no such core");
  };
  EXPECT_ERROR(ilr::OnlineLearner<>(Model(2, 1), options), "no such core");
}

}  // namespace test
