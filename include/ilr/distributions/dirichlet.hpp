#pragma once

#include "ilr/core/random.hpp"
#include "ilr/core/validate.hpp"
#include "ilr/distributions/special_functions.hpp"

namespace ilr {

/// A distribution over `size()` weights that sum to 1. It has the interface of `StickBreaking`, and
/// in its place gives a finite mixture. Invariant: all concentrations are positive.
template <int Size = Dynamic>
class Dirichlet {
 public:
  /// The symmetric distribution, with `concentration` for each weight.
  Dirichlet(Index size, double concentration) {
    detail::checked_size(size, Size, "number of components");
    detail::require(detail::is_positive(concentration), "the concentration must be positive");
    concentration_.setConstant(size, concentration);
  }

  /// The number of weights.
  [[nodiscard]] Index size() const { return concentration_.size(); }
  /// One for each weight.
  [[nodiscard]] const Vector<Size>& concentration() const { return concentration_; }

  /// The conjugate update, from the number of rows in each component.
  [[nodiscard]] Dirichlet updated(const VectorView& counts) const {
    detail::require_size("number of counts", counts.size(), size());
    Dirichlet result = *this;
    for (Index k = 0; k < size(); ++k) {
      detail::require(detail::is_non_negative(counts[k]), "counts must not be negative");
      result.concentration_[k] += counts[k];
    }
    return result;
  }

  /// E π, which is also the probability of each component for a new row.
  [[nodiscard]] Vector<Size> mean() const { return concentration_ / concentration_.sum(); }

  /// E log π.
  [[nodiscard]] Vector<Size> expected_log() const {
    const double total = detail::digamma(concentration_.sum());
    return concentration_.unaryExpr([total](double a) { return detail::digamma(a) - total; });
  }

  /// KL(*this ‖ other).
  [[nodiscard]] double kl_divergence(const Dirichlet& other) const {
    detail::require_size("size of the other distribution", other.size(), size());
    return (concentration_ - other.concentration_).dot(expected_log()) + other.log_normalizer() -
           log_normalizer();
  }

  /// The log probability of one sequence of labels with these counts.
  [[nodiscard]] double log_evidence(const VectorView& counts) const {
    return updated(counts).log_normalizer() - log_normalizer();
  }

  /// One draw of the weights.
  [[nodiscard]] Vector<Size> sample(Random& random) const {
    Vector<Size> result = concentration_;
    for (Index k = 0; k < size(); ++k) {
      result[k] = random.gamma(concentration_[k]);
    }
    return result / result.sum();
  }

 private:
  [[nodiscard]] double log_normalizer() const {
    return concentration_.unaryExpr(&detail::log_gamma<>).sum() -
           detail::log_gamma(concentration_.sum());
  }

  Vector<Size> concentration_;
};

}  // namespace ilr
