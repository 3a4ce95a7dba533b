#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "ilr/regression/model/update_recipe.hpp"

/// The constants of the standard preset. They were chosen on splits of the training rows of four
/// arms' logs, and a figure such as "1.10" is roughly the geometric mean of the MSE on those splits
/// with the change that it names, against that without it. Variances are shares of a column's.
namespace ilr::detail::recipe {

// The scales.

/// At the finest scale. Fewer rows help only where the arm repeats itself, and cost time.
inline constexpr double rows_per_component = 8;
/// Of the sizes of neighbouring scales. It beat several starts at each of fewer scales. A ratio of
/// 2 gives 1.10.
inline constexpr double scale_ratio = 1.5;
/// A scale stands on the trend if its components have at least this many rows. The trend under
/// all scales gives 1.11.
inline constexpr double coarse_rows = 60;
/// The weight of the residuals in the k-means start, against that of a third of the inputs.
inline constexpr double target_metric = 0.6;
inline constexpr double arm_target_metric = 0.2;  ///< What an arm leaves is more like noise.
/// Nats for each value in the log. Iterating further raises the bound, but not the accuracy: no
/// VBEM after k-means gives 1.01, and one more iteration 0.99.
inline constexpr double tolerance = 0.1;
inline constexpr int max_iterations = 20;
inline constexpr int usual_iterations = 2;
/// When a fit without an arm kept fewer components than it could, later rows earn them this many
/// times as fast as the first did, and at least one for `most_rows_per_component`: they may be
/// harder. Beside an arm they earn them no faster, so that a lean model stays lean.
inline constexpr double later_growth = 2;
inline constexpr double most_rows_per_component = 24;

// The priors. A tenth of the expert's floor and strength gives 1.15.

inline constexpr double gate_strength = 0.01;    ///< λ₀.
inline constexpr double gate_scatter = 0.15;     ///< L₀⁻¹.
inline constexpr double expert_strength = 0.01;  ///< K₀.
inline constexpr double noise_scatter = 0.1;  ///< P₀⁻¹, against the global linear fit's noise.
inline constexpr double gate_floor = 1e-3;
inline constexpr double expert_floor = 5e-4;

/// A residual's spread counts as at least this share of its target's.
inline constexpr double least_residual = 1e-4;
/// The global linear fit's ridge for each row: this share of the variance that it leaves, up to
/// `most_linear_ridge`.
inline constexpr double linear_ridge = 0.01;
inline constexpr double most_linear_ridge = 1e-3;

// The pooled gate.

/// 2.5 gives 1.02 and 5 gives 1.00, and a lower one leaves fewer experts to evaluate.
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
/// They end no sooner than this multiple of the squared distance that holds this share of the
/// finest components.
inline constexpr double fringe_margin = 1.3;
inline constexpr double fringe_share = 0.98;
/// The multiple of that at which the fallback outweighs the broadest gate.
inline constexpr double fallback_distance = 6;

/// Bits below the broadest gate's peak. It keeps the fallback under the cutoff among the data.
inline constexpr double least_fallback_drop = 14;
/// The width of the fallback's gate, as a multiple of the distance at which it takes over.
inline constexpr double fallback_width = 10;
/// Without held-out rows, familiarity is 0.01 this many bits, and one for each input, below the
/// lowest gate's peak.
inline constexpr int rough_flank = 6;

// Held-out rows.

inline constexpr int folds = 4;
inline constexpr Index fewest_rows_for_folds = 24;
inline constexpr Index most_scored_rows = 800;  ///< Of each fold's stretch, roughly.
inline constexpr Index single_row_step = 12;    ///< Between scattered held-out rows, at least.
inline constexpr int candidate_step = 3;        ///< Between the numbers of scales that are tried.
/// New motion counts this many times as much as known motion, since a robot meets little else.
inline constexpr double novel_weight = 3;
/// A model is clearly worse if it loses by this many standard errors, and by this share.
inline constexpr double clear_standard_errors = 2.5;
inline constexpr double clear_share = 0.003;
/// The familiarities at which the calibration has knots, before the last one of 1.
inline constexpr std::array<double, 8> familiarity_knots{0.01, 0.05, 0.15, 0.3,
                                                         0.5,  0.7,  0.85, 0.97};
/// Each knot's width comes from one of this many parts of the rows, and from at least so many rows.
inline constexpr int width_windows = 6;
inline constexpr int least_window_rows = 600;
/// The floors that are tried, as multiples of an output's median standard deviation.
inline constexpr std::array<double, 4> floor_multiples{0, 0.5, 1.5, 4};
/// What a higher floor must gain, so that chance does not flatten a noise level that is real.
inline constexpr double floor_gain = 0.01;

// An arm.

inline constexpr Index fewest_rows_for_arm = 100;  ///< For trying one unasked.
inline constexpr Index arm_trial_rows = 4096;      ///< On which it is compared with the trend.
inline constexpr double most_unexplained = 0.5;    ///< Of the variance of held-out torques.
inline constexpr double slight_error = 0.01;       ///< Of that too. The trend is then not asked.
/// The most that an arm's held-out error may be, against the trend's. Where the inputs are seen to
/// be a motion it may lose: the mixture makes that up, and physics holds much further from the
/// data.
inline constexpr double arm_ratio = 0.8;
inline constexpr double motion_arm_ratio = 2.5;
/// In the choice of the mixture's share and size, the log of the error on known motion counts for
/// this much against that on new motion, and each doubling of the components for this much.
inline constexpr double known_weight = 0.333;
inline constexpr double size_price = 0.015;
/// Errors below this share of a joint's torque are not worth a larger mixture.
inline constexpr double negligible_error = 0.01;
/// Beside an arm, the gates hold at most this many numbers unless the user sets a ceiling: 2,000
/// components of seven joints. That bounds the slowest query. Three times as many gain about 1% on
/// new motion, and up to half on rows between logged ones.
inline constexpr Index arm_gate_numbers = 504000;
/// A mixture of more components is arranged for speed, and beside an arm it is rounded.
inline constexpr int most_lean_components = 32;
/// Far from the data, a large mixture fades out over so many bits of the broadest gate, and no
/// sooner than this far below any component's centre.
inline constexpr double edge_bits = 2;
inline constexpr double edge_margin = 3.5;
/// A fade starts and ends at these quantiles of the held-out supports, or beyond them by these
/// shares of their range.
inline constexpr std::array<double, 9> fade_quantiles{0.005, 0.05, 0.15, 0.3,  0.5,
                                                      0.7,   0.85, 0.95, 0.995};
inline constexpr std::array<double, 2> fade_below{0.15, 0.5};
inline constexpr double fade_above = 0.15;
inline constexpr double near_share_bits = 2;  ///< Over which a chosen fallback gives way to an arm.
inline constexpr int noise_steps = 30;        ///< Of the fit of a joint's noise.
/// On the mixture's own variance, which must still show where an update has unsettled it.
inline constexpr double least_mixture_weight = 0.1;
inline constexpr double kept_correlation = 0.8;  ///< Of that between the joints' held-out errors.

// Spikes.

inline constexpr Index fewest_rows_for_spikes = 20;
inline constexpr Index rows_per_spike = 1000;
inline constexpr double spike_ranges = 10;  ///< Beyond the range of the rest of a column.

// The trend. Without an arm, no trend gives 1.12, no products 1.05 to 1.6, and equal penalties on
// all curves 1.06 to 1.5. Beside an arm, no trend gives 1.02.

inline constexpr int trend_rows = 16384;  ///< The most that it is fitted to.
inline constexpr int trend_segments = 12;
inline constexpr int most_ramps = 512;          ///< Over all inputs.
inline constexpr int knot_rows = 2048;          ///< The most from which knots are placed.
inline constexpr double knot_margin = 0.01;     ///< The share of rows beyond each end knot.
inline constexpr double least_spare_rows = 10;  ///< Beyond the curves' parameters.
inline constexpr double trend_gap = 0.03;       ///< Between knots at least, in standard deviations.
inline constexpr int trend_cells = 8;           ///< In each stretch of the log.
inline constexpr double trend_across = 0.25;    ///< The weight of the scatter between cells.
inline constexpr double trend_ridge = 1e-3;     ///< For each row, on the slopes within a cell.
inline constexpr double curve_penalty = 0.03;  ///< For each row, on the square of a segment's rise.
inline constexpr double product_penalty = 0.25;  ///< For each row, on the square of a weight.
/// Products must cut an output's error to this share, on every held-out stretch.
inline constexpr double product_gain = 0.9;
/// Of the mean local slopes in the linear baseline, against those of least squares. A share of 0
/// gives 1.0 at measured states, but 1.7 at the desired ones that a controller asks about.
inline constexpr double local_slope_share = 0.75;
inline constexpr double curve_relevance_power = 1.3;
inline constexpr double least_relevance = 0.02;

/// How thinly a hundred components cover the input space: about their variance in each input, as a
/// share of the column's. It is 1 from ten inputs on, where the constants above were measured. With
/// fewer, components can be far smaller, so the priors' lengths shrink and the gate sharpens.
inline double sparsity(int inputs) { return std::min(1.0, 2.7 * std::pow(100.0, -2.0 / inputs)); }

}  // namespace ilr::detail::recipe
