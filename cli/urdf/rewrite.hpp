#pragma once

#include <ilr/regression/describe.hpp>
#include <string>
#include <vector>

#include "cli/urdf/description.hpp"

namespace cli {

struct RewrittenUrdf {
  std::string text;
  double mass = 0;           ///< Of the whole robot,
  double original_mass = 0;  ///< and as the original has it.
};

/// The description with the inertias and the friction of `joints`, which are those of its arm
/// (docs/urdf.md, "Writing").
RewrittenUrdf rewritten(const Description& description,
                        const std::vector<ilr::detail::DescribedJoint>& joints);

}  // namespace cli
