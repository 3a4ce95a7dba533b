// A mixture over your own component type: Poisson counts, with a Gamma prior on their rate.
// docs/mixtures.md states the contract.

#include <boost/math/special_functions/digamma.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <ilr/ilr.hpp>
#include <iostream>

namespace {

using boost::math::digamma;
using boost::math::lgamma;

struct Poisson {
  double shape;
  double rate;

  struct Statistics {
    double rows = 0;
    double events = 0;

    [[nodiscard]] double weight() const { return rows; }
    void add(const ilr::VectorView& row, double weight) { *this += {weight, weight * row[0]}; }
    void operator+=(const Statistics& other) { *this = {rows + other.rows, events + other.events}; }
    void operator*=(double factor) { *this = {rows * factor, events * factor}; }
  };

  [[nodiscard]] static ilr::Index dim() { return 1; }
  [[nodiscard]] static Statistics empty_statistics() { return {}; }
  [[nodiscard]] Poisson updated(const Statistics& s) const {
    return {shape + s.events, rate + s.rows};
  }

  [[nodiscard]] auto expected_log_likelihood() const {
    return [log_mean = digamma(shape) - std::log(rate),
            mean = shape / rate](const ilr::VectorView& row) {
      return row[0] * log_mean - mean - lgamma(row[0] + 1);
    };
  }

  [[nodiscard]] double kl_divergence(const Poisson& prior) const {
    return (shape - prior.shape) * (digamma(shape) - std::log(rate)) -
           (rate - prior.rate) * shape / rate + prior.log_normalizer() - log_normalizer();
  }

  [[nodiscard]] double log_predictive(const ilr::VectorView& row) const {
    return log_evidence({1, row[0]}) - lgamma(row[0] + 1);
  }

  // Optional: it allows merge and delete moves. Terms that only depend on the rows may be left out.
  [[nodiscard]] double log_evidence(const Statistics& s) const {
    return updated(s).log_normalizer() - log_normalizer();
  }

  [[nodiscard]] double log_normalizer() const { return lgamma(shape) - shape * std::log(rate); }
};

/// The number of arrivals within one unit of time.
double draw_count(double rate, ilr::Random& random) {
  int count = -1;
  double time = 0;
  while (time < 1) {
    time -= std::log(random.uniform()) / rate;
    ++count;
  }
  return count;
}

}  // namespace

int main() try {
  ilr::Random random(1);
  ilr::RowMatrix counts(3000, 1);
  for (ilr::Index i = 0; i < counts.rows(); ++i) {
    counts(i, 0) = draw_count(3 * std::pow(5, i % 3), random);  // Rates of 3, 15 and 75.
  }

  ilr::TruncatedDPMixture<Poisson> mixture(Poisson{1, 0.02}, 20);
  mixture.fit(counts);

  std::cout << mixture.size() << " components\n";
  for (int k = 0; k < mixture.size(); ++k) {
    const Poisson& component = mixture.components()[k];
    std::cout << "rate " << component.shape / component.rate << ", weight " << mixture.weights()[k]
              << '\n';
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
