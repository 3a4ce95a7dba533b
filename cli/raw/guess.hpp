#pragma once

#include <optional>
#include <vector>

#include "cli/containers/raw_table.hpp"
#include "cli/log.hpp"

/// What columns without names are, by their values.
namespace cli {

/// Whether the `joints` columns from `columns[rates]` on are the rates of change of those from
/// `columns[values]` on.
bool are_rates(const RawTable& table, const std::vector<int>& columns, int values, int rates,
               int joints);

/// The number of joints in columns that are positions, perhaps velocities, and torques. 0 if the
/// values do not show it.
int guess_joints(const RawTable& table, const std::vector<int>& columns);

/// Throws if the columns go joint by joint, each position with its velocity beside it.
void refuse_interleaved(const RawTable& table, const std::vector<int>& columns);

/// The rows of a table that is already prepared: (q, qd, qdd, torque).
std::optional<Log> prepared_rows_of(const RawTable& table);

}  // namespace cli
