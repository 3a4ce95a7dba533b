#pragma once

#include <ilr/regression/inspect.hpp>
#include <ilr/regression/metrics.hpp>
#include <optional>
#include <string>
#include <vector>

#include "cli/diagnosis.hpp"
#include "cli/output.hpp"
#include "cli/report/chart.hpp"

/// The figures behind a report (docs/report.md).
namespace cli {

/// A model, and what it makes of some test rows.
struct Examination {
  /// The rows must outlive it.
  Examination(ilr::Predictor<> tested, const ilr::RowsView& inputs, const ilr::RowsView& targets,
              ilr::RowMatrix friction_states, ilr::ColumnNames column_names);

  [[nodiscard]] ScoreSheet sheet() const;
  /// False if output `j` errs about as much on the rows that were learned.
  [[nodiscard]] bool more_rows_help(int j) const;

  ilr::Predictor<> model;
  ilr::RowsView x;
  ilr::RowsView y;
  ilr::RowMatrix states;  ///< From `motion_states`. They are empty unless the model has memory.
  ilr::ColumnNames names;
  ilr::detail::ScoredRows predicted;
  /// The inputs that the user's model learns from. Null if they are not at hand.
  const ilr::RowMatrix* logged = nullptr;
  ilr::detail::InputRanges ranges;  ///< Theirs. At first, those that the model has learned.
  /// Whether the rows are known to be an arm's, even if the model has no physics.
  bool is_arm = false;
  /// Whether many of the test rows repeat training rows, or their path.
  bool flatters = false;
  /// Each target's standard deviation in the whole log. Empty to take that of the test rows.
  Eigen::VectorXd spreads{};
  /// The RMS error of the physics on the training rows, if it is known.
  Eigen::VectorXd learned_errors{};
  /// The whole log, and what the fit found wrong with it. Both are null if it is not at hand.
  const Log* log = nullptr;
  const Diagnosis* diagnosis = nullptr;
};

/// The rows in which a joint moves at about one speed.
struct SpeedBand {
  const char* name;
  const char* in_words;
  double log_share;  ///< NaN without the logged rows.
  ilr::Index rows;   ///< Of the test.
  double error;      ///< Their RMS error, or NaN for none.
  double error_elsewhere;
};

/// A part of the model, which is added to those before it.
struct ModelPart {
  const char* name;
  double share;  ///< Of the variance of the test targets. It is negative if the part does harm.
  double error;  ///< The RMS error that is left.
};

struct FrictionCurve {
  Values speeds;
  Values torques;
  Values measured;  ///< For each test row, the torque less all the other physics.
};

/// One joint, or one output of a model that is no arm.
struct OutputAssessment {
  std::string name;
  Values measured;
  Values predicted;
  Values stddev;
  double error = 0;        ///< RMS.
  double spread = 0;       ///< The target's standard deviation.
  double unexplained = 0;  ///< As `ModelPart::share`.
  double coverage = 0;
  ilr::Index worst_row = 0;
  bool more_rows_help = true;
  Values whole_log;  ///< The prediction for all of it, if some of this torque was left out.
  std::vector<ModelPart> parts;
  std::optional<FrictionCurve> friction;  ///< Only with physics.
  std::vector<SpeedBand> bands;           ///< Only for an arm.

  /// NaN if the target never changes.
  [[nodiscard]] double relative_error() const;
  /// The share of rows within so many standard deviations of the prediction.
  [[nodiscard]] double share_within(double deviations) const;
  [[nodiscard]] double largest_error() const;
};

struct Assessment {
  explicit Assessment(const Examination& examined);

  /// "joint" or "output", and "torque" or "target".
  [[nodiscard]] std::string output_word() const { return is_arm ? "joint" : "output"; }
  [[nodiscard]] std::string target_word() const { return is_arm ? "torque" : "target"; }
  [[nodiscard]] std::string ranges_word() const {
    return examination.logged != nullptr ? "Logged" : "Learned";
  }

  const Examination& examination;
  bool is_arm;
  std::vector<std::string> input_names;
  std::vector<OutputAssessment> outputs;
  double distrusted_share = 0;  ///< Of the rows, with a trust under one half.
};

/// The standard deviation, which is exactly 0 for a constant.
double spread_of(const Values& values);

/// Three digits, or a dash for NaN.
std::string figure(double value);
std::string percentage(double share);
/// "−1.5 to 2".
std::string range_text(double low, double high);

}  // namespace cli
