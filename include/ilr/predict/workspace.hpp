#pragma once

#include <algorithm>
#include <vector>

#include "ilr/core/aligned_vector.hpp"
#include "ilr/kernels/experts.hpp"
#include "ilr/kernels/query.hpp"
#include "ilr/predict/frozen_model.hpp"

namespace ilr::detail {

/// The sizes that decide how much memory a prediction needs.
struct Shape {
  int inputs = 0;
  int outputs = 0;
  int terms = 0;
  int components = 0;

  [[nodiscard]] Index lanes() const noexcept {
    return GateLayout::blocks_for(components) * GateLayout::block;
  }
};

inline Shape shape_of(const SharedParts& model) noexcept {
  return {model.inputs, model.outputs, model.terms(), model.components};
}

/// The memory of one query, from the input to the end of the gate. Lists of inputs and outputs are
/// padded as `SharedLayout` says.
struct QueryMemory {
  QueryMemory() = default;
  explicit QueryMemory(const Shape& own)
      : shape(own),
        x(round_up(shape.inputs, 8)),
        z(x.size()),
        results(Index{3} * round_up(shape.outputs, 8)),
        point(SharedLayout::point_width(size_of(x))),
        features(std::max(shape.terms, 1 + size_of(x))),
        blocks(shape.lanes() / GateLayout::block),
        log_weights(shape.lanes()) {}

  [[nodiscard]] QueryJob job(const SharedLayout& model) noexcept {
    return {model, x.data(), z.data(), point.data(), features.data() + 1};
  }
  [[nodiscard]] BaselineJob baseline_job(const SharedLayout& model) noexcept {
    return {model, z.data(), results.data()};
  }

  // Its results, in the model's standard units.
  [[nodiscard]] const double* linear() const noexcept { return results.data(); }
  [[nodiscard]] const double* fallback() const noexcept {
    return linear() + round_up(shape.outputs, 8);
  }
  [[nodiscard]] const double* trend() const noexcept {
    return fallback() + round_up(shape.outputs, 8);
  }

  Shape shape;
  AlignedVector<double> x;  ///< As it was given.
  AlignedVector<double> z;
  AlignedVector<double> results;  ///< Of `BaselineJob`.
  AlignedVector<float> point;
  std::vector<float> features;
  std::vector<int> blocks;
  AlignedVector<float> log_weights;
  /// How many times beyond the gate's reach the query lies, or 1 within it.
  double excess = 1;
  const double* states = nullptr;  ///< As in `ArmQuery`. Each call sets them.
};

/// The memory for blending one query's experts. Means are in the model's standard units.
struct BlendMemory {
  BlendMemory() = default;
  explicit BlendMemory(const Shape& shape)
      : width(ExpertLayout::padded(shape.outputs)),
        components(shape.lanes() + 1),
        weights(shape.lanes() + 1),
        inflations(shape.lanes()),
        means(shape.lanes() * width),
        vectors(5 * width),
        gradients(shape.inputs * GateLayout::block),
        by_feature(shape.terms * width),
        by_point(shape.inputs * width),
        support_by_point(shape.inputs),
        base(shape.outputs),
        results(shape.outputs),
        stddevs(shape.outputs),
        widths(shape.outputs),
        scratch(2 * static_cast<Index>(shape.outputs)) {}

  [[nodiscard]] float* prior_mean() noexcept { return vectors.data() + 3 * width; }
  [[nodiscard]] float* trend_mean() noexcept { return vectors.data() + 4 * width; }

  /// Pointers into this memory. They are taken for each query, so that copies work.
  [[nodiscard]] Blend view() noexcept {
    return {0,
            0,
            0,
            components.data(),
            weights.data(),
            means.data(),
            inflations.data(),
            vectors.data(),
            vectors.data() + width,
            vectors.data() + 2 * width};
  }

  Index width = 0;
  std::vector<int> components;
  std::vector<float> weights;
  std::vector<float> inflations;
  AlignedVector<float> means;
  AlignedVector<float> vectors;
  AlignedVector<float> gradients;
  AlignedVector<float> by_feature;
  AlignedVector<float> by_point;
  std::vector<float> support_by_point;
  std::vector<double> base;     ///< What the experts' means are added to.
  std::vector<double> results;  ///< The whole model's mean, in the user's units,
  std::vector<double> stddevs;  ///< and its standard deviation.
  std::vector<double> widths;   ///< From standard units to calibrated output units.
  std::vector<double> scratch;
};

/// Whether this memory is enough for a model of this shape.
inline bool can_hold(const QueryMemory& query, const BlendMemory& blend,
                     const Shape& shape) noexcept {
  return size_of(query.x) >= shape.inputs && query.shape.inputs == shape.inputs &&
         query.shape.terms == shape.terms && size_of(blend.base) == shape.outputs &&
         size_of(query.log_weights) >= shape.lanes();
}

}  // namespace ilr::detail
