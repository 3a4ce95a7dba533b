#include <boost/math/distributions/gamma.hpp>
#include <ilr/distributions/matrix_normal_wishart.hpp>
#include <ilr/distributions/normal_wishart.hpp>

#include "distributions/sampling.hpp"

namespace test {

/// Fixed sizes, or dynamic ones.
template <class Fixed>
class GaussianFamily : public testing::Test {
 public:
  static constexpr int two = Fixed::value ? 2 : Dynamic;
  static constexpr int three = Fixed::value ? 3 : Dynamic;
  using Wishart = ilr::Wishart<two>;
  using Normal = ilr::NormalWishart<two>;
  using Regression = ilr::MatrixNormalWishart<three, two>;

  static Wishart wishart(int seed) { return {positive_definite(2, seed), 6.0 + seed}; }
  static Normal normal(int seed) {
    return {0.3 * Random(seed).normal(2, 1), 1.5 + seed, wishart(seed)};
  }
  static Regression regression(int seed) {
    return {0.3 * Random(seed).normal(2, 3), 10 * positive_definite(3, seed + 5), wishart(seed)};
  }

  static double log_density(const Normal& d, const typename Normal::Sample& s) {
    return d.precision().log_density(s.precision) +
           log_normal(s.mean, d.mean(), d.strength() * s.precision);
  }
  static double log_density(const Regression& d, const typename Regression::Sample& s) {
    const Mat step = s.coefficients - d.mean();
    const Mat columns = d.column_precision();
    Mat kronecker(6, 6);
    for (Index at = 0; at < 9; ++at) {
      kronecker.block(at / 3 * 2, at % 3 * 2, 2, 2) = columns(at / 3, at % 3) * s.noise_precision;
    }
    return d.noise_precision().log_density(s.noise_precision) +
           log_normal(step.reshaped(), Vec::Zero(6), kronecker);
  }
};

using FixedAndDynamic = testing::Types<std::true_type, std::false_type>;
TYPED_TEST_SUITE(GaussianFamily, FixedAndDynamic, );

TYPED_TEST(GaussianFamily, WishartMatchesSampling) {
  const auto q = this->wishart(1);
  const auto p = this->wishart(2);
  EXPECT_TRUE(
      has_mean(7 * positive_definite(2, 1)(0, 1), [&](Random& r) { return q.sample(r)(0, 1); }));
  EXPECT_TRUE(has_mean(q.mean()(0, 0), [&](Random& r) { return q.sample(r)(0, 0); }));
  EXPECT_TRUE(has_mean(q.expected_log_determinant(),
                       [&](Random& r) { return log_determinant(q.sample(r)); }));
  EXPECT_TRUE(has_mean(q.kl_divergence(p), [&](Random& r) {
    const Mat draw = q.sample(r);
    return q.log_density(draw) - p.log_density(draw);
  }));
}

TEST(Wishart, InOneDimensionIsAGamma) {
  const ilr::Wishart<1> wishart(Mat::Constant(1, 1, 0.7), 5);
  EXPECT_NEAR(wishart.log_density(Mat::Constant(1, 1, 2.2)),
              std::log(pdf(boost::math::gamma_distribution<>(2.5, 1.4), 2.2)), 1e-12);
  const auto posterior =
      wishart.updated({2, vec({3}), Mat::Constant(1, 1, 2)});  // The rows 2 and 4.
  EXPECT_NEAR(posterior.mean()(0, 0), 7 / (1 / 0.7 + 20), 1e-12);
}

TYPED_TEST(GaussianFamily, NormalWishartMatchesSampling) {
  const auto q = this->normal(1);
  const auto p = this->normal(2);
  const Vec x = vec({0.4, -0.2});
  const auto log_likelihood = [&](Random& r) {
    const auto s = q.sample(r);
    return log_normal(x, s.mean, s.precision);
  };
  EXPECT_TRUE(has_mean(q.expected_log_likelihood()(x), log_likelihood));
  EXPECT_TRUE(has_mean(q.expected_log_likelihood()(x),
                       [&](Random& r) { return q.sample_log_likelihood(r)(x); }));
  EXPECT_TRUE(has_mean(
      1, [&](Random& r) { return std::exp(log_likelihood(r) - q.predictive().log_density(x)); }));
  EXPECT_TRUE(has_mean(q.kl_divergence(p), [&](Random& r) {
    const auto s = q.sample(r);
    return this->log_density(q, s) - this->log_density(p, s);
  }));
}

TYPED_TEST(GaussianFamily, MatrixNormalWishartMatchesSampling) {
  const auto q = this->regression(1);
  const auto p = this->regression(2);
  const Vec row = vec({1, 0.5, -1.2, 0.3, 0.1});
  const auto log_likelihood = [&](Random& r) {
    const auto s = q.sample(r);
    return log_normal(row.tail(2), Mat(s.coefficients).lazyProduct(row.head(3)), s.noise_precision);
  };
  const double predictive = q.predictive(row.head(3)).log_density(row.tail(2));
  EXPECT_TRUE(has_mean(q.expected_log_likelihood()(row), log_likelihood));
  EXPECT_TRUE(has_mean(q.expected_log_likelihood()(row),
                       [&](Random& r) { return q.sample_log_likelihood(r)(row); }));
  EXPECT_TRUE(has_mean(1, [&](Random& r) { return std::exp(log_likelihood(r) - predictive); }));
  EXPECT_TRUE(has_mean(q.kl_divergence(p), [&](Random& r) {
    const auto s = q.sample(r);
    return this->log_density(q, s) - this->log_density(p, s);
  }));
}

TYPED_TEST(GaussianFamily, UpdatesAndEvidenceObeyBayesRule) {
  Random random(5);
  const auto normal = this->normal(1);
  const auto regression = this->regression(1);
  const auto gate = normal.sample(random);
  const auto expert = regression.sample(random);
  ilr::Moments<TestFixture::two> inputs(2);
  typename TestFixture::Regression::Statistics pairs(5);
  double of_inputs = 0;
  double of_targets = 0;
  for (int n = 0; n < 12; ++n) {
    const Vec row = random.normal(5, 1).array() + 2;
    const double weight = random.uniform();
    inputs.add(row.head(2), weight);
    pairs.add(row, weight);
    of_inputs += weight * log_normal(row.head(2), gate.mean, gate.precision);
    of_targets +=
        weight * log_normal(row.tail(2), Mat(expert.coefficients).lazyProduct(row.head(3)),
                            expert.noise_precision);
  }
  EXPECT_NEAR(this->log_density(normal.updated(inputs), gate) + normal.log_evidence(inputs),
              this->log_density(normal, gate) + of_inputs, 1e-9);
  EXPECT_NEAR(this->log_density(regression.updated(pairs), expert) + regression.log_evidence(pairs),
              this->log_density(regression, expert) + of_targets, 1e-9);
}

TYPED_TEST(GaussianFamily, StudentTMatchesQuadratureAndSampling) {
  const ilr::StudentT<TestFixture::two> t(vec({1, -1}), positive_definite(2, 3), 9);
  const auto expectation = [&](const std::function<double(double, double)>& f) {
    return integral(-14, 16, 120, [&](double a) {
      return integral(-16, 14, 120, [&](double b) {
        return f(a, b) * std::exp(t.log_density(vec({a, b})));
      });
    });
  };
  EXPECT_NEAR(expectation([](double, double) { return 1; }), 1, 1e-5);
  EXPECT_NEAR(expectation([](double a, double b) { return (a - 1) * (b + 1); }),
              t.covariance()(0, 1), 1e-4);
  EXPECT_TRUE(
      has_mean(t.covariance()(1, 1), [&](Random& r) { return std::pow(t.sample(r)[1] + 1, 2); }));
}

TEST(Distributions, RefuseImpossibleParameters) {
  const Mat identity = Mat::Identity(2, 2);
  EXPECT_ERROR(ilr::Wishart<2>(identity, 1), "degrees of freedom");
  EXPECT_ERROR(ilr::Wishart<2>(-identity, 3), "positive definite");
  EXPECT_ERROR(ilr::Wishart<2>(Mat::Identity(3, 3), 5), "expected 2, got 3");
  EXPECT_ERROR(ilr::NormalWishart<2>(vec({0, 0}), 0, {identity, 3}), "strength");
  EXPECT_ERROR(ilr::StudentT<2>(vec({0, NAN}), identity, 3), "NaN");
  EXPECT_ERROR(ilr::StudentT<2>(vec({0, 0}), identity, 2).covariance(), "over 2");
}

}  // namespace test
