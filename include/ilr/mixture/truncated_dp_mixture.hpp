#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "ilr/distributions/dirichlet.hpp"
#include "ilr/distributions/stick_breaking.hpp"
#include "ilr/mixture/sequential.hpp"
#include "ilr/mixture/start.hpp"
#include "ilr/mixture/vbem.hpp"

namespace ilr {

/// The sufficient statistics of some rows under a mixture: one entry for each component. Those
/// summed against the same mixture add up to the statistics of all their rows.
template <class Component>
struct MixtureStatistics {
  /// In the mixture's order.
  std::vector<typename Component::Statistics> components;

  /// Throws unless both have the same number of components.
  MixtureStatistics& operator+=(const MixtureStatistics& other) {
    detail::require_size("number of components in the statistics",
                         detail::size_of(other.components), detail::size_of(components));
    for (std::size_t k = 0; k < components.size(); ++k) {
      components[k] += other.components[k];
    }
    return *this;
  }
};

/// What `TruncatedDPMixture::fit` gives.
struct MixtureReport : FitReport {
  /// The most responsible component of each row, or −1 for a row without weight.
  std::vector<int> labels;
};

/// A Dirichlet-process mixture, learned by variational Bayes (docs/internals/model.md).
///
/// `Component` follows the contract in docs/mixtures.md, and `Weights` is the prior over the
/// mixing weights. Every call that throws `Error` leaves the mixture as it was.
/// Invariant: `size() <= truncation()`.
template <class Component, class Weights = StickBreaking<>>
class TruncatedDPMixture {
 public:
  /// What `summarize` gives, and `update` takes.
  using Statistics = MixtureStatistics<Component>;

  /// An empty mixture of at most `truncation` components.
  TruncatedDPMixture(Component prior, int truncation, double concentration = 1)
      : posterior_{std::move(prior), truncation, concentration, {}, {}} {
    detail::require(truncation >= 1, "the truncation must be at least 1");
    detail::require(detail::is_positive(concentration), "the concentration must be positive");
  }

  /// That of every component.
  [[nodiscard]] const Component& prior() const { return posterior_.prior; }
  /// The most components that it may have.
  [[nodiscard]] int truncation() const { return posterior_.truncation; }
  /// α. A larger one favours more components.
  [[nodiscard]] double concentration() const { return posterior_.concentration; }
  /// The number of components that hold rows. The rest equal `prior()`, and are not stored.
  [[nodiscard]] int size() const { return posterior_.size(); }
  /// The posterior of each component.
  [[nodiscard]] const std::vector<Component>& components() const { return posterior_.components; }
  /// The statistics of everything learned, by component.
  [[nodiscard]] const std::vector<typename Component::Statistics>& statistics() const {
    return posterior_.statistics;
  }
  /// E π of each component. What is missing to 1 belongs to the unused ones.
  [[nodiscard]] Vector<Dynamic> weights() const { return posterior_.weights().mean().head(size()); }

  /// Forgets everything, and learns from `rows` by VBEM.
  MixtureReport fit(const RowsView& rows, const FitOptions& options = {}) {
    validate_rows(rows);
    return fit_checked({rows}, options);
  }

  /// The same, where a row of weight 2 counts as two.
  MixtureReport fit(const RowsView& rows, const VectorView& row_weights,
                    const FitOptions& options = {}) {
    validate_rows(rows);
    detail::require_size("number of row weights", row_weights.size(), rows.rows());
    detail::require_learnable(row_weights, "row weights");
    detail::require(row_weights.minCoeff() >= 0 && row_weights.maxCoeff() > 0,
                    "row weights must not be negative, nor all zero");
    return fit_checked({rows, row_weights.data()}, options);
  }

  /// The E step: shares `rows` among the components, and sums them. If there is room for another
  /// component, a last entry takes the rows that the prior explains best.
  [[nodiscard]] Statistics summarize(const RowsView& rows, int threads = 0) const {
    validate_rows(rows);
    return {expect(rows, summary_size(), threads).statistics};
  }

  /// The M step: replaces everything learned with `statistics`.
  void assign(Statistics statistics, int threads = 0) {
    detail::require(detail::size_of(statistics.components) <= truncation(),
                    "the statistics have more components than the truncation allows");
    posterior_.maximize(std::move(statistics.components), false, threads);
  }

  /// The evidence lower bound, if `rows` are the rows that were learned.
  [[nodiscard]] double bound(const RowsView& rows, int threads = 0) const {
    validate_rows(rows);
    detail::require(size() > 0, "the mixture has not learned anything yet");
    return expect(rows, size(), threads).bound(posterior_.divergence(threads));
  }

  /// Adds statistics from `summarize`, which must have been summed against the mixture as it is.
  void update(const Statistics& statistics, int threads = 0) {
    Statistics sum{posterior_.statistics};
    sum.components.resize(summary_size(), prior().empty_statistics());
    sum += statistics;
    assign(std::move(sum), threads);
  }

  /// Learns from one more batch, of any size, with the posterior so far as its prior. Components
  /// are born where the rows are new. The statistics must offer `mean()` and `scatter()`.
  void update(const RowsView& rows, const UpdateOptions& options = {}) {
    if constexpr (detail::supports<detail::MeanOf, Component>) {
      validate_rows(rows);
      detail::validate(options, rows.cols());
      detail::absorb_batch(posterior_, rows, options);
    } else {
      throw Error("an update from rows needs statistics with mean() and scatter()");
    }
  }

  /// One step of stochastic variational inference: moves the statistics a share `rate` of the way
  /// to those of `total_rows` rows like `minibatch`. Start from a `fit` on a sample.
  void stochastic_update(const RowsView& minibatch, double total_rows, double rate,
                         int threads = 0) {
    validate_rows(minibatch);
    detail::require(size() > 0, "fit a sample before the first stochastic update");
    detail::require(detail::is_positive(total_rows), "total_rows must be positive");
    detail::require(rate > 0 && rate <= 1, "the rate must be above 0 and at most 1");
    auto sums = expect(minibatch, size(), threads).statistics;
    for (int k = 0; k < size(); ++k) {
      auto old = posterior_.statistics[k];
      old *= 1 - rate;
      sums[k] *= rate * total_rows / static_cast<double>(minibatch.rows());
      sums[k] += old;
    }
    assign({std::move(sums)}, threads);
  }

  /// The log density of a new row under the posterior predictive, unused components included.
  [[nodiscard]] double log_predictive(const VectorView& row) const {
    detail::require_size("size of the row", row.size(), prior().dim());
    detail::require_learnable(row.transpose(), "row");
    const Vector<Dynamic> shares = weights();
    Vector<Dynamic> terms = Vector<Dynamic>::Zero(size() + 1);
    for (int k = 0; k < size(); ++k) {
      terms[k] = std::log(shares[k]) + components()[k].log_predictive(row);
    }
    terms[size()] = std::log(std::max(1 - shares.sum(), 1e-300)) + prior().log_predictive(row);
    return terms.maxCoeff() + std::log((terms.array() - terms.maxCoeff()).exp().sum());
  }

 private:
  using Posterior = detail::Posterior<Component, Weights>;

  void validate_rows(const RowsView& rows) const {
    detail::require(rows.rows() > 0, "there are no rows");
    detail::require_size("number of columns", rows.cols(), prior().dim());
    detail::require_learnable(rows, "rows");
  }

  [[nodiscard]] int summary_size() const { return std::min(size() + 1, truncation()); }

  [[nodiscard]] detail::Expectation<typename Component::Statistics> expect(const RowsView& rows,
                                                                           int count,
                                                                           int threads) const {
    std::vector<int> labels(rows.rows(), -1);
    return posterior_.expect({rows}, count, labels, {}, threads);
  }

  MixtureReport fit_checked(const detail::Data& data, const FitOptions& options) {
    detail::validate(options, data.rows, truncation());
    const detail::Metric metric = detail::metric_or_default(
        options.metric, options.metric.size() == 0 ? detail::moments_of(data) : Moments<Dynamic>(),
        detail::location_columns(prior()));
    const Posterior empty{prior(), truncation(), concentration(), {}, {}};
    Posterior best = empty;
    MixtureReport best_report;
    Random random(options.seed);
    for (int restart = 0; restart < options.restarts; ++restart) {
      Posterior trial = empty;
      std::vector<int> labels = detail::starting_labels(trial, data, metric, options, random);
      const FitReport report = detail::run_vbem(trial, data, metric, labels, options, restart);
      if (restart == 0 || report.bound > best_report.bound) {
        best = std::move(trial);
        best_report = {report, std::move(labels)};
      }
    }
    for (Index i = 0; i < data.rows.rows(); ++i) {
      best_report.labels[i] = data.weight(i) > 0 ? best_report.labels[i] : -1;
    }
    if (best.components.empty()) {
      best.maximize(std::move(best.statistics), false, options.threads);
    }
    posterior_ = std::move(best);
    return best_report;
  }

  Posterior posterior_;
};

/// The paper's finite mixture: the same code, under a symmetric Dirichlet prior.
template <class Component>
using FiniteMixture = TruncatedDPMixture<Component, Dirichlet<>>;

}  // namespace ilr
