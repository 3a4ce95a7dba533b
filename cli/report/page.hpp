#pragma once

#include <string>

#include "cli/commands.hpp"
#include "cli/report/assessment.hpp"

namespace cli {

/// Throws unless `--report`, if it is given, names a page that can be written.
void check_report_path(const Arguments& arguments);

/// The page for `--report`. `test_rows` says in a sentence or two what they are. It lists all that
/// has been said on standard error so far.
std::string report_page(const Arguments& arguments, const Examination& examination,
                        const std::string& test_rows);

void save_report(const Arguments& arguments, const std::string& page);

}  // namespace cli
