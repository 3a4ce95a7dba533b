#pragma once

#include <ilr/mixture/options.hpp>
#include <ilr/regression/metrics.hpp>
#include <ilr/regression/options.hpp>
#include <optional>
#include <string>
#include <vector>

#include "cli/messages.hpp"

namespace cli {

/// Draws a bar on standard error if that is a terminal, and otherwise does nothing.
ilr::ProgressCallback progress_bar();

/// Warns if test rows are also training rows, and returns whether over a tenth are.
bool warn_of_duplicates(const ilr::RowMatrix& train, const ilr::RowMatrix& test);

inline ilr::Structure structure_of(const ilr::Predictor<>& predictor) {
  return predictor.has_arm() ? ilr::Structure::arm : ilr::Structure::none;
}

/// The shortest text that reads back as the same number.
std::string shortest(double value);

/// A JSON string, with its quotes.
std::string json_text(const std::string& text);

/// The width of a column that holds these names.
int name_width(const std::vector<std::string>& names);

/// A CSV with a header, to a file or, for an empty path, to standard output. Each row is
/// that of `left` and then that of `right`.
void write_csv(const std::string& path, const std::vector<std::string>& names,
               const ilr::RowMatrix& left, const ilr::RowMatrix& right = {});

struct ScoreSheet {
  ilr::Scores scores;
  std::vector<std::string> names;  ///< Of the outputs, or none.
  int components;
  ilr::Structure structure;
  ilr::Index rows;
  bool as_motion;                      ///< Whether friction remembered the rows before each.
  std::optional<ilr::Scores> linear;   ///< Of linear regression. Only MSE and NMSE are set.
  std::optional<double> dynamics_mse;  ///< Of the physically possible arm.
};

void print_scores(const ScoreSheet& sheet, bool json);

/// Each joint's error beside the standard deviation of its torque.
void print_joint_errors(const std::vector<std::string>& names, const ilr::Scores& scores,
                        const Eigen::VectorXd& spreads);

}  // namespace cli
