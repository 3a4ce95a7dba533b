#pragma once

#include <ilr/predict/input_ranges.hpp>
#include <ilr/signal/preparation.hpp>
#include <vector>

#include "cli/raw/joints.hpp"

/// What the program says about a raw log.
namespace cli {

/// Says on standard error what was guessed about a table, and which columns it leaves out.
void tell_layout(const RawTable& table, const Layout& layout);

/// Says which columns and joints are used, and which are not.
void tell_columns(const std::vector<Stream>& streams, const ArmSeries& arm);

/// The same for the clock, the repairs, the velocities and the filter. `sources` has the stream of
/// each track.
void tell_preparation(const std::vector<Stream>& streams, const std::vector<int>& sources,
                      const ArmSeries& arm, const ilr::detail::Preparation& result,
                      const ilr::PrepareOptions& options);

/// A joint that travels less has hardly moved. `ranges` are of (q, qd, qdd).
double least_travel(const ilr::detail::InputRanges& ranges);

/// Warns of joints that hardly move in prepared rows.
void warn_of_still_joints(const ilr::RowMatrix& inputs, const Names& joints);

}  // namespace cli
