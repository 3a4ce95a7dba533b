#include <boost/math/distributions/beta.hpp>
#include <ilr/distributions/dirichlet.hpp>
#include <ilr/distributions/stick_breaking.hpp>

#include "distributions/sampling.hpp"

namespace test {

template <class Weights>
class WeightPrior : public testing::Test {};
using WeightPriors = testing::Types<ilr::StickBreaking<>, ilr::StickBreaking<3>, ilr::Dirichlet<>,
                                    ilr::Dirichlet<3>>;
TYPED_TEST_SUITE(WeightPrior, WeightPriors, );

TYPED_TEST(WeightPrior, ExpectationsMatchSampling) {
  const auto q = TypeParam(3, 0.7).updated(vec({4, 0, 2.5}));
  for (int k = 0; k < 3; ++k) {
    EXPECT_TRUE(has_mean(q.mean()[k], [&](Random& r) { return q.sample(r)[k]; }));
    EXPECT_TRUE(has_mean(q.expected_log()[k], [&](Random& r) { return std::log(q.sample(r)[k]); }));
  }
}

TYPED_TEST(WeightPrior, EvidenceAndDivergenceMatchSampling) {
  const TypeParam prior(3, 2);
  const Vec counts = vec({2, 0, 1});
  const auto posterior = prior.updated(counts);
  const auto log_likelihood = [&](const Vec& weights) {
    return counts.dot(weights.array().log().matrix());
  };
  const double evidence = prior.log_evidence(counts);
  EXPECT_TRUE(
      has_mean(1, [&](Random& r) { return std::exp(log_likelihood(prior.sample(r)) - evidence); }));
  EXPECT_TRUE(has_mean(posterior.kl_divergence(prior),
                       [&](Random& r) { return log_likelihood(posterior.sample(r)) - evidence; }));
  EXPECT_ERROR(prior.updated(vec({1, -1, 0})), "negative");
}

TEST(StickBreaking, DivergenceMatchesQuadrature) {
  const ilr::StickBreaking<> prior(1, 3);
  const boost::math::beta_distribution<> q(5, 3);
  const boost::math::beta_distribution<> p(1, 3);
  EXPECT_NEAR(
      prior.updated(vec({4})).kl_divergence(prior),
      integral(0, 1, 2000, [&](double v) { return pdf(q, v) * std::log(pdf(q, v) / pdf(p, v)); }),
      1e-6);
}

}  // namespace test
