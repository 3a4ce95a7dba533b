#pragma once

#include <cstddef>

#include "ilr/kernels/friction.hpp"

namespace ilr::detail {

/// One joint's mixture, in `float`, with one component a lane. Its plain twin is `JointMixture`.
struct JointMixtureLayout {
  static constexpr int inputs = JointFeatures::count;
  static constexpr int block = 16;

  /// The numbers of a component. Its gate is weight / (1 + ‖whitening · point + shifts‖²)⁴, where
  /// the whitening is a lower triangle, packed by rows. Its expert is level + slopes · point.
  /// Beside the components stands one with a gate of 1 and an expert of 0.
  enum Part {
    weight,
    level,
    slopes,
    shifts = slopes + inputs,
    whitening = shifts + inputs,
    parts = whitening + inputs * (inputs + 1) / 2
  };

  int joint;
  int components;
  double unit;
  std::ptrdiff_t first;  ///< Of its numbers, which are [block][part][component].

  [[nodiscard]] ILR_KERNEL std::ptrdiff_t place_of(std::ptrdiff_t component) const noexcept {
    return first + component / block * block * parts + component % block;
  }
};

/// Those of all joints that have one.
struct JointMixturesLayout {
  using Layout = JointMixtureLayout;

  const Layout* mixtures;
  int count;
  const float* numbers;

  template <class Floats>
  ILR_KERNEL void add_to(const JointFeatures::Table& features, double* torques) const noexcept {
    for (const Layout* mixture = mixtures; mixture < mixtures + count; ++mixture) {
      float point[Layout::inputs];
      ILR_UNROLL
      for (int i = 0; i < Layout::inputs; ++i) {
        point[i] = features[i][mixture->joint];
      }
      Floats total = Floats::all(0);
      Floats sum = total;
      for (std::ptrdiff_t k = 0; k < mixture->components; k += Floats::size) {
        add(numbers + mixture->place_of(k), point, total, sum);
      }
      torques[mixture->joint] +=
          mixture->unit * (fold<Fold::sum>(sum) / (1 + fold<Fold::sum>(total)));
    }
  }

 private:
  template <class Floats>
  ILR_KERNEL static void add(const float* own, const float* point, Floats& total,
                             Floats& sum) noexcept {
    constexpr std::ptrdiff_t block = Layout::block;
    Floats distance = Floats::all(1);
    Floats torque = Floats::load(own + Layout::level * block);
    ILR_UNROLL
    for (int i = 0; i < Layout::inputs; ++i) {
      Floats white = Floats::load(own + (Layout::shifts + i) * block);
      ILR_UNROLL
      for (int k = 0; k <= i; ++k) {
        white.add_product(Floats::load(own + (Layout::whitening + i * (i + 1) / 2 + k) * block),
                          point[k]);
      }
      distance.add_product(white, white);
      torque.add_product(Floats::load(own + (Layout::slopes + i) * block), point[i]);
    }
    distance = smaller(distance, Floats::all(1e8F));
    const Floats gate = Floats::load(own + Layout::weight * block) /
                        ((distance * distance) * (distance * distance));
    total = total + gate;
    sum.add_product(gate, torque);
  }
};

}  // namespace ilr::detail
