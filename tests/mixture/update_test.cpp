#include "mixture/mixtures.hpp"

namespace test {

TEST(MixtureUpdate, OneComponentEndsAsAFitOnAllRows) {
  const RowMatrix rows = five_pieces(90, 2);
  Density sequential = density(3, 1);
  sequential.update(rows.topRows(1));
  sequential.update(rows.bottomRows(89));
  EXPECT_NEAR(sequential.bound(rows), density(3, 1).fit(rows).bound, 1e-8);
}

TEST(MixtureUpdate, GivesBirthWhereTheDataAreNew) {
  const RowMatrix rows = five_pieces(2000, 2);
  const RowMatrix test = five_pieces(200, 2, 9);
  Experts batch(Local::weak_prior(2, 1), 30);
  batch.fit(rows);
  for (const Index size : {1, 100, 400}) {
    Experts mixture(Local::weak_prior(2, 1), 30);
    for (Index first = 0; first < 2000; first += size) {
      mixture.update(rows.middleRows(first, size));
    }
    EXPECT_GE(mixture.size(), 5);
    EXPECT_GT(mean_log_predictive(mixture, test), mean_log_predictive(batch, test) - 0.4) << size;
  }
}

TEST(MixtureUpdate, StatisticsOfPartsAddUpToThoseOfTheWhole) {
  const RowMatrix rows = five_pieces(600, 1);
  Density together = density(2, 10);
  together.fit(rows.topRows(300));
  Density apart = together;
  auto sum = apart.summarize(rows.middleRows(300, 100));
  sum += apart.summarize(rows.bottomRows(200));
  apart.update(sum);
  const int before = together.size();
  together.update(together.summarize(rows.bottomRows(300)));
  EXPECT_EQ(together.size(), before + 1);
  EXPECT_NEAR(apart.bound(rows), together.bound(rows), 1e-7);
  EXPECT_ERROR(together.update(sum), "number of components");
}

TEST(MixtureUpdate, StochasticStepsReachTheBatchFit) {
  const RowMatrix rows = five_pieces(5000, 1);
  Density mixture = density(2, 10);
  const double best = mixture.fit(rows).bound;
  mixture.fit(five_pieces(100, 1, 2));
  EXPECT_LT(mixture.bound(rows), best - 1000);
  for (int step = 0; step < 200; ++step) {
    mixture.stochastic_update(five_pieces(100, 1, 3 + step), 5000, std::pow(step + 1, -0.8));
  }
  EXPECT_GT(mixture.bound(rows), best - 60);
}

TEST(MixtureUpdate, ForgetsOnlyWhereRowsArrive) {
  const RowMatrix rows = five_pieces(1000, 1);
  Density mixture = density(2, 5);
  mixture.fit(rows);
  ilr::UpdateOptions options;
  options.memory = 100;
  options.moves = false;
  mixture.update(RowMatrix(rows.topRows(200).colwise().mean().replicate(100, 1)), options);
  std::vector<double> weights;
  for (const auto& statistics : mixture.statistics()) {
    weights.push_back(std::round(statistics.weight()));
  }
  EXPECT_THAT(weights,
              testing::UnorderedElementsAre(std::round(200 / M_E + 100), 200, 200, 200, 200));
}

}  // namespace test
