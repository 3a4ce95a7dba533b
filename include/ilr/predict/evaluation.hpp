#pragma once

#include <algorithm>
#include <cmath>

#include "ilr/core/arrays.hpp"
#include "ilr/core/status.hpp"
#include "ilr/predict/tables.hpp"
#include "ilr/predict/workspace.hpp"

/// The steps of a prediction that lie before the kernels. They work in `double`.
namespace ilr::detail {

/// Standardises the raw input in `query.x`, and derives what the kernels read.
///
/// `float` overflows far from the data, where only the prior matters anyway. A query beyond the
/// gate's reach is therefore pulled back to it for the variance, and its `excess` is noted.
inline Status prepare_query(const Tables& model, QueryMemory& query) noexcept {
  constexpr double reach_by_degree[highest_degree] = {1e4, 1e4, 400, 100, 40};
  double largest = 0;
  for (int j = 0; j < model.inputs; ++j) {
    if (!is_finite(query.x[j])) {
      return Status::non_finite_input;
    }
    query.z[j] = (query.x[j] - model.input_origin[j]) * model.input_gain[j];
    if (!is_finite(query.z[j])) {
      return Status::out_of_range;
    }
    // Subnormal numbers are slow, and mean nothing at this scale.
    query.z[j] = std::abs(query.z[j]) < 1e-12 ? 0 : query.z[j];
    largest = std::max(largest, std::abs(query.z[j]));
  }
  query.excess = std::max(1.0, largest / reach_by_degree[model.monomials.degree() - 1]);
  std::fill(query.rotated.begin(), query.rotated.end(), 0.0);
  query.features[0] = 1;
  for (Index j = 0; j < model.inputs; ++j) {
    const double z = query.excess > 1 ? query.z[j] / query.excess : query.z[j];
    query.features[1 + j] = static_cast<float>(z);
    add_scaled(query.rotated.data(), &model.rotation[j * model.inputs], z, model.inputs);
  }
  std::copy(query.rotated.begin(), query.rotated.end(), query.point.begin());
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

/// Whether no gate but the prior's lies within `window` bits of the heaviest, as far from the data.
inline bool has_only_prior(const GateQuery& gate, float window) noexcept {
  // The first block is never ruled out.
  return gate.finished > 0 &&
         std::all_of(gate.log_weights + 1, gate.log_weights + gate.finished * GateLayout::block,
                     [&](float log_weight) { return log_weight < gate.top - window; });
}

/// Finds the parts of the mean that need no gate. With `only_prior`, the experts' are left out.
inline void prepare_blend(const Tables& model, const QueryMemory& query, bool only_prior,
                          BlendMemory& memory) noexcept {
  std::fill(memory.base.begin(), memory.base.end(), 0.0);
  std::fill(memory.trend.begin(), memory.trend.end(), 0.0);
  std::fill(memory.fallback.begin(), memory.fallback.end(), 0.0);
  add_affine(model.fallback, query.z.data(), 1, memory.fallback.data(), model.outputs);
  if (only_prior) {
    std::copy(memory.fallback.begin(), memory.fallback.end(), memory.base.begin());
  } else {
    add_affine(model.linear, query.z.data(), 1, memory.base.data(), model.outputs);
    model.trend.add_to(query.z.data(), 1, memory.trend.data());
    // The fine experts have learned an arm's false steps, and give them back.
    for (int i = 0; model.arm && i < model.outputs; ++i) {
      const double steps = model.arm->false_steps_of(i, query.x.data()) / model.output_unit[i];
      memory.base[i] -= steps;
      memory.trend[i] += steps;
    }
  }
  for (int i = 0; i < model.outputs; ++i) {
    memory.prior_mean()[i] = static_cast<float>(memory.fallback[i] - memory.base[i]);
    memory.trend_mean()[i] = static_cast<float>(memory.trend[i]);
  }
}

}  // namespace ilr::detail
