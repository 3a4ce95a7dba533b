#pragma once

#include <ilr/plan/options.hpp>
#include <string>
#include <vector>

/// The limits that `ilr plan` is given (docs/planning.md, "Limits").
namespace cli {

using Limits = std::vector<ilr::JointLimits>;

/// What the file leaves out stays unset.
Limits read_limits(const std::string& path);

/// The rows of the file at `path` in the order of the joints of `owner`, which are called `joints`.
/// They stay as they are if their names say nothing.
Limits in_order_of(const Limits& rows, const std::string& path,
                   const std::vector<std::string>& joints, const std::string& owner);

/// The `described` limits, completed or narrowed by those that are `given`. Throws if those are
/// wider. A given torque always wins, since it is in the model's units.
ilr::JointLimits narrowed(const ilr::JointLimits& described, const ilr::JointLimits& given);

/// The limits that some joint lacks, such as "low, high (wrist)", or nothing.
std::string missing_from(const Limits& limits);

std::vector<std::string> names_in(const Limits& limits);

}  // namespace cli
