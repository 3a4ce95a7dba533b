#pragma once

#include "cli/report/assessment.hpp"
#include "cli/report/html.hpp"

namespace cli {

/// The plots and small tables of output `j`.
Html figures_of(const Assessment& assessment, std::size_t j);

}  // namespace cli
