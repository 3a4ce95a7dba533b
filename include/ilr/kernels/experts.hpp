#pragma once

#include <cstddef>

#include "ilr/core/aligned_vector.hpp"
#include "ilr/kernels/functions.hpp"
#include "ilr/kernels/gate_layout.hpp"

namespace ilr::detail {

/// Where the experts' numbers lie. Few experts matter to a query, so each lies by itself, and the
/// vectors run across its outputs.
struct ExpertLayout {
  /// The rows of a leverage factor come in groups of this many.
  static constexpr int group = 8;

  /// The floats that a vector of outputs takes.
  static constexpr int padded(int outputs) { return round_up(outputs, 8); }

  /// The columns of the group that starts at `row`, in a triangle of `terms` rows.
  static constexpr int group_width(int row, int terms) {
    return row + group < terms ? row + group : terms;
  }

  static constexpr std::ptrdiff_t leverage_size(int terms) {
    std::ptrdiff_t size = 0;
    for (int row = 0; row < terms; row += group) {
      size += static_cast<std::ptrdiff_t>(group_width(row, terms)) * group;
    }
    return size;
  }

  int terms;               ///< The size of φ.
  std::ptrdiff_t width;    ///< `padded(outputs)`.
  const float* slopes;     ///< [expert][term][output].
  const float* leverages;  ///< [expert][group][column][row]: G, where c = 1 + ‖G φ‖².
  const float* variances;  ///< [expert][output]: the predictive variance at c = 1.
};

/// The experts that a query uses, and what they say. Arrays over experts run over the active ones.
struct Blend {
  int count;
  int heaviest;
  float total;  ///< The weights' sum before they were normalised. The top gate has 1 − cutoff.
  int* components;  ///< Ascending, so that the prior, which is component 0, is first if it is here.
  float* weights;
  float* means;       ///< [expert][output].
  float* inflations;  ///< c.
  float* mean;        ///< Without the prior's share.
  float* centre;      ///< With it.
  float* variance;
};

/// Up to 256 bits of outputs.
template <int Bytes>
using OutputLanes = Register<float, Bytes == 16 ? 16 : 32>;

/// Turns a query's log weights into weights, and lists the experts that have any.
struct SelectJob {
  const GateQuery* query;
  float window;
  float cutoff;  ///< Taken from each weight relative to the heaviest, so that it ends at zero.
  Blend* blend;

  template <int Bytes>
  ILR_KERNEL void run() const noexcept {
    using Floats = Register<float, Bytes>;
    constexpr std::ptrdiff_t block = GateLayout::block;
    int* components = blend->components;
    float* weights = blend->weights;
    const float top = query->top;
    int count = 0;
    for (int b = 0; b < query->finished; ++b) {
      const float* log_weights = query->log_weights + b * block;
      Floats heaviest = Floats::load(log_weights);
      for (int lane = Floats::size; lane < block; lane += Floats::size) {
        heaviest = larger(heaviest, Floats::load(log_weights + lane));
      }
      // Most blocks finished before the heaviest gate was known.
      if (fold<Fold::largest>(heaviest) < top - window) {
        continue;
      }
      alignas(64) float relative[block];
      for (int lane = 0; lane < block; lane += Floats::size) {
        (exp2_negative(Floats::load(log_weights + lane) - top) - cutoff).store(relative + lane);
      }
      const int first = query->blocks[b] * static_cast<int>(block);
      const float least = top - window;
      ILR_UNROLL
      for (int lane = 0; lane < block; ++lane) {
        components[count] = first + lane;
        weights[count] = relative[lane];
        count += log_weights[lane] >= least ? 1 : 0;
      }
    }
    float total = 0;
    float most = 0;
    int winner = 0;
    for (int i = 0; i < count; ++i) {
      weights[i] = weights[i] > 0 ? weights[i] : 0;
      total += weights[i];
      winner = weights[i] > most ? i : winner;
      most = weights[i] > most ? weights[i] : most;
    }
    const float inverse = 1 / total;
    for (int i = 0; i < count; ++i) {
      weights[i] *= inverse;
    }
    blend->count = count;
    blend->total = total;
    blend->heaviest = winner;
  }
};

/// Blends those experts.
struct BlendJob {
  ExpertLayout experts;
  const float* features;    ///< φ.
  const float* prior_mean;  ///< The prior's prediction, which is not linear in φ.
  const float* trend_mean;  ///< Added to the experts below `trend_end`.
  int trend_end;
  bool with_variance;
  Blend* blend;

  template <int Bytes>
  ILR_KERNEL void run() const noexcept {
    using Outputs = OutputLanes<Bytes>;
    const std::ptrdiff_t size = experts.width * experts.terms;
    for (int i = 0; i < blend->count; ++i) {
      prefetch(experts.slopes + blend->components[i] * size, size);
    }
    for (std::ptrdiff_t first = 0; first < experts.width; first += Outputs::size) {
      add_means<Outputs>(first);
    }
    if (with_variance) {
      add_inflations<OutputLanes<Bytes>>();
      for (std::ptrdiff_t first = 0; first < experts.width; first += Outputs::size) {
        add_variance<Outputs>(first);
      }
    }
  }

 private:
  template <class Outputs>
  ILR_KERNEL void add_means(std::ptrdiff_t first) const noexcept {
    const std::ptrdiff_t width = experts.width;
    const int count = blend->count;
    const bool with_prior = count > 0 && blend->components[0] == 0;
    const Outputs trend = Outputs::load(trend_mean + first);
    Outputs sum = Outputs::all(0);
    for (int i = with_prior ? 1 : 0; i < count; ++i) {
      auto mean =
          combined<Outputs>(experts.slopes + blend->components[i] * width * experts.terms + first,
                            width, features, experts.terms);
      mean.add_product(trend, blend->components[i] < trend_end ? 1.0F : 0.0F);
      mean.store(blend->means + i * width + first);
      sum.add_product(mean, blend->weights[i]);
    }
    sum.store(blend->mean + first);
    if (with_prior) {
      const Outputs mean = Outputs::load(prior_mean + first);
      mean.store(blend->means + first);
      sum.add_product(mean, blend->weights[0]);
    }
    sum.store(blend->centre + first);
  }

  template <class Floats>
  ILR_KERNEL void add_inflations() const noexcept {
    constexpr int group = ExpertLayout::group;
    const std::ptrdiff_t size = ExpertLayout::leverage_size(experts.terms);
    for (int i = 0; i < blend->count; ++i) {
      const float* factor = experts.leverages + blend->components[i] * size;
      if (i + 2 < blend->count) {
        prefetch(experts.leverages + blend->components[i + 2] * size, size);
      }
      Floats squares = Floats::all(0);
      for (int row = 0; row < experts.terms; row += group) {
        const int columns = ExpertLayout::group_width(row, experts.terms);
        for (int lane = 0; lane < group; lane += Floats::size) {
          const auto sum = combined<Floats>(factor + lane, group, features, columns);
          squares.add_product(sum, sum);
        }
        factor += static_cast<std::ptrdiff_t>(columns) * group;
      }
      blend->inflations[i] = 1 + fold<Fold::sum>(squares);
    }
  }

  /// The experts' own variances, and their spread about the mean.
  template <class Outputs>
  ILR_KERNEL void add_variance(std::ptrdiff_t first) const noexcept {
    const std::ptrdiff_t width = experts.width;
    const Outputs centre = Outputs::load(blend->centre + first);
    Outputs sum = Outputs::all(0);
    for (int i = 0; i < blend->count; ++i) {
      const Outputs step = Outputs::load(blend->means + i * width + first) - centre;
      Outputs term = step * step;
      term.add_product(Outputs::load(experts.variances + blend->components[i] * width + first),
                       blend->inflations[i]);
      sum.add_product(term, blend->weights[i]);
    }
    sum.store(blend->variance + first);
  }
};

}  // namespace ilr::detail
