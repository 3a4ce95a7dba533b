#include "support/kernels.hpp"

#include <ilr/distributions/ridge.hpp>
#include <ilr/kernels/functions.hpp>
#include <ilr/mixture/accumulate.hpp>
#include <ilr/mixture/kmeans.hpp>
#include <ilr/mixture/path_index.hpp>
#include <ilr/mixture/scorer.hpp>
#include <map>

namespace test {

INSTANTIATE_TEST_SUITE_P(Kernels, EachKernel,
                         testing::Values(ilr::Kernel::portable, ilr::Kernel::avx2,
                                         ilr::Kernel::avx512),
                         [](const auto& kernel) { return to_string(kernel.param); });

struct ElementaryJob {
  float x;
  float* results;

  template <int Bytes>
  ILR_KERNEL void run() const noexcept {
    namespace detail = ilr::detail;
    const auto lanes = detail::Register<float, Bytes>::all(x);
    results[0] = detail::fold<detail::Fold::largest>(detail::log2_one_plus(lanes));
    results[1] = detail::fold<detail::Fold::largest>(detail::log2_from_below(lanes + 1.0F));
    results[2] = detail::fold<detail::Fold::largest>(detail::exp2_negative(lanes * -1.0F));
  }
};

TEST_P(EachKernel, LogarithmsAndExponentialsAreAccurate) {
  for (int step = -900; step < 2000; ++step) {
    const auto x = static_cast<float>(std::pow(10.0, step / 100.0));
    std::array<float, 3> results{};
    ilr::detail::dispatch(GetParam(), ElementaryJob{x, results.data()});
    const double log = std::log1p(double{x}) / std::log(2.0);
    ASSERT_NEAR(results[0] / log, 1, 5e-7) << x;
    ASSERT_NEAR(log - results[1], 0.045, 0.04501) << x;
    ASSERT_NEAR(results[2] / std::exp2(-std::min(double{x}, 60.0)), 1, 5e-7) << x;
  }
}

struct InverseSinhJob {
  double x;

  template <int Bytes>
  [[nodiscard]] ILR_KERNEL double run() const noexcept {
    return inverse_sinh(ilr::detail::Register<double, Bytes>::all(x)).lane(0);
  }
};

TEST_P(EachKernel, TheInverseSinhIsAccurate) {
  for (int step = -2000; step < 15000; step += 7) {
    const double x = (step % 2 == 0 ? 1 : -1) * std::pow(10.0, step / 100.0);
    ASSERT_NEAR(ilr::detail::dispatch(GetParam(), InverseSinhJob{x}), std::asinh(x),
                1e-15 * (1 + std::abs(std::asinh(x))))
        << x;
  }
  EXPECT_EQ(ilr::detail::dispatch(GetParam(), InverseSinhJob{0}), 0);
}

TEST_P(EachKernel, ScoresEveryComponentWithinTheMargin) {
  Random random(2);
  const RowMatrix rows = 3 * random.normal(203, 9);
  std::vector<ilr::QuadraticForm> forms;
  ilr::detail::Scorer<ilr::QuadraticForm> scorer(30, GetParam());
  for (int k = 0; k < 30; ++k) {
    forms.push_back({random.normal(), random.normal(11, 10).triangularView<Eigen::Lower>()});
    scorer.set(k, 0.5, forms.back());
  }
  std::vector<int> hints(203);
  std::generate(hints.begin(), hints.end(), [&] { return static_cast<int>(random.below(31)) - 1; });
  const std::vector<Index> order = ilr::detail::first_indices(203);
  std::map<std::pair<int, int>, double> found;
  for (const auto& score : scorer.score({rows, order.data(), 203, hints})) {
    ASSERT_TRUE(found.emplace(std::pair(score.position, score.component), score.value).second);
  }
  EXPECT_LT(found.size(), 203U * 30 / 2);
  for (int i = 0; i < 203; ++i) {
    Vec plain(30);
    std::transform(forms.begin(), forms.end(), plain.data(),
                   [&](const auto& form) { return 0.5 + form(rows.row(i).transpose()); });
    for (int k = 0; k < 30; ++k) {
      if (plain[k] > plain.maxCoeff() - ilr::detail::responsibility_margin) {
        ASSERT_NEAR(found.at({i, k}), plain[k], 1e-9);
      }
    }
  }
}

TEST_P(EachKernel, MomentsMatchTheirDefinitionFarFromTheOrigin) {
  Random random(3);
  for (const Index dim : {1, 5, 8, 19}) {
    const RowMatrix centred = random.normal(150, dim);
    const Vec weights = random.normal(150, 1).cwiseAbs();
    ilr::detail::WeightedRows chosen;
    for (Index i = 0; i < 150; ++i) {
      chosen.push_back({i, weights[i]});
    }
    const auto moments =
        ilr::detail::moments_of(RowMatrix(centred.array() + 1e6), chosen, GetParam());
    const Vec mean = centred.transpose().lazyProduct(weights) / weights.sum();
    const Mat scaled = weights.cwiseSqrt().asDiagonal() * (centred.rowwise() - mean.transpose());
    EXPECT_LT(distance(moments.mean().array() - 1e6, mean), 1e-9);
    EXPECT_LT(distance(moments.scatter(), scaled.transpose().lazyProduct(scaled)), 1e-7);
  }
}

TEST_P(EachKernel, FindsTheNearestPoint) {
  Random random(4);
  const Mat points = random.normal(5, 71);
  ilr::detail::PointSet set(5, GetParam());
  for (Index k = 0; k < 71; ++k) {
    set.set(k, &points(0, k));
    const Vec query = random.normal(5, 1);
    Index nearest = 0;
    const double least =
        (points.leftCols(k + 1).colwise() - query).colwise().squaredNorm().minCoeff(&nearest);
    ASSERT_EQ(set.nearest(query.data()), nearest);
    EXPECT_NEAR(set.distance(nearest) / least, 1, 1e-5);
  }
}

TEST_P(EachKernel, RidgeSolvesItsEquations) {
  Random random(5);
  for (const Index size : {1, 8, 43}) {
    const Mat root = random.normal(size + 11, 60);
    const Mat scatter = root.lazyProduct(root.transpose());
    const Vec penalties = random.normal(size, 1).cwiseAbs();
    const Mat cross = scatter.topRightCorner(size, 11);
    const ilr::detail::Ridge ridge(scatter.topLeftCorner(size, size), penalties, GetParam());
    const Mat weights = ridge.weights(cross);
    EXPECT_LT(distance(scatter.topLeftCorner(size, size).lazyProduct(weights) +
                           penalties.asDiagonal() * weights,
                       cross),
              1e-10);
    const Mat targets = scatter.bottomRightCorner(11, 11);
    EXPECT_LT(distance(ridge.unexplained(cross, targets),
                       targets - cross.transpose().lazyProduct(weights)),
              1e-10);
  }
}

TEST_P(EachKernel, RidgeSurvivesAColumnOfZeros) {
  const Mat scatter = vec({4, 0, 2}).asDiagonal();
  EXPECT_LT(distance(ilr::detail::Ridge(scatter, Vec::Zero(3), GetParam()).weights(vec({8, 0, 1})),
                     vec({2, 0, 0.5})),
            1e-14);
}

TEST(PathIndex, FindsTheNearestPointOfAPathThatCrossesItself) {
  Random random(6);
  Mat points = Mat::Zero(3, 1000);
  ilr::detail::PathIndex path(3);
  for (Index k = 0; k < points.cols(); ++k) {
    points.col(k) = 0.99 * points.col(std::max<Index>(k - 1, 0)) + 0.1 * random.normal(3, 1);
    path.add(&points(0, k));
  }
  for (int trial = 0; trial < 200; ++trial) {
    const Vec query = random.normal(3, 1);
    const Vec squares = (points.colwise() - query).colwise().squaredNorm();
    EXPECT_LT(squares[path.nearest(query.data())], 1.00002 * squares.minCoeff());
  }
}

}  // namespace test
