#pragma once

#include <cmath>

#include "ilr/core/random.hpp"
#include "ilr/core/validate.hpp"
#include "ilr/distributions/special_functions.hpp"

namespace ilr {

/// Weights π_k = v_k Π_{j<k} (1 − v_j), with independent v_k ~ Beta(`taken()[k]`, `left()[k]`).
///
/// The sticks after the first `size()` are not stored. They share what is left, so the weights sum
/// to less than 1. Invariant: all parameters are positive.
template <int Size = Dynamic>
class StickBreaking {
 public:
  /// The first `size` sticks of a Dirichlet process: v_k ~ Beta(1, concentration).
  StickBreaking(Index size, double concentration) {
    detail::checked_size(size, Size, "number of components");
    detail::require(detail::is_positive(concentration), "the concentration must be positive");
    taken_.setOnes(size);
    left_.setConstant(size, concentration);
  }

  /// The number of weights.
  [[nodiscard]] Index size() const { return taken_.size(); }
  /// γ₁.
  [[nodiscard]] const Vector<Size>& taken() const { return taken_; }
  /// γ₂.
  [[nodiscard]] const Vector<Size>& left() const { return left_; }

  /// The conjugate update, from the number of rows in each component (docs/internals/model.md, "M
  /// step").
  [[nodiscard]] StickBreaking updated(const VectorView& counts) const {
    detail::require_size("number of counts", counts.size(), size());
    StickBreaking result = *this;
    double later = 0;
    for (Index k = size() - 1; k >= 0; --k) {
      detail::require(detail::is_non_negative(counts[k]), "counts must not be negative");
      result.taken_[k] += counts[k];
      result.left_[k] += later;
      later += counts[k];
    }
    return result;
  }

  /// E π, which is also the probability of each component for a new row.
  [[nodiscard]] Vector<Size> mean() const {
    return weights_from([this](Index k) { return taken_[k] / (taken_[k] + left_[k]); });
  }

  /// E log π (docs/internals/model.md, equation c, first line).
  [[nodiscard]] Vector<Size> expected_log() const {
    Vector<Size> result = taken_;
    double rest = 0;
    for (Index k = 0; k < size(); ++k) {
      const double total = detail::digamma(taken_[k] + left_[k]);
      result[k] = rest + detail::digamma(taken_[k]) - total;
      rest += detail::digamma(left_[k]) - total;
    }
    return result;
  }

  /// KL(*this ‖ other).
  [[nodiscard]] double kl_divergence(const StickBreaking& other) const {
    detail::require_size("size of the other distribution", other.size(), size());
    double sum = other.log_normalizer() - log_normalizer();
    for (Index k = 0; k < size(); ++k) {
      const double total = detail::digamma(taken_[k] + left_[k]);
      sum += (taken_[k] - other.taken_[k]) * (detail::digamma(taken_[k]) - total) +
             (left_[k] - other.left_[k]) * (detail::digamma(left_[k]) - total);
    }
    return sum;
  }

  /// The log probability of one sequence of labels with these counts.
  [[nodiscard]] double log_evidence(const VectorView& counts) const {
    return updated(counts).log_normalizer() - log_normalizer();
  }

  /// One draw of the weights.
  [[nodiscard]] Vector<Size> sample(Random& random) const {
    return weights_from([&](Index k) {
      const double taken = random.gamma(taken_[k]);
      return taken / (taken + random.gamma(left_[k]));
    });
  }

 private:
  template <class Fraction>
  [[nodiscard]] Vector<Size> weights_from(const Fraction& fraction) const {
    Vector<Size> result = taken_;
    double rest = 1;
    for (Index k = 0; k < size(); ++k) {
      result[k] = rest * fraction(k);
      rest -= result[k];
    }
    return result;
  }

  [[nodiscard]] double log_normalizer() const {
    double sum = 0;
    for (Index k = 0; k < size(); ++k) {
      sum += detail::log_beta(taken_[k], left_[k]);
    }
    return sum;
  }

  Vector<Size> taken_;
  Vector<Size> left_;
};

}  // namespace ilr
