#pragma once

#include <algorithm>
#include <cmath>
#include <ilr/mixture/gaussian.hpp>
#include <ilr/mixture/truncated_dp_mixture.hpp>
#include <tuple>
#include <vector>

#include "arrays.hpp"
#include "threads.hpp"

namespace bindings {

using Gaussian = ilr::Gaussian<ilr::Dynamic>;
using Mixture = ilr::TruncatedDPMixture<Gaussian>;

inline std::pair<Mixture, ilr::FitReport> fitted_mixture(const Array& x, int truncation,
                                                         double concentration,
                                                         const ilr::FitOptions& options) {
  return interruptible(options, [rows = ilr::RowMatrix(table_of(x)), truncation,
                                 concentration](const ilr::FitOptions& watched) {
    Mixture mixture(Gaussian::weak_prior(rows.cols()), truncation, concentration);
    const ilr::FitReport report = mixture.fit(rows, watched);
    return std::pair(std::move(mixture), report);
  });
}

/// The terms of `log_predictive`, for each row: one for each component, and last the prior's.
inline Array log_terms_of(const Mixture& mixture, const Array& x) {
  const ilr::RowMatrix rows = table_of(x);
  return array_from(without_gil([&] {
    const Eigen::VectorXd weights = mixture.weights();
    ilr::RowMatrix terms(rows.rows(), mixture.size() + 1);
    for (int k = 0; k <= mixture.size(); ++k) {
      const bool used = k < mixture.size();
      const auto predictive =
          (used ? mixture.components()[k] : mixture.prior()).parameters().predictive();
      const double log_weight = std::log(used ? weights[k] : std::max(1 - weights.sum(), 1e-300));
      for (ilr::Index i = 0; i < rows.rows(); ++i) {
        terms(i, k) = log_weight + predictive.log_density(rows.row(i).transpose());
      }
    }
    return terms;
  }));
}

/// The mean of each, and the inverse of its expected precision.
inline std::vector<std::pair<Array, Array>> gaussians_of(const Mixture& mixture) {
  std::vector<std::pair<Array, Array>> result;
  for (const Gaussian& component : mixture.components()) {
    const auto& precision = component.parameters().precision();
    const auto& factor = precision.inverse_scale_factor();
    const ilr::RowMatrix covariance =
        factor.lazyProduct(factor.transpose()) / precision.degrees_of_freedom();
    result.emplace_back(array_from(component.parameters().mean()), array_from(covariance));
  }
  return result;
}

/// The truncation, the concentration, and each component's weight, mean and scatter.
using MixtureState =
    std::tuple<int, double, std::vector<std::tuple<double, std::vector<double>, Array>>>;

inline MixtureState state_of(const Mixture& mixture) {
  MixtureState state{mixture.truncation(), mixture.concentration(), {}};
  for (const auto& moments : mixture.statistics()) {
    std::get<2>(state).emplace_back(
        moments.weight(), std::vector<double>(moments.mean().begin(), moments.mean().end()),
        array_from(ilr::RowMatrix(moments.scatter())));
  }
  return state;
}

inline Mixture mixture_from(const MixtureState& state) {
  const auto& [truncation, concentration, components] = state;
  Mixture::Statistics statistics;
  for (const auto& [weight, mean, scatter] : components) {
    statistics.components.emplace_back(
        weight, Eigen::VectorXd::Map(mean.data(), ilr::detail::size_of(mean)), table_of(scatter));
  }
  Mixture mixture(Gaussian::weak_prior(statistics.components.at(0).dim()), truncation,
                  concentration);
  mixture.assign(std::move(statistics));
  return mixture;
}

inline void bind_mixture(py::module_& module) {
  py::class_<ilr::FitOptions>(module, "MixtureOptions")
      .def(py::init())
      .def_readwrite("max_iterations", &ilr::FitOptions::max_iterations)
      .def_readwrite("tolerance", &ilr::FitOptions::tolerance)
      .def_readwrite("restarts", &ilr::FitOptions::restarts)
      .def_readwrite("seed", &ilr::FitOptions::seed)
      .def_readwrite("threads", &ilr::FitOptions::threads);
  py::class_<ilr::FitReport>(module, "FitReport")
      .def_readonly("converged", &ilr::FitReport::converged)
      .def_readonly("iterations", &ilr::FitReport::iterations)
      .def_readonly("bound", &ilr::FitReport::bound);
  py::class_<Mixture>(module, "Mixture")
      .def_static("fit", &fitted_mixture)
      .def("log_terms", &log_terms_of)
      .def("weights", [](const Mixture& self) { return array_from(self.weights()); })
      .def("gaussians", &gaussians_of)
      .def("__reduce__", &reduced)
      .def(py::pickle(&state_of, &mixture_from));
  module.def("check_values",
             [](const Array& rows) { ilr::detail::require_learnable(table_of(rows), "rows"); });
}

}  // namespace bindings
