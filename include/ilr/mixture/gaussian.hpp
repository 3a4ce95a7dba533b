#pragma once

#include <utility>

#include "ilr/distributions/normal_wishart.hpp"

namespace ilr {

/// A mixture component for density estimation: a Gaussian of unknown mean and precision.
template <int Dim>
class Gaussian {
 public:
  /// Of whole rows.
  using Statistics = Moments<Dim>;

  /// A prior, or a posterior.
  explicit Gaussian(NormalWishart<Dim> parameters) : parameters_(std::move(parameters)) {}

  /// A weak prior for data of about zero mean and unit variance.
  static Gaussian weak_prior(Index dim = Dim) {
    detail::checked_size(dim, Dim, "number of columns");
    const Wishart<Dim> precision(detail::AnyMatrix::Identity(dim, dim) * 10,
                                 static_cast<double>(dim + 1));
    return Gaussian({Vector<Dynamic>::Zero(dim), 0.01, precision});
  }

  /// The distribution of its mean and precision.
  [[nodiscard]] const NormalWishart<Dim>& parameters() const { return parameters_; }

  /// \name The component contract
  /// @{

  /// See docs/mixtures.md, "Adding a component".
  [[nodiscard]] Index dim() const { return parameters_.dim(); }
  [[nodiscard]] Statistics empty_statistics() const { return Statistics(dim()); }
  [[nodiscard]] Gaussian updated(const Statistics& statistics) const {
    return Gaussian(parameters_.updated(statistics));
  }
  [[nodiscard]] QuadraticForm expected_log_likelihood() const {
    return parameters_.expected_log_likelihood();
  }
  [[nodiscard]] QuadraticForm sample_log_likelihood(Random& random) const {
    return parameters_.sample_log_likelihood(random);
  }
  [[nodiscard]] double kl_divergence(const Gaussian& prior) const {
    return parameters_.kl_divergence(prior.parameters_);
  }
  [[nodiscard]] double log_evidence(const Statistics& statistics) const {
    return parameters_.log_evidence(statistics);
  }
  [[nodiscard]] double log_predictive(const VectorView& row) const {
    return parameters_.predictive().log_density(row);
  }
  /// @}

 private:
  NormalWishart<Dim> parameters_;
};

}  // namespace ilr
