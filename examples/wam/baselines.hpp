#pragma once

// The feed-forward that an engineer would build from the arm's description.

#include "wam/loop.hpp"

namespace wam {

/// The exact model of the bare arm.
ControlLaw analytic_law();

/// What that model leaves of the logged torques.
ilr::RowMatrix analytic_residuals(const ilr::PreparedLog& log);

/// The analytic model, with the tool's mass and each joint's viscous and Coulomb friction fitted to
/// the log by least squares.
ControlLaw identified_law(const ilr::PreparedLog& log);

/// The same, with a spring and a 12-knot curve of each joint's own angle as well. A curve spans the
/// logged angles, and is level beyond them.
ControlLaw tables_law(const ilr::PreparedLog& log);

}  // namespace wam
