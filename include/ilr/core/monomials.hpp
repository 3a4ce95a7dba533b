#pragma once

#include <vector>

#include "ilr/core/types.hpp"

namespace ilr::detail {

// Limits on a model, far above real use. They let a damaged file be refused at once.
inline constexpr int highest_degree = 5;
inline constexpr int most_features = 1024;
inline constexpr int most_outputs = 1024;
inline constexpr int most_components = 1000000;

/// The monomials of degree 1 to `degree` in some inputs, lowest degree first, so that the list
/// starts with the inputs themselves.
class Monomials {
 public:
  /// A monomial of degree 2 or more: an earlier one times an input.
  struct Term {
    int parent;
    int input;
  };

  Monomials() = default;

  /// Precondition: `count(inputs, degree) <= most_features`.
  Monomials(int inputs, int degree) : inputs_(inputs), degree_(degree) {
    int begin = 0;
    for (int power = 2; power <= degree; ++power) {
      const int end = size();
      for (int parent = begin; parent < end; ++parent) {
        const int last_factor = parent < inputs ? parent : terms_[parent - inputs].input;
        for (int input = last_factor; input < inputs; ++input) {
          terms_.push_back({parent, input});
        }
      }
      begin = end;
    }
  }

  /// C(inputs + degree, degree) − 1, as a double so that it cannot overflow.
  static double count(Index inputs, int degree) {
    double result = 1;
    for (int power = 1; power <= degree; ++power) {
      result = result * static_cast<double>(inputs + power) / power;
    }
    return result - 1;
  }

  [[nodiscard]] int inputs() const noexcept { return inputs_; }
  [[nodiscard]] int degree() const noexcept { return degree_; }
  [[nodiscard]] int size() const noexcept { return inputs_ + size_of(terms_); }
  [[nodiscard]] const std::vector<Term>& higher_terms() const noexcept { return terms_; }

  /// Fills `size()` values, of which the first `inputs()` are given.
  template <class Scalar>
  void expand(Scalar* values) const noexcept {
    Scalar* next = values + inputs_;
    for (const Term& term : terms_) {
      *next++ = values[term.parent] * values[term.input];
    }
  }

  /// The chain rule: turns a gradient with respect to all monomials into one with respect to the
  /// inputs, left in its first `inputs()` entries.
  template <class Scalar>
  void pull_back(const Scalar* values, Scalar* gradient, Index stride) const noexcept {
    for (int i = size() - 1; i >= inputs_; --i) {
      const Term& term = terms_[i - inputs_];
      gradient[term.parent * stride] += gradient[i * stride] * values[term.input];
      gradient[term.input * stride] += gradient[i * stride] * values[term.parent];
    }
  }

 private:
  int inputs_ = 0;
  int degree_ = 1;
  std::vector<Term> terms_;
};

}  // namespace ilr::detail
