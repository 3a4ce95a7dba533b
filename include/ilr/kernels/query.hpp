#pragma once

#include <cstddef>
#include <cstdint>

#include "ilr/core/aligned_vector.hpp"
#include "ilr/kernels/lanes.hpp"

namespace ilr::detail {

/// Where the numbers lie that all components share. Its plain twins are `add_affine` and
/// `Trend::add_to`. Both widths are multiples of 8, and what lies beyond the model's own inputs and
/// outputs is zero.
struct SharedLayout {
  static constexpr int most_factors = 32;

  /// The columns of `affine` that the rotation takes, since they are computed 24 at a time.
  static constexpr std::ptrdiff_t point_width(std::ptrdiff_t input_width) {
    return round_up(input_width, 24);
  }

  int inputs;
  std::ptrdiff_t input_width;
  std::ptrdiff_t output_width;
  const double* scaling;  ///< The inputs' origins, and then their gains.
  /// [part][1 + input][8]: the rotation, and then the linear model, the fallback and the trend's
  /// affine part, each cut into parts of eight columns.
  const double* affine;
  int knots;
  const double* positions;  ///< [knot][input].
  const double* lines;      ///< [input][segment][level or slope][output].
  const double* products;   ///< [input j][input i ≤ j][output], or null.

  /// Writes the 24 results from `part` on, each in two chains, since one would wait on itself.
  template <class Doubles>
  ILR_KERNEL void apply_affine(std::ptrdiff_t part, const double* z,
                               double* results) const noexcept {
    const std::ptrdiff_t stride = 8 * (inputs + 1);
    for (std::ptrdiff_t lane = 0; lane < 8; lane += Doubles::size) {
      const double* column = affine + part * stride + lane;
      Doubles even[3];
      Doubles odd[3] = {};
      ILR_UNROLL
      for (int k = 0; k < 3; ++k) {
        even[k] = Doubles::load(column + k * stride);
      }
      int j = 0;
      for (; j + 1 < inputs; j += 2, column += 16) {
        ILR_UNROLL
        for (int k = 0; k < 3; ++k) {
          odd[k].add_product(Doubles::load(column + k * stride + 8), z[j]);
          even[k].add_product(Doubles::load(column + k * stride + 16), z[j + 1]);
        }
      }
      ILR_UNROLL
      for (std::ptrdiff_t k = 0; k < 3; ++k) {
        if (j < inputs) {
          odd[k].add_product(Doubles::load(column + k * stride + 8), z[j]);
        }
        (even[k] + odd[k]).store(results + 8 * k + lane);
      }
    }
  }
};

/// Standardises a query, and finds where the gates see it.
struct QueryJob {
  const SharedLayout& model;
  const double* x;
  double* z;
  float* point;     ///< With room for `point_width`.
  float* features;  ///< z again.

  /// Returns the size of the largest entry of z. It is not finite if any entry is not.
  template <int Bytes>
  ILR_KERNEL double run() const noexcept {
    using Doubles = Register<double, Bytes>;
    using Bits = Lanes<std::int64_t, Doubles::size>;
    // The bits of sizes are in the order of the sizes, with infinity and NaN last.
    Bits largest = Bits::all(0);
    for (std::ptrdiff_t j = 0; j < model.input_width; j += Doubles::size) {
      Doubles own = (Doubles::load(x + j) - Doubles::load(model.scaling + j)) *
                    Doubles::load(model.scaling + model.input_width + j);
      const Bits size{same_bits<std::int64_t>(own).v & 0x7fffffffffffffff};
      largest = larger(largest, size);
      // Subnormal numbers are slow, and mean nothing at this scale.
      own.v = same_bits<double>(size).v < 1e-12 ? 0 : own.v;
      own.store(z + j);
      narrowed(own).store(features + j);
    }
    for (std::ptrdiff_t first = 0; first < model.input_width; first += 24) {
      alignas(64) double rotated[24];
      model.apply_affine<Doubles>(first / 8, z, rotated);
      ILR_UNROLL
      for (std::ptrdiff_t j = 0; j < 24; j += Doubles::size) {
        narrowed(Doubles::load(rotated + j)).store(point + first + j);
      }
    }
    return same_bits<double>(Lanes<std::int64_t, 1>{fold<Fold::largest>(largest)}).v;
  }

 private:
  template <int N>
  ILR_KERNEL static Lanes<float, N> narrowed(const Lanes<double, N>& wide) noexcept {
    using Doubles = Lanes<double, N>;
    return converted<float>(smaller(larger(wide, Doubles::all(-1e30)), Doubles::all(1e30)));
  }
};

/// Finds the parts of the mean that need no gate.
struct BaselineJob {
  const SharedLayout& model;
  const double* z;
  double* results;  ///< The linear model, the fallback and the trend.

  template <int Bytes>
  ILR_KERNEL void run() const noexcept {
    using Doubles = Register<double, Bytes>;
    const std::ptrdiff_t skipped = SharedLayout::point_width(model.input_width);
    for (std::ptrdiff_t first = 0; first < 3 * model.output_width; first += 24) {
      model.apply_affine<Doubles>((skipped + first) / 8, z, results + first);
    }
    if (model.knots > 0) {
      add_trend<Doubles>(results + 2 * model.output_width);
    }
  }

 private:
  template <class Doubles>
  ILR_KERNEL void add_trend(double* trend) const noexcept {
    const std::ptrdiff_t width = model.output_width;
    double factors[SharedLayout::most_factors];
    for (std::ptrdiff_t first = 0; first < model.inputs; first += Doubles::size) {
      const double* knots = model.positions + first;
      const Doubles own = Doubles::load(z + first);
      const Doubles low = Doubles::load(knots);
      const Doubles high = Doubles::load(knots + (model.knots - 1) * model.input_width);
      Lanes<std::int64_t, Doubles::size> segments{};
      for (std::ptrdiff_t k = 1; k + 1 < model.knots; ++k) {
        segments.v =
            own.v >= Doubles::load(knots + k * model.input_width).v ? segments.v + 1 : segments.v;
      }
      const Doubles held = smaller(larger(own, low), high);
      if (model.products != nullptr) {
        const Doubles margin = (high - low) * 0.25;
        smaller(larger(own, low - margin), high + margin).store(factors + first);
      }
      for (std::ptrdiff_t i = 0; i < width; i += Doubles::size) {
        Doubles levels = Doubles::load(trend + i);
        Doubles rises = Doubles::all(0);
        for (int lane = 0; lane < Doubles::size && first + lane < model.inputs; ++lane) {
          const double* line =
              model.lines + i +
              2 * width * ((first + lane) * (model.knots - 1) + segments.lane(lane));
          levels = levels + Doubles::load(line);
          rises.add_product(Doubles::load(line + width), held.lane(lane));
        }
        (levels + rises).store(trend + i);
      }
    }
    for (std::ptrdiff_t i = 0; model.products != nullptr && i < width; i += Doubles::size) {
      Doubles sum = Doubles::load(trend + i);
      const double* weights = model.products + i;
      for (int j = 0; j < model.inputs; ++j) {
        Doubles row = Doubles::all(0);
        for (int k = 0; k <= j; ++k, weights += width) {
          row.add_product(Doubles::load(weights), factors[k]);
        }
        sum.add_product(row, factors[j]);
      }
      sum.store(trend + i);
    }
  }
};

}  // namespace ilr::detail
