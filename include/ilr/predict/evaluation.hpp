#pragma once

#include <algorithm>
#include <cmath>

#include "ilr/core/arrays.hpp"
#include "ilr/core/status.hpp"
#include "ilr/predict/tables.hpp"
#include "ilr/predict/workspace.hpp"

/// The steps of a prediction that lie before the blend of its experts.
namespace ilr::detail {

/// Standardises the raw input in `query.x`, and derives what the kernels read.
///
/// `float` overflows far from the data, where only the prior matters anyway. A query beyond the
/// gate's reach is therefore pulled back to it for the variance, and its `excess` is noted.
template <class Lazy = void>
inline Status prepare_query(const Tables& model, Kernel kernel, QueryMemory& query) noexcept {
  constexpr double reach_by_degree[highest_degree] = {1e4, 1e4, 400, 100, 40};
  const double largest = dispatch(kernel, query.job(model.shared()));
  if (!is_finite(largest)) {
    return std::all_of(query.x.begin(), query.x.end(), is_finite) ? Status::out_of_range
                                                                  : Status::non_finite_input;
  }
  const double reach = reach_by_degree[model.monomials.degree() - 1];
  query.excess = largest > reach ? largest / reach : 1;
  if (query.excess > 1) {
    for (Index row = 0; row < model.inputs; ++row) {
      double sum = 0;
      for (Index j = 0; j < model.inputs; ++j) {
        sum += model.rotation[j * model.inputs + row] * (query.z[j] / query.excess);
      }
      query.point[row] = static_cast<float>(sum);
      query.features[1 + row] = static_cast<float>(query.z[row] / query.excess);
    }
  }
  query.features[0] = 1;
  model.monomials.expand(query.features.data() + 1);
  return Status::ok;
}

/// Leaves the prior as the only component of a query.
inline void keep_only_prior(GateQuery& gate) noexcept {
  gate.finished = 1;
  gate.blocks[0] = 0;
  gate.log_weights[0] = gate.top;
  std::fill_n(gate.log_weights + 1, GateLayout::block - 1, GateLayout::no_gate);
}

/// Finds the parts of the mean that need no gate. If only the prior has weight, as far from the
/// data, the experts' are left out.
template <class Lazy = void>
inline void prepare_blend(const Tables& model, Kernel kernel, QueryMemory& query,
                          const Blend& blend, BlendMemory& memory) noexcept {
  dispatch(kernel, query.baseline_job(model.shared()));
  const bool only_prior = blend.count == 1 && blend.components[0] == 0;
  const double* linear = query.linear();
  const double* fallback = query.fallback();
  const double* trend = query.trend();
  for (int i = 0; i < model.outputs; ++i) {
    const double steps =
        model.arm && model.arm->legacy
            ? model.arm->legacy->false_steps(model.arm->joints, query.x.data(), i) /
                  model.output_unit[i]
            : 0;
    memory.base[i] = only_prior ? fallback[i] : linear[i] - steps;
    memory.prior_mean()[i] = static_cast<float>(fallback[i] - memory.base[i]);
    memory.trend_mean()[i] = static_cast<float>(only_prior ? 0 : trend[i] + steps);
  }
}

}  // namespace ilr::detail
