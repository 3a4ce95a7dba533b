#include "support/kernels.hpp"

#include <ilr/mixture/accumulate.hpp>
#include <ilr/mixture/kmeans.hpp>
#include <ilr/mixture/scorer.hpp>
#include <ilr/predict.hpp>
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

/// A frozen model of random gates and experts, with no trend and no change of units.
ilr::detail::FrozenModel random_frozen_model(int m, int d, int components) {
  using Numbers = std::vector<double>;
  const Mat identity = Mat::Identity(m, m);
  ilr::detail::FrozenModel model{{m,
                                  d,
                                  components,
                                  {m, 1},
                                  Numbers(m, 0),
                                  Numbers(m, 1),
                                  Numbers(d, 0),
                                  Numbers(d, 1),
                                  Numbers((m + 1) * d),
                                  Numbers((m + 1) * d),
                                  Numbers(identity.data(), identity.data() + m * m),
                                  {},
                                  1,
                                  0.01,
                                  {{0, 1}, {0.5, 1}, {1, 1}, Numbers(d, 1), Numbers(d, 0)},
                                  {}},
                                 {}};
  const auto layout = model.record();
  Random random(5);
  model.records.resize(components * layout.size);
  std::generate(model.records.begin(), model.records.end(), [&] { return 0.3 * random.normal(); });
  for (Index k = 0; k < components; ++k) {
    float* record = &model.records[k * layout.size];
    record[0] = k == 0 ? -1000 : 10 * record[0];
    record[1] = 8;
    record[layout.noise] = 5;
  }
  return model;
}

/// The mean and then the standard deviation, in double, straight from the records.
Vec plain_prediction(const ilr::detail::FrozenModel& model, const Vec& x) {
  const auto layout = model.record();
  const Index d = model.outputs;
  Vec terms = Vec::Ones(x.size() + 1);
  std::copy_n(x.data(), x.size(), terms.data() + 1);
  const auto squared = [](const float* entry, const Vec& vector, Index rows, Index first_width) {
    double sum = 0;
    for (Index row = 0; row < rows; entry += first_width + row++) {
      sum += std::pow(Eigen::Map<const Eigen::VectorXf>(entry, first_width + row)
                          .cast<double>()
                          .dot(vector.head(first_width + row)),
                      2);
    }
    return sum;
  };
  Eigen::ArrayXd weights(model.components);
  Mat moments(2 * d, model.components);
  for (Index k = 0; k < model.components; ++k) {
    const float* record = &model.records[k * layout.size];
    weights[k] = std::exp2(double{record[0]}) *
                 std::pow(1 + squared(record + 2, terms, x.size(), 2), -record[1]);
    const double inflation = 1 + squared(record + layout.leverage, terms, terms.size(), 1);
    for (Index i = 0; i < d; ++i) {
      moments(i, k) = Eigen::Map<const Eigen::MatrixXf>(record + layout.slopes, d, terms.size())
                          .row(i)
                          .cast<double>()
                          .dot(terms);
      const Eigen::Map<const Eigen::VectorXf> noise(record + layout.noise + 3 + i * (i + 1) / 2,
                                                    i + 1);
      moments(d + i, k) = std::pow(moments(i, k), 2) + inflation * noise.squaredNorm() * 5 / 3;
    }
  }
  weights = (weights / weights.maxCoeff() - model.cutoff).max(0);
  Vec result = moments.lazyProduct(weights.matrix()) / weights.sum();
  result.tail(d) = (result.tail(d) - result.head(d).cwiseAbs2()).cwiseSqrt();
  return result;
}

template <int In, int Out>
void expect_plain_predictions(int inputs, int outputs, ilr::Kernel kernel) {
  const auto model = random_frozen_model(inputs, outputs, 700);
  const auto predictor =
      ilr::detail::Access::predictor<In, Out>(ilr::detail::Tables(model), {0, kernel});
  auto out = predictor.make_output(ilr::Want::stddev | ilr::Want::jacobian);
  Random random(6);
  for (Index query = 0; query < 10; ++query) {
    const Vec x = random.normal(inputs, 1);
    const Vec step = 1e-6 * Vec::Unit(inputs, query % inputs);
    const Vec plain = plain_prediction(model, x);
    ASSERT_EQ(predictor.predict(x, out), ilr::Status::ok);
    EXPECT_LT(distance(out.mean, plain.head(outputs)), 1e-4);
    EXPECT_LT(distance(out.stddev, plain.tail(outputs)), 1e-4);
    EXPECT_LT(distance(out.jacobian.col(query % inputs),
                       (plain_prediction(model, x + step) - plain).head(outputs) / 1e-6),
              1e-3);
  }
}

TEST_P(EachKernel, PredictsWhatThePlainFormulasGive) {
  expect_plain_predictions<21, 7>(21, 7, GetParam());
  expect_plain_predictions<3, 2>(3, 2, GetParam());
  expect_plain_predictions<Dynamic, Dynamic>(9, 11, GetParam());
}

}  // namespace test
