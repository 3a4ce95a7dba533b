#pragma once

#include <algorithm>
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

/// With standard deviations. Throws if a row cannot be predicted.
template <class Predictor>
ilr::BatchPrediction predictions_for(const Predictor& predictor, const ilr::RowsView& x,
                                     int threads) {
  ilr::BatchPrediction out = predictor.make_batch_output(x.rows(), ilr::Want::stddev, threads);
  if (const ilr::Status status = predictor.predict_batch(x, out); status != ilr::Status::ok) {
    const auto row = std::find(out.status.begin(), out.status.end(), status) - out.status.begin();
    throw ilr::Error("data row " + std::to_string(row + 1) + ": " + to_string(status));
  }
  return out;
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
  std::optional<ilr::Scores> linear;  ///< Of linear regression. Only MSE and NMSE are set.
};

void print_scores(const ScoreSheet& sheet, bool json);

/// Each joint's error beside the standard deviation of its torque.
void print_joint_errors(const std::vector<std::string>& names, const ilr::Scores& scores,
                        const Eigen::VectorXd& spreads);

}  // namespace cli
