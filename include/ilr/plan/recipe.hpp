#pragma once

#include <array>

#include "ilr/core/types.hpp"

/// The constants of planning (docs/planning.md). They were chosen on simulated arms.
namespace ilr::detail::plan_recipe {

// The motion.

/// The least seconds between knots. It keeps most of the motion under 2 Hz, and so below the
/// ringing of usual arms. The jerk is at most twice the acceleration's limit over this.
inline constexpr double shortest_span = 0.25;
/// The share of each limit that stays unused.
inline constexpr double margin = 0.02;
/// Each joint crawls forth and back once in about so many seconds, if the motion has `crawl_room`.
inline constexpr double crawl_period = 20;
inline constexpr double crawl_room = 5;
inline constexpr int crawl_spans = 2;  ///< At a steady speed, in each direction.
/// Shares of the speed that a joint can reach, for one crawl after another.
inline constexpr std::array<double, 4> crawl_speeds{0.05, 0.015, 0.12, 0.03};

// What it is planned for.

inline constexpr Index typical_rows = 1024;
/// The standard deviation of the briskest typical motion, as a share of what a joint can reach.
inline constexpr double typical_pace = 0.5;
/// The errors of a real arm last, so a log is worth only so many independent rows a second.
inline constexpr double evidence_rate = 10;
/// This share of a joint's typical torque is added to the noise that a model knows of. A timid log
/// shows little of what physics misses.
inline constexpr double least_noise = 0.02;
/// Limits alone are planned for so many random arms, whose joints sweep this many radians.
inline constexpr int random_arms = 6;
inline constexpr double random_sweep = 4;

// Torque limits.

inline constexpr double torque_deviations = 3;  ///< Of a model, that are added to its torque.
/// A description knows no friction and no rotors, so its torque is multiplied by this.
inline constexpr double described_allowance = 1.25;
/// The search is pushed back from this share of a limit on, with this weight against the log of the
/// doubt.
inline constexpr double torque_onset = 0.85;
inline constexpr double torque_weight = 100;
/// A state that is over a limit is also pulled towards the start. Otherwise a path that crosses a
/// ridge of gravity would stay there: under tight limits, a third of the searches did.
inline constexpr double homing = 8;
inline constexpr double torque_step = 0.002;  ///< The most seconds between checked torques.

// The search.

inline constexpr int samples_per_span = 3;
/// Three times as many leave about 3% less doubt.
inline constexpr int iterations = 80;
/// The root mean square of the first step, in limits. It falls to zero in a straight line.
inline constexpr double first_step = 0.6;
inline constexpr double momentum = 0.5;
/// Slopes are taken over this share of each input's reach, so that friction's steps are smoothed.
inline constexpr double probe = 0.04;

}  // namespace ilr::detail::plan_recipe
