#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/core/types.hpp"

/// The constants of the standard preset. They were chosen on splits of the training rows of four
/// arms' logs, and docs/results.md lists what each is worth. Variances are shares of a column's.
namespace ilr::detail::recipe {

// The scales.

/// At the finest scale. Fewer rows help only where the arm repeats itself, and cost time.
inline constexpr double rows_per_component = 8;
/// Of the sizes of neighbouring scales. It beat several starts at each of fewer scales.
inline constexpr double scale_ratio = 1.5;
/// A scale stands on the trend if its components have at least this many rows.
inline constexpr double coarse_rows = 60;
/// The weight of the residuals in the k-means start, against that of a third of the inputs.
inline constexpr double target_metric = 0.6;
/// Nats for each value in the log. Iterating further raises the bound, but not the accuracy.
inline constexpr double tolerance = 0.1;
inline constexpr int max_iterations = 20;

// The priors.

inline constexpr double gate_scatter = 0.15;     ///< L₀⁻¹.
inline constexpr double expert_strength = 0.01;  ///< K₀.
inline constexpr double noise_scatter = 0.1;  ///< P₀⁻¹, against the global linear fit's noise.
inline constexpr double gate_floor = 1e-3;
inline constexpr double expert_floor = 5e-4;

// The pooled gate.

/// 3 to 5 measured alike, and a lower one leaves fewer experts to evaluate.
inline constexpr double temperature = 3.5;
/// The most degrees of freedom of a gate. With more, broad gates end too abruptly.
inline constexpr double gate_freedom = 24;
/// It makes skipping components exact, and keeps coarse experts out of a sharp transient. A lower
/// one gains up to 2% on dense logs, and costs time.
inline constexpr double cutoff = 0.04;
inline constexpr double low_tilt = 0.3;
inline constexpr double dense_tilt = 2;  ///< Added to the low one as the sparsity falls to 0.
inline constexpr double high_tilt = 8;
/// The least squared distance at which the data end, for each input and four more.
inline constexpr double fringe_distance = 3;
/// The multiple of that at which the fallback outweighs the broadest gate.
inline constexpr double fallback_distance = 6;

// Updates.

/// How far a new row makes old ones fade, in standard deviations for each input. At 0.12, a
/// repeated task wiped out half of a 12-input model.
inline constexpr double reach_per_input = 0.08;

// The trend.

inline constexpr int trend_rows = 16384;  ///< The most that it is fitted to.
inline constexpr int trend_segments = 12;
inline constexpr double trend_gap = 0.03;      ///< Between knots at least, in standard deviations.
inline constexpr int trend_cells = 8;          ///< In each stretch of the log.
inline constexpr double trend_across = 0.25;   ///< The weight of the scatter between cells.
inline constexpr double trend_ridge = 1e-3;    ///< For each row, on the slopes within a cell.
inline constexpr double curve_penalty = 0.03;  ///< For each row, on the square of a segment's rise.
inline constexpr double product_penalty = 0.25;  ///< For each row, on the square of a weight.
/// Products must cut an output's error to this share, on every held-out stretch.
inline constexpr double product_gain = 0.9;
/// Of the mean local slopes in the linear baseline, against those of least squares.
inline constexpr double local_slope_share = 0.75;
inline constexpr double curve_relevance_power = 1.3;
inline constexpr double least_relevance = 0.02;

/// How thinly a hundred components cover the input space: about their variance in each input, as a
/// share of the column's. It is 1 from ten inputs on, where the constants above were measured. With
/// fewer, components can be far smaller, so the priors' lengths shrink and the gate sharpens.
inline double sparsity(int inputs) { return std::min(1.0, 2.7 * std::pow(100.0, -2.0 / inputs)); }

/// The number of components that scale `index` has when it is full.
inline int scale_capacity(int index) {
  return index <= 3 ? 1 << index
                    : static_cast<int>(std::lround(8 * std::pow(scale_ratio, index - 3)));
}

/// The sizes of the scales, coarsest first: growing, the last at most `finest`, and at most
/// `ceiling` in all. No size falls as `finest` grows.
inline std::vector<int> scale_sizes(double finest, int ceiling) {
  std::vector<int> sizes{1};
  for (int room = ceiling - 1; sizes.back() + 1 <= finest; room -= sizes.back()) {
    const int capacity = scale_capacity(size_of(sizes));
    if (room < 2) {
      break;
    }
    // A scale takes the rest of the room if the next one would not be larger.
    const int most = room - capacity <= capacity ? room : capacity;
    sizes.push_back(static_cast<int>(std::min<double>(most, finest)));
    if (most == room) {
      break;
    }
  }
  return sizes;
}

}  // namespace ilr::detail::recipe
