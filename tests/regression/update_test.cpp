#include "support/models.hpp"

namespace test {

/// y = sin(3x) + `shift`, for x in a range.
Problem wave(Index rows, double low, double high, double shift = 0, std::uint64_t seed = 1) {
  Random random(seed);
  Problem problem{RowMatrix(rows, 1), RowMatrix(rows, 1)};
  for (Index n = 0; n < rows; ++n) {
    problem.x(n, 0) = random.uniform(low, high);
    problem.y(n, 0) = std::sin(3 * problem.x(n, 0)) + shift + 0.05 * random.normal();
  }
  return problem;
}

TEST(Update, FromNothingComesCloseToAFit) {
  const Problem train = curved(3000, 3, 2);
  const Problem test = curved(1000, 3, 2, 2);
  const double batch = mse(fitted(train), test);
  for (const Index size : {1, 300}) {
    Model model;
    feed(model, train, size);
    EXPECT_LT(mse(model, test), 2.5 * batch) << size;
  }
}

TEST(Update, LearnsFarOutsideTheFirstBatch) {
  Model model = fitted(wave(500, 0, 0.02));
  feed(model, wave(3000, 5, 10), 100);
  EXPECT_LT(mse(model, wave(300, 5, 10, 0, 2)), 0.006);
  EXPECT_LT(mse(model, wave(300, 0, 0.02, 0, 2)), 0.006);
}

TEST(Update, LearnsAJointThatHadStoodStill) {
  Problem still = curved(500, 2, 1);
  still.x.col(1).setConstant(0);
  still.y = (1.5 * still.x.col(0).array()).sin() + still.x.col(0).array();
  Model model = fitted(still);
  feed(model, curved(4000, 2, 1, 2), 200);
  EXPECT_LT(mse(model, curved(300, 2, 1, 3)), 0.03);
}

TEST(Update, ForgetsOnlyWhereNewRowsArrive) {
  Model keeper = fitted(wave(4000, 0, 10));
  Model forgetter = keeper;
  ilr::RegressorOptions options;
  options.memory = 50;
  forgetter.set_options(options);
  feed(keeper, wave(4000, 6, 10, 1, 2), 100);
  feed(forgetter, wave(4000, 6, 10, 1, 2), 100);
  EXPECT_GT(mse(keeper, wave(300, 7, 10, 1, 3)), 0.03);
  EXPECT_LT(mse(forgetter, wave(300, 7, 10, 1, 3)), 0.006);
  EXPECT_LT(mse(forgetter, wave(300, 0, 4, 0, 3)), 0.004);
}

TEST(Update, GrowsToACeilingThatWasRaised) {
  for (const auto preset : {ilr::Preset::standard, ilr::Preset::paper, ilr::Preset::single}) {
    Model model = fitted(wave(500, 0, 3), with_preset(preset, 4));
    model.set_options(with_preset(preset, 40));
    feed(model, wave(3000, 3, 20), 100);
    EXPECT_GT(model.components(), 4) << static_cast<int>(preset);
    EXPECT_LE(model.components(), 40);
  }
}

TEST(Update, StatisticsFromSeveralRobotsEqualTheirRowsTogether) {
  const Scratch scratch;
  const Problem rows = curved(900, 3, 2, 2);
  Model together = fitted(curved(300, 3, 2));
  const double before = mse(together, rows);
  together.save(scratch / "model");
  Model apart = Model::load(scratch / "model");
  together.summarize(rows.x.topRows(400), rows.y.topRows(400)).save(scratch / "first");
  auto sum = ilr::RegressorStatistics::load(scratch / "first");
  sum += apart.summarize(rows.x.bottomRows(500), rows.y.bottomRows(500));
  apart.update(sum);
  together.update(together.summarize(rows.x, rows.y));
  EXPECT_LT(distance(predictions(apart, rows.x).mean, predictions(together, rows.x).mean), 1e-5);
  EXPECT_LT(mse(apart, rows), 0.95 * before);
  EXPECT_ERROR(apart.update(sum), "earlier state");
  EXPECT_ERROR(sum += apart.summarize(rows.x, rows.y), "different models");
  EXPECT_ERROR(ilr::RegressorStatistics::load(scratch / "model"), "not an ilr statistics file");
}

TEST(Update, RefreezingWhatChangedEqualsAWholeFreezeAndSparesEarlierPredictors) {
  const RowMatrix queries = wave(200, -3, 15, 0, 9).x;
  const auto answers = [&](const ilr::Predictor<>& predictor) {
    auto out = predictor.make_batch_output(200);
    EXPECT_EQ(predictor.predict_batch(queries, out), ilr::Status::ok);
    RowMatrix all(200, 3);
    all << out.mean, out.stddev.array().log(), out.familiarity;
    return all;
  };
  for (const auto preset : {ilr::Preset::standard, ilr::Preset::paper, ilr::Preset::single}) {
    ilr::RegressorOptions options = with_preset(preset, preset == ilr::Preset::paper ? 30 : 300);
    options.memory = 5;
    Model model = fitted(wave(2000, 0, 6), options);
    ilr::Predictor<> earlier = ilr::detail::Access::live_predictor(model, {});
    // The rows drift into new ground and change their level, so components are born, merge and die.
    for (int round = 0; round < 60; ++round) {
      const RowMatrix before = answers(earlier);
      feed(model, wave(25, round / 6.0, round / 6.0 + 1, 1, round), 25);
      const auto live = ilr::detail::Access::live_predictor(model, {});
      ASSERT_LT(distance(answers(live), answers(model.predictor())), 2e-3) << round;
      ASSERT_EQ(answers(earlier), before);
      earlier = live;
    }
  }
}

TEST(Stream, LearnsFromAllRowsAndNotOnlyItsSample) {
  const Problem train = curved(12000, 3, 1, 1, 0.3);
  const Problem test = curved(2000, 3, 1, 2, 0);
  Model model;
  model.fit_stream(source_of(train), {1500, 1000, 1});
  EXPECT_EQ(model.rows(), 12000);
  EXPECT_LT(mse(model, test),
            0.8 * mse(fitted({train.x.topRows(1500), train.y.topRows(1500)}), test));
}

TEST(Stream, NamesFaultsByTheirRowInTheWholeLog) {
  Problem problem = curved(1200, 2, 1);
  Model model;
  Index rows = 100;
  EXPECT_ERROR(model.fit_stream([&](const ilr::RowSink& sink) {
    ++rows;
    sink(problem.x.topRows(rows), problem.y.topRows(rows));
  }),
               "different rows");
  problem.x(1100, 1) = NAN;
  EXPECT_ERROR(model.fit_stream(source_of(problem)), "row 1100, column 1");
  EXPECT_ERROR(model.fit_stream([](const ilr::RowSink&) {}), "no rows");
  EXPECT_EQ(model.components(), 0);
}

TEST(Long, AMillionUpdatesWithStandstillsStayFiniteAndBounded) {
  ilr::RegressorOptions options = with_preset(ilr::Preset::standard, 30);
  options.memory = 2000;
  Model model(options);
  const Problem moving = curved(10000, 2, 1);
  for (Index n = 0; n < 1000000; ++n) {
    const Index row = n / 50000 % 2 == 0 ? 7 : n % 10000;
    model.update(moving.x.row(row), moving.y.row(row));
  }
  EXPECT_LE(model.components(), 30);
  EXPECT_LT(mse(model, curved(300, 2, 1, 2)), 0.3);
}

}  // namespace test
