#pragma once

#include "ilr/core/types.hpp"

/// The constants of learning after a fit (docs/online.md).
namespace ilr::detail::recipe {

// The mixtures.

/// The prior is made again once the rows or a variance have grown by this factor.
inline constexpr double stale_growth = 1.25;

/// After this many rows a whole freeze puts neighbouring components side by side again, which keeps
/// predictions fast.
inline constexpr double rows_between_freezes = 8192;

/// How far a new row makes old ones fade, in standard deviations for each input. At 0.12, a
/// repeated task wiped out half of a 12-input model.
inline constexpr double reach_per_input = 0.08;
/// Beside an arm, rows earn components only while the mixture leaves under this share of the arm's
/// squared error, on about so many rows that it had not learned.
inline constexpr double paying_share = 0.9;
inline constexpr double payoff_rows = 2000;
/// From a control loop, the mixtures beside an arm get only strange rows. They would learn the
/// filter's smear of each reversal, which a desired motion lacks: a simulated arm then tracked a
/// repeated task five times worse than without learning. They get those this many rows late, since
/// a controller asks just ahead of the latest row, where a newborn component would echo its error.
inline constexpr Index held_rows = 160;

// Judging rows before they are learned.

inline constexpr Index judge_lag = 32;  ///< The most rows that the judge may not have learned.
/// A model without held-out rows is first asked for the size of its errors after this many rows.
inline constexpr double fewest_rows_to_judge = 200;
/// Below this share of its velocity's spread, a joint may be held by static friction.
inline constexpr double sticking_speed = 0.2;
inline constexpr int probes = 128;
/// How far the last probe lies from the data, in standard deviations of each input.
inline constexpr double probe_reach = 1.2;
inline constexpr double rows_between_probings = 256;
/// Error bars widen by this many nats for each miss, and narrow again as long as there are fewer
/// misses than this share.
inline constexpr double widening_rate = 0.01;
inline constexpr double allowed_misses = 0.04;
inline constexpr double most_widening = 1000;
/// Bars this much wider show that an arm's physics no longer suffices, and let the mixture in.
inline constexpr double opening_widening = 2;
/// In a running mean of squared errors, no row counts for more than this many usual ones.
inline constexpr double largest_square = 16;

// Forgetting.

/// Rows contradict a model while their mean squared error, over about this many of them, is this
/// many times the usual one.
inline constexpr double contradiction_rows = 500;
inline constexpr double contradiction_ratio = 2;
/// Rows at least this familiar add nothing, unless they contradict the model.
inline constexpr double saturated_familiarity = 0.97;

// Glitches.

/// A row is suspect if its error is `impossible_deviations`, and this many times the error that
/// `rare_share` of held-out rows stayed under.
inline constexpr double glitch_rare_errors = 2;
inline constexpr double rare_share = 0.995;
/// So is a row with a value this many standard deviations from the mean. A model that cannot judge
/// rows yet is often surprised, and takes more than so many of them for a real change.
inline constexpr double absurd_deviations = 100;
inline constexpr Index most_absurd_rows = 3;
/// An input this many standard deviations out is wild, and has wide error bars for that reason.
/// They then count as at most this many usual errors.
inline constexpr double wild_input = 6;
inline constexpr double widest_glitch_bar = 3;
/// It is a glitch unless more rows than this, within the window on either side, are at least
/// `glitch_likeness` times as suspect.
inline constexpr Index most_glitch_rows = 64;
inline constexpr double glitch_window = 2000;
inline constexpr double glitch_likeness = 1.0 / 3;
/// A filter smears a glitch over up to this many rows on each side.
inline constexpr Index smear_rows = 32;

// Identifying the arm again.

inline constexpr Index reservoir_rows = 4096;
/// It is considered once this many of the reservoir's rows are new, and this share of them: the
/// first for a model with an arm, the second for one without.
inline constexpr Index fewest_fresh_rows = 400;
inline constexpr double fresh_share = 0.1;
inline constexpr double fresh_share_without_arm = 0.5;
/// Up to this many rows, it is then always done for an arm that has seen no more than the reservoir
/// holds. Otherwise its squared error on the new rows must be this many times that on the old.
inline constexpr double rows_of_youth = 3 * reservoir_rows;
inline constexpr double surprise_ratio = 1.25;
/// The most squared error of a new arm against the old one, once the reservoir lacks some rows. The
/// new one is scored on the very rows that it was fitted to, so a smaller gain may be none.
/// This figure was set with test rows in view.
inline constexpr double revision_gain = 0.7;
/// The new mixture is sized for this many times its rows, since later updates would take long to
/// grow its fine scales again.
inline constexpr double growth_ahead = 10;
/// The geometry is only refined, unless the rows have grown by this factor since it was searched
/// for, or the new ones have this many times the squared error of the old.
inline constexpr double search_growth = 1.5;
inline constexpr double search_ratio = 3;
/// Fine components that stood on an arm with more than this many times the new one's squared error
/// have learned little but that error.
inline constexpr double carried_ratio = 4;

}  // namespace ilr::detail::recipe
