#pragma once

#include <array>

#include "ilr/core/types.hpp"

/// The constants of identification. They were chosen on splits of the training rows of twelve arms'
/// logs, and on simulated chains. A figure such as "1.05" is the geometric mean of the MSE on those
/// splits with the change that it names, against that without it.
namespace ilr::detail::arm_recipe {

// Reading the log.

/// A revolute joint that sweeps more than this is probably logged in degrees, and one that sweeps
/// more than `doubtful_sweep` may be.
inline constexpr double degrees_sweep = 30;
inline constexpr double doubtful_sweep = 7;
/// A prismatic joint that travels further than this is logged in millimetres.
inline constexpr double millimetres_travel = 5;
/// A column counts as still if it spreads less than this share of the widest of its kind.
inline constexpr double still_share = 1e-6;
/// Accelerations get a unit of their own if they are off by more than this factor.
inline constexpr double unit_tolerance = 1.5;
/// Rows belong to the same motion if they are this near, in standard deviations of each position
/// and velocity.
inline constexpr double same_motion = 0.25;
inline constexpr double same_path = 0.1;     ///< Likewise, for one row to repeat another,
inline constexpr double other_motion = 1.5;  ///< and to have left it behind.

// Priors. The scales of a joint's own terms are shares of the spread of its torque.

inline constexpr double friction_scale = 0.3;  ///< Also of the offset.
inline constexpr double rotor_scale = 0.05;
/// An optional group of terms is expected to be tiny, but starts large, so that the data can show
/// otherwise.
inline constexpr double optional_scale = 0.01;
inline constexpr double optional_start = 0.1;
inline constexpr double optional_gain = 1;  ///< The nats of evidence that keep such a group.
inline constexpr double friction_width =
    0.04;  ///< Of Coulomb friction's step, in the velocity's spread.
inline constexpr std::array<double, 3> further_widths{0.25, 4, 20};  ///< As multiples of that.
inline constexpr double state_scale = 0.02;                          ///< Of each friction state.
inline constexpr double loss_scale = 0.1;  ///< Of the friction that grows with the load.
inline constexpr int curve_segments = 12;
/// The last link's mass, as a share of the first's.
inline constexpr double tip_mass = 0.05;
/// The spread of a joint's torque, in N m for each kg of its link.
inline constexpr double torque_per_mass = 0.4;
inline constexpr double link_length = 0.15;    ///< In metres: from a link's frame to its mass.
inline constexpr double frame_distance = 0.3;  ///< Likewise, from one joint to the next.
inline constexpr double slide_travel = 0.5;    ///< And of the travel of a prismatic joint.
/// The links' prior is this much narrower once the search is over.
inline constexpr double settled_mass = 0.2;
/// Most axes are parallel or perpendicular to the one before. This is the width, in radians, and
/// the strength of a heavy-tailed prior for that. A quarter of the strength gives 1.07.
inline constexpr double right_angle_width = 0.01;
inline constexpr double right_angle_strength = 2;
/// How much the gains of joints that are logged alike differ. Exactly equal gains give 1.13.
inline constexpr double gain_spread = 0.08;
inline constexpr double alike_gains = 1.6;  ///< The largest ratio between two such gains.

// Errors that last from row to row tell less than independent ones.

/// Of the rows that the errors' autocorrelation leaves. Motion that repeats has the same errors.
/// A share of 1 gives 1.06.
inline constexpr double evidence_share = 0.5;
inline constexpr double least_evidence = 30;
/// Static friction holds any torque, so a joint at rest has this much more variance than in motion.
inline constexpr double rest_variance = 3;
/// A standstill of the whole arm counts for at most this share of the log's rows.
inline constexpr double standstill_share = 0.03;

// The search for the geometry.

inline constexpr Index search_rows = 160;
inline constexpr double search_evidence = 100;
inline constexpr int starts = 24;
/// One start in three has only revolute joints. The next has this share of prismatic ones among
/// those that travel less than is usual for a slide, and the third this share among all.
inline constexpr std::array<double, 2> prismatic_shares{0.8, 0.3};
inline constexpr double usual_travel = 1;
/// The iterations of each leg of a race. A third of the runners go on to the next.
inline constexpr std::array<int, 3> race_iterations{10, 10, 25};
inline constexpr int most_rounds = 16;    ///< Of variations on the best geometry.
inline constexpr int idle_rounds = 4;     ///< In a row that end the search.
inline constexpr double round_gain = 3;   ///< Nats. A round that gains less is idle.
inline constexpr double step_gain = 0.3;  ///< Nats. Two smaller steps end a descent.
/// The search with free gains has only found the same arm again if the log of its noise is lower by
/// an amount in this range. On nine real arms, it never went on from there to win.
inline constexpr std::array<double, 2> tied_leads{-0.05, 0.25};

/// A free unit is expected to let the widest joint sweep this many radians, within a factor of e.
inline constexpr double usual_sweep = 3;
/// By how much another order of the joints, or an early torque, must lower the log of the
/// noise.
inline constexpr double convention_gain = 0.5;

// Bad stretches, and the torques' delay.

inline constexpr Index screen_rows = 768;
inline constexpr int screen_iterations = 2;  ///< Of each fit to them.
/// The first fits take this share of so many pieces of the motion.
inline constexpr double sound_share = 0.55;
inline constexpr int screen_pieces = 64;
inline constexpr int trimming_rounds = 3;
inline constexpr int most_screen_rounds = 6;
/// The most squared deviations that a run may hold, for each row of the log.
inline constexpr double most_weight = 0.5;
/// A standard deviation is at least this share of the torque's spread, so that a log without noise
/// loses nothing.
inline constexpr double least_noise = 0.003;
inline constexpr double most_activity = 9;  ///< By which a brisk row's variance is multiplied.
inline constexpr double standstill = 0.1;   ///< Of the usual speed.
/// A torque is stuck if it changes by under this share of its usual step while the arm moves. All
/// of a joint's are suspect if their errors have this root mean square.
inline constexpr double stuck_share = 0.003;
inline constexpr double jam_deviations = 5;
/// On the variance of errors that last, so that they are unlikely only at ten deviations. At 7, a
/// fifth of a sound real log is left out on some seeds.
inline constexpr double lasting_tails = 11;
inline constexpr double sliding_speed = 0.3;  ///< Of its spread. Friction is then past its step.
/// Static friction is at most this many times that, and the log counts as having so many more
/// standstills in which it is no higher.
inline constexpr double most_stiction = 5;
inline constexpr int usual_standstills = 4;
/// By how much undoing a delay must lower the log of the noise. One that is left below this doubles
/// the error of a simulated arm.
inline constexpr double delay_gain = 0.04;
inline constexpr int most_searches = 3;

// Naming what was found.

inline constexpr double slight_share = 0.2;  ///< What counts as next to nothing.
inline constexpr double least_drift = 0.1;   ///< Of the friction.

// Polishing.

inline constexpr Index polish_rows = 1500;
inline constexpr Index final_rows = 8192;
inline constexpr int polish_rounds = 3;
inline constexpr int polish_iterations = 6;
/// Gains of any size and sign must cut the held-out error to this share of that of gains alike.
inline constexpr double free_gain = 0.7;
/// On the step to a rival fit, as a share of each column's power.
inline constexpr double rival_ridge = 1e-4;

// A robot description.

/// As `race_iterations`, for readings of it. A fifth go on.
inline constexpr std::array<int, 3> reading_iterations{2, 5, 15};
/// By how much a fault must lower the log of the noise. At 0.1, true descriptions of real arms get
/// faults.
inline constexpr double fault_gain = 0.25;
/// By how much a search without it must lower the log of the held-out error to be used, and to
/// prove its geometry wrong.
inline constexpr double undescribed_gain = 0.05;
inline constexpr double wrong_geometry_gain = 0.7;
/// Its inertias are wrong if they multiply a joint's noise by this, and add this share of the
/// torque's spread on top.
inline constexpr double wrong_noise = 4;
inline constexpr double wrong_inertia = 0.25;
/// Motor currents differ from the torque in N m by a factor in this range, and from joint to joint
/// by more than the next.
inline constexpr std::array<double, 2> current_factors{2.5, 300};
inline constexpr double equal_gains = 1.1;

// The possible arm.

inline constexpr Index possible_rows = 512;
inline constexpr Index rows_between_followings = 256;  ///< Of an arm that has changed.
inline constexpr double possible_evidence = 300;
inline constexpr int possible_iterations = 10;
inline constexpr double possible_gain_spread = 0.3;
/// In nats. At 0.1, the masses of a real arm stray to twice the described ones. At 3, the error on
/// a simulated one rises by half.
inline constexpr double barrier_strength = 1;
/// Of that, for friction and rotors, of which a description says nothing.
inline constexpr double signed_share = 0.1;
inline constexpr int barrier_iterations = 80;
inline constexpr double thinnest_link = 0.005;  ///< In metres.

// Each joint's mixture.

inline constexpr double mixture_speed = 0.1;  ///< Where its scale of speed turns logarithmic.
inline constexpr int mixture_components = 32;
inline constexpr Index rows_per_mixture_component = 60;
inline constexpr int mixture_iterations = 5;
/// Its priors, for features and errors of unit variance: a gate's precision, the rows that an
/// expert's zero level and its zero slopes are worth, and the floors of the gate and the expert.
inline constexpr double mixture_gate_precision = 10;
inline constexpr double mixture_level_rows = 3;
inline constexpr double mixture_slope_rows = 1;
inline constexpr double mixture_gate_floor = 0.01;
inline constexpr double mixture_expert_floor = 0.03;
inline constexpr double mixture_freedom =
    5;  ///< Of a gate, so that it falls with the eighth power.
/// Where the gates together are this low, the mixture has faded to a half.
inline constexpr double mixture_outside = 0.01;
/// The share of a joint's held-out squared error that its mixture must remove.
inline constexpr double mixture_gain = 0.02;
/// For each row, on the change of a friction weight from the true states to the guessed ones.
inline constexpr double guess_ridge = 0.01;
/// By how much guessed states must lower the log of the squared error to be used in a motion too.
inline constexpr double guess_gain = 0.05;

// Following a change, such as a new payload.

inline constexpr Index drift_piece = 32;  ///< Rows between estimates.
/// A joint tells nothing below this share of its velocity's spread: static friction then holds any
/// torque.
inline constexpr double drift_speed = 0.1;
/// Errors are taken as independent once positions and velocities have moved this many spreads.
inline constexpr double drift_step = 0.3;
inline constexpr double drift_evidence = 500;  ///< The most independent rows that are believed.
inline constexpr double drift_noise_rows = 5;  ///< That the usual size of the errors counts for.
/// Errors last once their squares, in standard deviations and up to the cap, have exceeded the
/// slack by the alarm in sum. They have ended when that sum is back at 0.
inline constexpr double change_cap = 16;
inline constexpr double change_slack = 3;
/// A shift that is still being learned errs more, and a false alarm would throw its rows away.
inline constexpr double change_later_slack = 8;
inline constexpr double change_alarm = 400;
/// The independent rows on which they are then judged: about a second of brisk motion. With 3, a
/// real arm's torques at half their size passed for lighter links.
inline constexpr double change_evidence = 8;
inline constexpr double strange_row =
    0.001;  ///< Under this familiarity, a log held nothing like it.
/// The prior's scales just after a change, and the least that they tend to: for the last link's
/// mass against the first link's, for the others' against their own, and for the joints' terms
/// against the spread of their torques.
inline constexpr double drift_tip_start = 0.1;
inline constexpr double drift_link_start = 0.01;
inline constexpr double drift_term_start = 0.003;
/// If no payload explains the errors, the terms get this scale instead, and may change by so much.
inline constexpr double drift_friction_start = 0.1;
inline constexpr double most_friction_change = 0.7;
inline constexpr double drift_least = 0.1;   ///< As a share of the start.
inline constexpr double drift_length = 0.3;  ///< In metres: from a link's frame to a payload.

}  // namespace ilr::detail::arm_recipe
