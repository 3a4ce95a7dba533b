// The commands that use a saved model: predict and score.

#include <ilr/predict.hpp>
#include <ilr/predict/all_rows.hpp>

#include "cli/commands.hpp"
#include "cli/output.hpp"
#include "cli/report/page.hpp"

namespace cli {
namespace {

/// A row of n² numbers for each row of `x`. It adds their names to `header`.
ilr::RowMatrix mass_matrices(const ilr::Dynamics<>& dynamics, const ilr::RowMatrix& x,
                             std::vector<std::string>& header) {
  const ilr::Index n = dynamics.joints();
  for (ilr::Index k = 0; k < n * n; ++k) {
    header.push_back("mass_" + std::to_string(k / n + 1) + '_' + std::to_string(k % n + 1));
  }
  ilr::RowMatrix matrices(x.rows(), n * n);
  for (ilr::Index i = 0; i < x.rows(); ++i) {
    ilr::detail::require_predicted(
        dynamics.mass_matrix(x.row(i).head(n), Eigen::Map<ilr::RowMatrix>(&matrices(i, 0), n, n)),
        i);
  }
  return matrices;
}

}  // namespace

ilr::Dynamics<> required_dynamics(const ilr::Predictor<>& model, const std::string& path) {
  ilr::Dynamics<> dynamics = model.dynamics();
  if (dynamics.empty()) {
    throw ilr::Error(path + ": " + to_string(ilr::Status::no_dynamics));
  }
  return dynamics;
}

void predict(const Arguments& arguments) {
  const auto predictor = ilr::load_predictor(arguments.model);
  const ilr::Dynamics<> dynamics =
      arguments.mass_matrix ? required_dynamics(predictor, arguments.model) : ilr::Dynamics<>();
  const Log log = read_log(arguments.log, {columns_of(predictor), false});
  const auto out = ilr::detail::predict_all_rows(
      predictor, log.x, ilr::Want::stddev, arguments.regressor.threads,
      arguments.motion ? ilr::detail::motion_states(predictor, log.x) : ilr::RowMatrix());
  std::vector<std::string> header;
  for (const char* prefix : {"mean_", "stddev_"}) {
    for (const auto& name :
         names_or_numbers(predictor.column_names().outputs, "y", predictor.outputs())) {
      header.push_back(prefix + name);
    }
  }
  ilr::RowMatrix rows(log.x.rows(), header.size() + 2);
  rows << out.mean, out.stddev, arguments.familiarity ? out.familiarity : out.trust, out.trust;
  if (arguments.familiarity) {
    header.emplace_back("familiarity");
  }
  if (arguments.trust) {
    header.emplace_back("trust");
  }
  rows.conservativeResize(Eigen::NoChange, ilr::detail::size_of(header));
  const ilr::RowMatrix masses =
      arguments.mass_matrix ? mass_matrices(dynamics, log.x, header) : ilr::RowMatrix();
  write_csv("", header, rows, masses);
}

void score(const Arguments& arguments) {
  const auto predictor = ilr::load_predictor(arguments.model);
  const Log test = read_log(arguments.log, {columns_of(predictor)});
  Log train;
  bool flatters = false;
  if (!arguments.training_logs.empty()) {
    LogFiles files = arguments.log;
    files.paths = arguments.training_logs;
    files.target_paths.clear();
    train = read_log(files, {columns_of(predictor), false, false});
    flatters = warn_of_duplicates(train.x, test.x);
  }
  Examination examination(predictor, test.x, test.y, ilr::detail::motion_states(predictor, test.x),
                          predictor.column_names());
  print_scores(examination.sheet(), arguments.json);
  if (!arguments.report.empty()) {
    const bool with_log = train.x.rows() > 0;
    examination.flatters = flatters;
    examination.logged = with_log ? &train.x : nullptr;
    if (with_log && !examination.ranges.known()) {
      examination.ranges = ilr::detail::InputRanges::of(train.x, train.x.cols());
    }
    save_report(
        arguments,
        report_page(arguments, examination,
                    "The test is all " + std::to_string(test.x.rows()) + " rows of the log." +
                        (with_log ? ""
                                  : " If the model has learned from them, the figures are too "
                                    "good: --train checks that.")));
  }
}

}  // namespace cli
