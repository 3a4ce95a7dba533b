#pragma once

#include <utility>
#include <vector>

#include "ilr/core/compiled.hpp"
#include "ilr/signal/options.hpp"

#ifdef ILR_DEFINITIONS
#include "ilr/signal/preparation.hpp"
#endif

namespace ilr {

/// `prepare_log` for a log that also has measured velocities, one for each position. Each is used
/// where it is a better source than the position's slope.
ILR_READY PreparedLog prepare_log_with_velocities(const VectorView& time, const RowsView& positions,
                                                  const RowsView& velocities,
                                                  const RowsView& torques,
                                                  const PrepareOptions& options = {});

/// Turns a raw log of times, joint positions and torques into rows to learn from (docs/data.md).
///
/// It repairs the log and its clock, and lists what it did in the result. Then it filters without
/// lag and differentiates, on time stamps that need not be even. Nothing is filtered across a gap,
/// or where time runs backwards into a new recording. Rows within 0.7 periods of the cutoff from
/// such an end are dropped. Throws if the stamps are no clock, or give a rate that no robot has.
inline PreparedLog prepare_log(const VectorView& time, const RowsView& positions,
                               const RowsView& torques, const PrepareOptions& options = {}) {
  return prepare_log_with_velocities(time, positions, RowMatrix(), torques, options);
}

#ifdef ILR_DEFINITIONS
PreparedLog prepare_log_with_velocities(const VectorView& time, const RowsView& positions,
                                        const RowsView& velocities, const RowsView& torques,
                                        const PrepareOptions& options) {
  using detail::Role;
  const bool stamped = !(options.rate > 0);
  const Index rows = stamped ? time.size() : positions.rows();
  detail::require(rows > 0 && positions.cols() > 0, "there are no rows, or no positions");
  detail::require_size("number of position rows", positions.rows(), rows);
  detail::require_size("number of torque rows", torques.rows(), rows);
  if (velocities.cols() > 0) {
    detail::require_size("number of velocity rows", velocities.rows(), rows);
    detail::require_size("number of velocities", velocities.cols(), positions.cols());
  }
  std::vector<detail::Track> tracks(1);
  detail::Track& track = tracks[0];
  const auto add = [&](Role role, const RowsView& values, const char* name) {
    for (int j = 0; j < values.cols(); ++j) {
      track.channels.push_back({role, j, {values.col(j).begin(), values.col(j).end()}});
    }
    if (!detail::is_repaired(track, options)) {
      detail::require_learnable(values, name);
    }
  };
  add(Role::position, positions, "positions");
  add(Role::velocity, velocities, "velocities");
  add(Role::torque, torques, "torques");
  if (stamped) {
    if (!detail::is_repaired(track, options)) {
      detail::require_learnable(time, "time");
    }
    track.time.assign(time.data(), time.data() + rows);
    track.origin = detail::take_origin(track.time);
  }
  return detail::prepare_tracks(std::move(tracks), options).log;
}
#endif

}  // namespace ilr
