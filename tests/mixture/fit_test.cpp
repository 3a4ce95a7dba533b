#include <ilr/io/table.hpp>

#include "distributions/sampling.hpp"
#include "mixture/mixtures.hpp"

namespace test {

ilr::FitOptions plain_vbem(int iterations) {
  ilr::FitOptions options;
  options.moves = false;
  options.tolerance = 0;
  options.max_iterations = iterations;
  return options;
}

/// Fails the test if the bound ever falls, or is not finite.
ilr::ProgressCallback watch_the_bound() {
  return [last = -1e300](const ilr::Progress& progress) mutable {
    EXPECT_TRUE(std::isfinite(progress.bound));
    EXPECT_GE(progress.bound, last - 1e-6 - 1e-9 * std::abs(last));
    last = progress.bound;
    return true;
  };
}

TEST(Mixture, OneComponentsBoundIsTheMarginalLikelihood) {
  const RowMatrix rows = five_pieces(40, 2);
  const Local prior = Local::weak_prior(2, 1);
  // The chain rule: each row's predictive density, given those before it.
  double evidence = 0;
  auto seen = prior.empty_statistics();
  for (Index n = 0; n < rows.rows(); ++n) {
    evidence += prior.updated(seen).log_predictive(rows.row(n).transpose());
    seen.add(rows.row(n).transpose());
  }
  EXPECT_NEAR(ilr::FiniteMixture<Local>(prior, 1).fit(rows).bound, evidence, 1e-8);
  // Under a Dirichlet process of concentration 1, 40 rows all take the first stick once in 41
  // times.
  EXPECT_NEAR(Experts(prior, 1).fit(rows).bound, evidence - std::log(41), 1e-8);
}

TEST(Mixture, BoundNeverFallsOnRandomProblems) {
  for (int seed = 0; seed < 24; ++seed) {
    Random random(seed);
    const Index inputs = 1 + random.below(4);
    const Problem problem = curved(30 + random.below(300), inputs, 2, seed);
    RowMatrix rows(problem.x.rows(), inputs + 2);
    rows << problem.x, problem.y;
    ilr::FitOptions options = plain_vbem(25);
    options.moves = seed % 2 == 0;
    options.start = static_cast<ilr::Start>(seed % 3);
    options.gibbs_sweeps = 3;
    options.progress = watch_the_bound();
    const Vec floor = Vec::Constant(inputs, seed % 4 < 2 ? 0 : 0.01);
    const Local prior(Local::weak_prior(inputs, 2).gate(), {random.normal(2, inputs + 1),
                                                            positive_definite(inputs + 1, seed),
                                                            {positive_definite(2, seed) * 50, 4}});
    Experts mixture(prior.with_floors(floor, 2 * floor), 2 + static_cast<int>(random.below(20)),
                    random.uniform(0.2, 10));
    EXPECT_EQ(mixture.fit(rows, random.normal(rows.rows(), 1).cwiseAbs(), options).iterations, 25);
  }
}

TEST(Mixture, BoundHoldsForTwoThousandIterationsWithMostComponentsEmpty) {
  ilr::FitOptions options = plain_vbem(2000);
  options.progress = watch_the_bound();
  Density mixture = density(2, 40);
  EXPECT_EQ(mixture.fit(RowMatrix(Random(1).normal(100, 2)), options).iterations, 2000);
  EXPECT_LT(mixture.size(), 20);
}

template <class Mixture>
void expect_sklearn_result(Index first_row) {
  const RowMatrix data = ilr::read_table(fixture("sklearn_rows.csv")).values;
  const RowMatrix expected = ilr::read_table(fixture("sklearn_result.csv")).values;
  ilr::FitOptions options = plain_vbem(16);
  options.start = ilr::Start::labels;
  for (Index n = 0; n < data.rows(); ++n) {
    options.labels.push_back(static_cast<int>(data(n, 2)));
  }
  Mixture mixture(ilr::Gaussian<Dynamic>::weak_prior(2), 4, 1.5);
  mixture.fit(data.leftCols(2), options);
  ASSERT_EQ(mixture.size(), 4);
  for (int k = 0; k < 4; ++k) {
    const auto& posterior = mixture.components()[k].parameters();
    const Mat precision = posterior.precision().mean();
    const Vec actual = vec({posterior.strength(), posterior.mean()[0], posterior.mean()[1],
                            precision(0, 0), precision(0, 1), precision(1, 0), precision(1, 1)});
    EXPECT_LT(distance(actual, expected.row(first_row + k).transpose()), 1e-5);
  }
}

TEST(Mixture, AgreesWithScikitLearnFromTheSameStart) {
  expect_sklearn_result<Density>(0);
  expect_sklearn_result<ilr::FiniteMixture<ilr::Gaussian<Dynamic>>>(4);
}

TEST(Mixture, FindsFivePiecesFromAnyTruncation) {
  for (const Index inputs : {1, 6}) {
    for (const int truncation : {20, 50, 200}) {
      Experts mixture(Local::weak_prior(inputs, 1), truncation);
      const auto report = mixture.fit(five_pieces(5000, inputs));
      EXPECT_TRUE(report.converged);
      EXPECT_THAT(report.components, testing::AllOf(testing::Ge(5), testing::Le(7)))
          << inputs << ' ' << truncation;
    }
  }
}

TEST(Mixture, GibbsStartSeparatesThePieces) {
  ilr::FitOptions options;
  options.start = ilr::Start::gibbs;
  options.gibbs_sweeps = 60;
  Experts sampled(Local::weak_prior(1, 1), 30, 10);
  Experts clustered = sampled;
  const RowMatrix rows = five_pieces(500, 1);
  EXPECT_NEAR(sampled.fit(rows, options).bound, clustered.fit(rows).bound, 1);
}

TEST(Mixture, FixedAndDynamicSizesAndAnyThreadsAgree) {
  const RowMatrix rows = five_pieces(1500, 2);
  ilr::FitOptions options = plain_vbem(6);
  options.threads = 1;
  Experts mixture(Local::weak_prior(2, 1), 80);
  const double bound = mixture.fit(rows, options).bound;
  options.threads = 3;
  EXPECT_EQ(mixture.fit(rows, options).bound, bound);
  using Fixed = ilr::LocalRegression<2, 1>;
  EXPECT_NEAR(ilr::TruncatedDPMixture<Fixed>(Fixed::weak_prior(), 80).fit(rows, options).bound,
              bound, 1e-7);
}

TEST(Mixture, RestartsReportTheReturnedModelsBound) {
  const RowMatrix rows = Random(1).normal(300, 2);
  ilr::FitOptions options = plain_vbem(4);
  Density mixture = density(2, 8);
  const double first = mixture.fit(rows, options).bound;
  options.restarts = 8;
  const double best = mixture.fit(rows, options).bound;
  EXPECT_GT(best, first);
  EXPECT_NEAR(mixture.bound(rows), best, 1e-8);
}

TEST(Mixture, RowWeightsCountAsCopies) {
  const RowMatrix rows = Random(2).normal(60, 2);
  ilr::FitOptions options = plain_vbem(5);
  options.start = ilr::Start::labels;
  RowMatrix copies(80, 2);
  copies << rows.topRows(40), rows.topRows(40);
  for (int n = 0; n < 80; ++n) {
    options.labels.push_back(n % 2);
  }
  Density mixture = density(2, 2);
  const double bound = mixture.fit(copies, options).bound;
  options.labels.resize(60);
  Vec weights = Vec::Zero(60);
  weights.head(40).setConstant(2);
  EXPECT_NEAR(mixture.fit(rows, weights, options).bound, bound, 1e-8);
}

TEST(Mixture, PredictiveDensityIntegratesToOne) {
  Density mixture = density(1, 10);
  mixture.fit(five_pieces(30, 1).leftCols(1));
  EXPECT_NEAR(integral(-300, 300, 12000,
                       [&](double x) { return std::exp(mixture.log_predictive(vec({x}))); }),
              1, 1e-4);
}

TEST(Mixture, BadInputAndCancellingLeaveItAsItWas) {
  RowMatrix rows = five_pieces(200, 1);
  Density mixture = density(2, 10);
  const double bound = mixture.fit(rows).bound;
  ilr::FitOptions options;
  options.progress = [](const ilr::Progress&) { return false; };
  EXPECT_THROW(mixture.fit(2 * rows, options), ilr::Cancelled);
  options.restarts = 0;
  EXPECT_ERROR(mixture.fit(rows, options), "restarts");
  EXPECT_ERROR(mixture.fit(rows.topRows(0)), "no rows");
  EXPECT_ERROR(mixture.fit(rows.leftCols(1)), "expected 2, got 1");
  EXPECT_ERROR(mixture.fit(rows, Vec::Zero(200)), "row weights");
  RowMatrix bad = rows;
  bad(17, 1) = INFINITY;
  EXPECT_ERROR(mixture.update(bad), "row 17, column 1");
  EXPECT_NEAR(mixture.bound(rows), bound, 1e-8);
}

TEST(Mixture, ThousandsOfComponentsEndWithTheReportedBound) {
  const RowMatrix rows = Random(1).normal(2100, 2);
  ilr::FitOptions options;
  options.moves = false;
  options.max_iterations = 1;
  options.start = ilr::Start::labels;
  options.labels.resize(2100);
  std::iota(options.labels.begin(), options.labels.end(), 0);
  ilr::TruncatedDPMixture<ilr::Gaussian<2>> mixture(ilr::Gaussian<2>::weak_prior(), 2100);
  const double bound = mixture.fit(rows, options).bound;
  ASSERT_EQ(mixture.components().size(), 2100U);
  EXPECT_NEAR(mixture.bound(rows), bound, 1e-9 * std::abs(bound));
}

TEST(Mixture, AnExtremeConcentrationIsTheLibrarysOwnError) {
  const RowMatrix rows = Random(1).normal(50, 2);
  const auto prior = ilr::Gaussian<Dynamic>::weak_prior(2);
  for (const double concentration : {1e-320, 1e308}) {
    EXPECT_ERROR(ilr::TruncatedDPMixture(prior, 3, concentration).fit(rows), "concentration");
    EXPECT_ERROR(ilr::Dirichlet<>(3, concentration).expected_log(), "concentration");
  }
}

}  // namespace test
