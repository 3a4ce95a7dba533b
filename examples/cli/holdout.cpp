#include "cli/holdout.hpp"

#include <algorithm>
#include <cmath>
#include <ilr/regression/regressor.hpp>
#include <vector>

#include "cli/output.hpp"

namespace cli {
namespace {

/// Of the columns that describe a motion: an arm's positions and velocities, or else all inputs.
Eigen::VectorXd motion_spreads(const ilr::RowMatrix& rows, ilr::Index inputs) {
  if (4 * inputs == 3 * rows.cols()) {
    return ilr::detail::LogSurvey(rows).spread.head(inputs / 3 * 2);
  }
  return ilr::detail::Frame(rows, static_cast<int>(inputs), 1).unit.head(inputs);
}

/// `place` is the row's in time, or in the order of motion.
bool is_held_out(const std::string& kind, ilr::Index place, ilr::Index rows) {
  if (kind == "blocks") {
    return place / std::clamp<ilr::Index>(rows / 10, 1, 500) % 5 == 2;
  }
  return kind == "interleaved" ? place % 10 == 0 : place >= rows * 4 / 5;
}

}  // namespace

Holdout hold_out(const Log& log, const std::string& kind) {
  namespace detail = ilr::detail;
  detail::require_learnable(log.x, "inputs");
  const ilr::RowMatrix rows = detail::side_by_side(log.x, log.y);
  const Eigen::VectorXd spreads = motion_spreads(rows, log.x.cols());
  const std::vector<ilr::Index> order = kind == "motion"
                                            ? detail::motion_order(rows, spreads)
                                            : detail::even_sample(rows.rows(), rows.rows());
  std::vector<ilr::Index> train;
  std::vector<ilr::Index> test;
  for (ilr::Index place = 0; place < rows.rows(); ++place) {
    (is_held_out(kind, place, rows.rows()) ? test : train).push_back(order[place]);
  }
  if (train.empty() || test.empty()) {
    throw ilr::Error("the log has too few rows to hold some out");
  }
  std::sort(train.begin(), train.end());
  std::sort(test.begin(), test.end());
  Holdout split{detail::rows_at(rows, train), detail::rows_at(rows, test)};
  if (const double share = detail::repeated_share(split.train, split.test, spreads);
      share > 1.0 / 3) {
    split.repeats = true;
    warn(std::to_string(std::lround(100 * share)) +
         "% of the test rows repeat the path of the training rows, so the scores are too good for "
         "new motion; " +
         (kind == "motion" ? "record more kinds of motion" : "use --holdout motion"));
  }
  return split;
}

std::string held_out_words(const std::string& kind) {
  if (kind == "motion") {
    return "the fifth of the motion that came last, with every pass through it";
  }
  if (kind == "future") {
    return "the last fifth of the log";
  }
  return kind == "blocks" ? "every fifth run of rows" : "every tenth row";
}

}  // namespace cli
