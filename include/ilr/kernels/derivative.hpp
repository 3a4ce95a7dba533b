#pragma once

#include <cstddef>

#include "ilr/kernels/experts.hpp"
#include "ilr/kernels/gate_layout.hpp"
#include "ilr/kernels/lanes.hpp"

namespace ilr::detail {

/// The two parts of the derivative of a blended mean: the experts' slopes, and the shift of weight
/// between experts. `Inputs` is as for `GateJob`.
///
/// The mean has small corners at the trend's knots, and where a weight reaches zero.
template <int Inputs>
struct DerivativeJob {
  GateLayout gates;
  ExpertLayout experts;
  const float* point;  ///< u.
  const Blend* blend;
  float cutoff;
  float* gradients;       ///< Scratch of `inputs` × `GateLayout::block`.
  float* by_feature;      ///< [term][output]: Σ w_k M_k.
  float* by_point;        ///< [input][output]: Σ m_k ∂w_k/∂u.
  float* total_by_point;  ///< [input]: the gradient of the natural log of the total weight.

  template <int Bytes>
  ILR_KERNEL void run() const noexcept {
    using Outputs = OutputLanes<Bytes>;
    const std::ptrdiff_t width = experts.width;
    clear(by_feature, experts.terms * width);
    clear(by_point, gates.inputs * width);
    clear(total_by_point, gates.inputs);
    for (int i = 0, current = -1; i < blend->count; ++i) {
      const int component = blend->components[i];
      if (component / block != current) {
        current = static_cast<int>(component / block);
        find_gradients<Register<float, Bytes>>(current);
      }
      const float* slopes = experts.slopes + component * width * experts.terms;
      for (std::ptrdiff_t at = 0; at < experts.terms * width; at += Outputs::size) {
        add_to(by_feature + at, Outputs::load(slopes + at), blend->weights[i]);
      }
      const float cuts = i == blend->heaviest ? static_cast<float>(1 - blend->count) : 1.0F;
      const float share = blend->weights[i] + cuts * cutoff / blend->total;
      for (std::ptrdiff_t j = 0; j < gates.inputs; ++j) {
        total_by_point[j] += share * gradients[j * block + component % block];
      }
      for (std::ptrdiff_t first = 0; first < width; first += Outputs::size) {
        const auto pull = pull_of<Outputs>(i, first);
        for (std::ptrdiff_t j = 0; j < gates.inputs; ++j) {
          add_to(by_point + j * width + first, pull, gradients[j * block + component % block]);
        }
      }
    }
  }

 private:
  static constexpr std::ptrdiff_t block = GateLayout::block;

  ILR_KERNEL static void clear(float* values, std::ptrdiff_t count) noexcept {
    std::memset(values, 0, count * sizeof(float));
  }

  template <class Floats, class Factor>
  ILR_KERNEL static void add_to(float* target, const Floats& a, const Factor& b) noexcept {
    Floats sum = Floats::load(target);
    sum.add_product(a, b);
    sum.store(target);
  }

  /// The derivative of the mean with respect to the natural log weight of active expert `i`.
  template <class Outputs>
  ILR_KERNEL Outputs pull_of(int i, std::ptrdiff_t first) const noexcept {
    const Outputs centre = Outputs::load(blend->centre + first);
    const float* means = blend->means + first;
    const float cut = cutoff / blend->total;
    Outputs pull = (Outputs::load(means + i * experts.width) - centre) * (blend->weights[i] + cut);
    // The cutoff is a share of the heaviest weight, so it moves with that.
    for (int k = 0; i == blend->heaviest && k < blend->count; ++k) {
      pull.add_product(Outputs::load(means + k * experts.width) - centre, -cut);
    }
    return pull;
  }

  /// The gradient of each natural log weight of a block: −2 exponent · Wᵀt / (1 + ‖t‖²), where
  /// t = W u + b.
  template <class Floats>
  ILR_KERNEL void find_gradients(int index) const noexcept {
    const int inputs = Inputs > 0 ? Inputs : gates.inputs;
    for (int lane = 0; lane < block; lane += Floats::size) {
      Floats squares = Floats::all(1);
      for (int stage = 0, row = 0; stage < GateLayout::stages; ++stage) {
        const float* entry = gates.rows[stage] + index * GateLayout::stride(stage, inputs) + lane;
        for (; row < GateLayout::first_row(stage + 1, inputs); ++row) {
          Floats sum = Floats::load(entry);
          for (int j = 0; j <= row; ++j) {
            sum.add_product(Floats::load(entry + (1 + j) * block), point[j]);
          }
          squares.add_product(sum, sum);
          for (int j = 0; j < row; ++j) {
            add_to(gradients + j * block + lane, Floats::load(entry + (1 + j) * block), sum);
          }
          (Floats::load(entry + (1 + row) * block) * sum).store(gradients + row * block + lane);
          entry += (2 + row) * block;
        }
      }
      const Floats scale =
          Floats::load(gates.shapes + (2 * index + 1) * block + lane) * -2.0F / squares;
      for (int j = 0; j < inputs; ++j) {
        (Floats::load(gradients + j * block + lane) * scale).store(gradients + j * block + lane);
      }
    }
  }
};

}  // namespace ilr::detail
