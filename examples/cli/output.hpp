#pragma once

#include <ilr/mixture/options.hpp>
#include <ilr/regression/metrics.hpp>
#include <ilr/regression/options.hpp>
#include <optional>
#include <string>
#include <vector>

namespace cli {

/// Writes to standard error. A repeated message is written once.
void warn(const std::string& message);

/// Draws a bar on standard error if that is a terminal, and otherwise does nothing.
ilr::ProgressCallback progress_bar();

/// Warns if test rows are also training rows.
void warn_of_duplicates(const ilr::RowMatrix& train, const ilr::RowMatrix& test);

/// A CSV with a header, to a file or, for an empty path, to standard output.
void write_csv(const std::string& path, const std::vector<std::string>& names,
               const ilr::RowMatrix& rows);

/// `names`, or "y1", "y2", … for the `stem` "y" if there are none.
std::vector<std::string> names_or_numbers(std::vector<std::string> names, const std::string& stem,
                                          ilr::Index count);

struct Report {
  ilr::Scores scores;
  std::vector<std::string> names;  ///< Of the outputs, or none.
  int components;
  ilr::Structure structure;
  ilr::Index rows;
  std::optional<ilr::Scores> linear;  ///< Of linear regression. Only MSE and NMSE are set.
};

void print_report(const Report& report, bool json);

}  // namespace cli
