#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "ilr/core/validate.hpp"

namespace ilr {

/// How rows are first assigned to components.
enum class Start {
  kmeans,  ///< k-means++. On robot logs it beats random labels by two orders of magnitude.
  /// k-means in two levels: far faster for thousands of components, and rougher.
  nested_kmeans,
  gibbs,   ///< Random labels, then sweeps of a blocked Gibbs sampler, as in the paper.
  labels,  ///< `FitOptions::labels`.
};

/// Where a fit stands.
struct Progress {
  double fraction = 0;  ///< An estimate of the work done, from 0 to 1.
  double bound = 0;     ///< The evidence lower bound so far.
  int components = 0;   ///< The number in use so far.
};

/// Called between iterations, never from two threads at once. Returning false throws `Cancelled`.
using ProgressCallback = std::function<bool(const Progress&)>;

/// How a fit ended.
struct FitReport {
  bool converged = false;  ///< Whether it met its tolerance within the allowed iterations.
  int iterations = 0;      ///< E steps.
  double bound = 0;        ///< The evidence lower bound of the returned model.
  int components = 0;      ///< The number that were kept.
};

/// For `TruncatedDPMixture::fit`.
struct FitOptions {
  Start start = Start::kmeans;  ///< How rows get their first components.
  /// For `Start::labels`: each row's component, or −1 for none.
  std::vector<int> labels;
  /// The number of components to start from. 0 is the truncation.
  int components = 0;
  int gibbs_sweeps = 25;     ///< For `Start::gibbs`.
  int max_iterations = 200;  ///< Of variational Bayes.
  /// Stop when an iteration raises the bound by less than this for each row. 0 never stops early.
  double tolerance = 1e-4;
  /// Merge and delete components while that raises the bound. Without these moves, nearly every
  /// component of a k-means start survives. They need the component's `log_evidence`.
  bool moves = true;
  /// Fits from different seeds. The one with the highest bound is kept.
  int restarts = 1;
  std::uint64_t seed = 1;  ///< The same rows and seed give the same mixture.
  /// 0 is one for each core. The result does not depend on it.
  int threads = 0;
  /// A weight for each column in distances between rows. Empty is 1 / standard deviation.
  Vector<Dynamic> metric;
  ProgressCallback progress;  ///< May be empty.
};

/// For `TruncatedDPMixture::update`.
struct UpdateOptions {
  /// VBEM iterations over the batch, among the components that it reaches.
  int iterations = 2;
  /// The mixture grows by at most one component for this many rows.
  double rows_per_component = 25;
  /// A ceiling below the truncation. 0 is none.
  int max_components = 0;
  /// Old rows fade by a factor e for this many new rows that arrive near them. 0 is never.
  double memory = 0;
  /// How near, in the metric: the width of a Gaussian kernel. 0 means within the same component.
  double reach = 0;
  /// Merge the components that the batch reached, while that raises the bound.
  bool moves = true;
  int threads = 0;  ///< 0 is one for each core.
  /// As `FitOptions::metric`.
  Vector<Dynamic> metric;
};

namespace detail {

inline void validate_metric(const Vector<Dynamic>& metric, Index columns) {
  if (metric.size() != 0) {
    require_size("size of the metric", metric.size(), columns);
    require_learnable(metric, "metric");
  }
}

inline void validate(const FitOptions& options, const RowsView& rows, Index truncation) {
  require(options.components >= 0 && options.components <= truncation,
          "components must be between 0 and the truncation");
  require(options.gibbs_sweeps >= 0, "gibbs_sweeps must not be negative");
  require(options.max_iterations >= 1, "max_iterations must be at least 1");
  require(is_non_negative(options.tolerance), "tolerance must not be negative");
  require(options.restarts >= 1, "restarts must be at least 1");
  require(options.threads >= 0, "threads must not be negative");
  validate_metric(options.metric, rows.cols());
  if (options.start == Start::labels) {
    require_size("number of labels", size_of(options.labels), rows.rows());
    for (const int label : options.labels) {
      require(label >= -1 && label < truncation, "labels must be below the truncation, or -1");
    }
  }
}

inline void validate(const UpdateOptions& options, Index columns) {
  require(options.iterations >= 0, "iterations must not be negative");
  require(is_positive(options.rows_per_component), "rows_per_component must be positive");
  require(options.max_components >= 0, "max_components must not be negative");
  require(is_non_negative(options.memory) && is_non_negative(options.reach),
          "memory and reach must not be negative");
  require(options.threads >= 0, "threads must not be negative");
  validate_metric(options.metric, columns);
}

}  // namespace detail
}  // namespace ilr
