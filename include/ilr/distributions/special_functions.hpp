#pragma once

#include <boost/math/special_functions/digamma.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>

#include "ilr/core/error.hpp"
#include "ilr/core/types.hpp"

namespace ilr::detail {

/// Boost would compute in `long double`, which is several times slower, and throw its own errors.
using MathPolicy = boost::math::policies::policy<
    boost::math::policies::promote_double<false>,
    boost::math::policies::domain_error<boost::math::policies::ignore_error>,
    boost::math::policies::pole_error<boost::math::policies::ignore_error>,
    boost::math::policies::overflow_error<boost::math::policies::ignore_error>>;

inline double checked_special(double value) {
  require(is_finite(value),
          "a concentration, a weight or degrees of freedom are too large or too small");
  return value;
}

/// Unlike `std::lgamma`, this writes to no global variable, so threads may share it.
template <class Lazy = void>
inline double log_gamma(double x) {
  return checked_special(boost::math::lgamma(x, MathPolicy()));
}

template <class Lazy = void>
inline double digamma(double x) {
  return checked_special(boost::math::digamma(x, MathPolicy()));
}

template <class Lazy = void>
inline double log_beta(double a, double b) {
  return log_gamma(a) + log_gamma(b) - log_gamma(a + b);
}

/// log Γ_dim(x) = dim (dim − 1)/4 · log π + Σ_{j<dim} log Γ(x − j/2).
template <class Lazy = void>
inline double multivariate_log_gamma(double x, Index dim) {
  double sum = static_cast<double>(dim * (dim - 1)) / 4 * std::log(pi);
  for (Index j = 0; j < dim; ++j) {
    sum += log_gamma(x - static_cast<double>(j) / 2);
  }
  return sum;
}

/// Σ_{j<dim} ψ(x − j/2). Each term follows from the one two places on: ψ(y + 1) = ψ(y) + 1/y.
template <class Lazy = void>
inline double multivariate_digamma(double x, Index dim) {
  double sum = 0;
  for (Index last = dim - 1; last >= 0 && last >= dim - 2; --last) {
    double argument = x - static_cast<double>(last) / 2;
    double term = digamma(argument);
    for (Index j = last; j >= 0; j -= 2) {
      sum += term;
      term += 1 / argument;
      argument += 1;
    }
  }
  return sum;
}

/// The log density of a standard multivariate Student-t at its centre.
template <class Lazy = void>
inline double student_log_peak(double degrees_of_freedom, Index dim) {
  const auto n = static_cast<double>(dim);
  return log_gamma((degrees_of_freedom + n) / 2) - log_gamma(degrees_of_freedom / 2) -
         n / 2 * std::log(degrees_of_freedom * pi);
}

}  // namespace ilr::detail
