#include <bitset>
#include <ilr/predict.hpp>
#include <ilr/regression/freeze/arrangement.hpp>

#include "support/kernels.hpp"

namespace test {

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
void expect_plain_predictions(const ilr::detail::FrozenModel& model, ilr::Kernel kernel) {
  const int inputs = model.inputs;
  const int outputs = model.outputs;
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
  expect_plain_predictions<21, 7>(random_frozen_model(21, 7, 700), GetParam());
  expect_plain_predictions<3, 2>(random_frozen_model(3, 2, 700), GetParam());
  expect_plain_predictions<Dynamic, Dynamic>(random_frozen_model(9, 11, 700), GetParam());
}

/// Its gates are compact, and lie in blocks of neighbours, as a fit leaves them.
ilr::detail::FrozenModel model_of_compact_gates(int inputs, int outputs, int components) {
  auto model = random_frozen_model(inputs, outputs, components);
  Random random(7);
  for (Index k = 0; k < components; ++k) {
    float* entry = &model.records[k * model.record().size + 2];
    for (Index row = 0; row < inputs; entry += 2 + row++) {
      std::for_each_n(entry + 1, row, [](float& slope) { slope *= 0.1F; });
      entry[1 + row] = row < 3 ? 2 : 0.1F;
      entry[0] = static_cast<float>(entry[1 + row] * random.normal());
    }
  }
  ilr::detail::mingle_scales(model);
  return model;
}

TEST_P(EachKernel, CompactGatesAndFewGatesPredictWhatThePlainFormulasGive) {
  for (const int components : {2, 8, 9, 700}) {
    expect_plain_predictions<21, 7>(model_of_compact_gates(21, 7, components), GetParam());
    for (const int joints : {1, 4, 6, 11}) {
      expect_plain_predictions<Dynamic, Dynamic>(
          model_of_compact_gates(3 * joints, joints, components), GetParam());
    }
  }
}

TEST_P(EachKernel, TheMapRulesOutMostBlocksAndChangesNoResult) {
  namespace detail = ilr::detail;
  const auto model = model_of_compact_gates(9, 2, 3000);
  const detail::Tables mapped(model);
  const RowMatrix queries = Random(8).normal(70, 9);
  const auto answers = [&](const detail::Tables& tables) {
    const auto predictor = detail::Access::predictor<Dynamic, Dynamic>(tables, {0, GetParam()});
    auto out = predictor.make_batch_output(queries.rows());
    EXPECT_EQ(predictor.predict_batch(queries, out), ilr::Status::ok);
    return out;
  };
  const auto with = answers(mapped);
  const auto without = answers(detail::Tables::for_few_queries(model));
  EXPECT_EQ(with.mean, without.mean);
  EXPECT_EQ(with.stddev, without.stddev);

  const detail::GateMap map = mapped.gates().map;
  std::size_t open = 0;
  for (Index n = 0; n < queries.rows(); ++n) {
    const Eigen::VectorXf point = queries.row(n).cast<float>();
    for (int sector = 0; sector < map.sectors; ++sector) {
      open += std::bitset<16>(map.open_blocks<detail::Lanes<float, 1>>(sector, point.data(), -1))
                  .count();
    }
  }
  EXPECT_LT(open, queries.rows() * mapped.gates().blocks / 2);
}

TEST_P(EachKernel, AQuerysLinearPartsAndTrendAreThePlainOnes) {
  namespace detail = ilr::detail;
  Random random(9);
  const auto numbers = [&](Index count) {
    const Vec values = random.normal(count, 1);
    return std::vector<double>(values.data(), values.data() + count);
  };
  for (const auto& [m, d] : {std::pair(1, 1), std::pair(21, 7), std::pair(32, 9)}) {
    auto model = random_frozen_model(m, d, 2);
    model.input_origin = numbers(m);
    model.rotation = numbers(Index{m} * m);
    model.linear = numbers(Index{m + 1} * d);
    model.fallback = numbers(Index{m + 1} * d);
    model.trend = {m,
                   d,
                   5,
                   numbers(Index{5} * m),
                   numbers(Index{5} * m * d),
                   numbers(Index{m + 1} * d),
                   numbers(detail::triangle(m) * d)};
    for (auto knots = model.trend.positions.begin(); knots != model.trend.positions.end();
         knots += 5) {
      std::sort(knots, knots + 5);
    }
    detail::QueryMemory query(detail::shape_of(model));
    const Vec z = 2 * random.normal(m, 1);
    for (int j = 0; j < m; ++j) {
      query.x[j] = z[j] + model.input_origin[j];
    }
    const detail::Tables tables(model);
    ASSERT_EQ(detail::prepare_query(tables, GetParam(), query), ilr::Status::ok);
    detail::dispatch(GetParam(), query.baseline_job(tables.shared()));
    Mat plain = Mat::Zero(d, 3);
    detail::add_affine(model.linear, z.data(), 1, &plain(0, 0), d);
    detail::add_affine(model.fallback, z.data(), 1, &plain(0, 1), d);
    model.trend.add_to(z.data(), 1, &plain(0, 2));
    Mat fast(d, 3);
    std::copy_n(query.linear(), d, &fast(0, 0));
    std::copy_n(query.fallback(), d, &fast(0, 1));
    std::copy_n(query.trend(), d, &fast(0, 2));
    EXPECT_LT(distance(fast, plain), 1e-10);
    EXPECT_LT(distance(Eigen::Map<const Eigen::VectorXf>(query.point.data(), m).cast<double>(),
                       Eigen::Map<const Mat>(model.rotation.data(), m, m).lazyProduct(z)),
              1e-5);
  }
}

}  // namespace test
