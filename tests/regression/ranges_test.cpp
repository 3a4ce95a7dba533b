#include "support/models.hpp"

namespace test {

/// As a controller's small file has them.
ilr::detail::InputRanges exported_ranges(const Model& model) {
  const Scratch scratch;
  model.save(scratch / "model");
  Model::load(scratch / "model").predictor().save(scratch / "small");
  ilr::detail::FrozenModel frozen;
  EXPECT_EQ(ilr::detail::load_frozen(scratch / "small", ilr::Dynamic, ilr::Dynamic, frozen), "");
  return frozen.ranges;
}

void expect_ranges_of(const Model& model, const Mat& x) {
  const Vec low = x.colwise().minCoeff();
  const Vec high = x.colwise().maxCoeff();
  const ilr::detail::InputRanges ranges = exported_ranges(model);
  EXPECT_THAT(ranges.low, testing::ElementsAreArray(low.data(), low.size()));
  EXPECT_THAT(ranges.high, testing::ElementsAreArray(high.data(), high.size()));
}

TEST(InputRanges, AreThoseOfAllRowsHoweverTheyWereLearned) {
  const Problem all = curved(1000, 2, 1);
  const Problem rest = rows_of(all, 300, 700);
  const Model start = fitted(rows_of(all, 0, 300));
  expect_ranges_of(start, all.x.topRows(300));

  Model updated = start;
  ASSERT_EQ(feed(updated, rest, 100), 0);
  expect_ranges_of(updated, all.x);

  Model from_empty;
  ASSERT_EQ(feed(from_empty, all, 100), 0);
  expect_ranges_of(from_empty, all.x);

  Model streamed;
  ilr::StreamOptions small_sample;
  small_sample.sample_rows = 100;
  streamed.fit_stream(source_of(all), small_sample);
  expect_ranges_of(streamed, all.x);

  const Scratch scratch;
  Model summed = start;
  auto sum = summed.summarize(rest.x.topRows(10), rest.y.topRows(10));
  summed.summarize(rest.x.bottomRows(690), rest.y.bottomRows(690)).save(scratch / "stats");
  sum += ilr::RegressorStatistics::load(scratch / "stats");
  summed.update(sum);
  expect_ranges_of(summed, all.x);
}

TEST(InputRanges, LeaveOutSpikesAndGlitches) {
  const Problem clean = curved(1000, 2, 1);
  Problem spiked = clean;
  spiked.x.row(500).setConstant(1e6);
  Mat kept(999, 2);
  kept << clean.x.topRows(500), clean.x.bottomRows(499);
  Model model = fitted(spiked);
  expect_ranges_of(model, kept);
  EXPECT_GE(feed(model, spiked, 1000), 1);
  expect_ranges_of(model, kept);
}

TEST(InputRanges, StayUnknownForRowsThatAnOldFileHeld) {
  Model model = Model::load(fixture("format_1.ilr"));
  feed(model, curved(100, 2, 2), 100);
  EXPECT_FALSE(exported_ranges(model).known());
}

}  // namespace test
