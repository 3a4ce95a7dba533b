#include "cli/holdout.hpp"

#include <algorithm>
#include <cmath>
#include <ilr/regression/holdout.hpp>
#include <ilr/signal/track.hpp>
#include <vector>

#include "cli/output.hpp"

namespace cli {
namespace {

/// `place` is the row's in time, or in the order of motion.
bool is_held_out(const std::string& kind, ilr::Index place, ilr::Index rows) {
  if (kind == "blocks") {
    return place / std::clamp<ilr::Index>(rows / 10, 1, 500) % 5 == 2;
  }
  return kind == "interleaved" ? place % 10 == 0 : place >= rows * 4 / 5;
}

}  // namespace

Holdout hold_out(const ilr::RowMatrix& log, ilr::Index inputs, const std::vector<ilr::Index>& among,
                 const std::string& kind) {
  const ilr::RowMatrix rows = log(among, Eigen::all);
  const ilr::detail::MotionGauge gauge(rows, inputs);
  const std::vector<ilr::Index> order =
      kind == "motion" ? gauge.order(rows) : std::vector<ilr::Index>();
  std::vector<ilr::Index> train;
  std::vector<ilr::Index> test;
  for (ilr::Index place = 0; place < rows.rows(); ++place) {
    (is_held_out(kind, place, rows.rows()) ? test : train)
        .push_back(order.empty() ? place : order[place]);
  }
  if (train.empty() || test.empty()) {
    throw ilr::Error("the log has too few rows to hold some out");
  }
  std::sort(train.begin(), train.end());
  std::sort(test.begin(), test.end());
  Holdout split{rows(train, Eigen::all), rows(test, Eigen::all), {}, {}};
  ilr::detail::pick(split.train_places = among, train);
  ilr::detail::pick(split.test_places = among, test);
  if (const double share = gauge.repeated(rows, test); share > 1.0 / 3) {
    split.repeats = true;
    caution(
        std::to_string(std::lround(100 * share)) +
        "% of the test rows repeat the path of the training rows, so the scores are too good for "
        "new motion; " +
        (kind == "motion" ? "record more kinds of motion" : "use --holdout motion"));
  } else if (kind == "interleaved" && 4 * inputs == 3 * log.cols()) {
    split.repeats = true;
    caution(
        "each test row lies between two training rows, so the scores are too good for new motion; "
        "use --holdout motion");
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
