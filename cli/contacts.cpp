// The command that finds contacts in a raw log.

#include <algorithm>
#include <cmath>
#include <ilr/control/contact_observer.hpp>
#include <ilr/predict/all_rows.hpp>

#include "cli/commands.hpp"
#include "cli/output.hpp"
#include "cli/raw/recordings.hpp"

namespace cli {
namespace {

/// The log's joints are put in the model's order, if their names are the model's.
Log log_for(const ilr::Predictor<>& model, const Arguments& arguments) {
  const auto description = description_of(arguments);
  RawOptions raw = raw_options(arguments, description.get());
  raw.needs_an_arm = true;
  const std::vector<std::string> joints = position_names(model);
  const auto places_in = [&](const std::vector<std::string>& labels) {
    std::vector<int> places;
    for (const std::string& joint : joints) {
      const auto found = std::find(labels.begin(), labels.end(), joint);
      if (found == labels.end()) {
        return std::vector<int>();
      }
      places.push_back(static_cast<int>(found - labels.begin()));
    }
    return places;
  };
  if (!description) {
    raw.pick_joints = places_in;
    raw.describes = [&](const std::vector<std::string>& labels) {
      return !places_in(labels).empty();
    };
  }
  Log log = read_recordings(raw, false);
  ilr::detail::require_size("number of joints in the log", log.y.cols(), model.outputs());
  ilr::detail::require(std::none_of(log.seconds.begin(), log.seconds.end(),
                                    [](double seconds) { return std::isnan(seconds); }),
                       "prepared rows have no clock; give the raw log");
  return log;
}

/// Adds a row for each contact in the rows `first` up to `end` of a log: its start, end and highest
/// score, and the external torques at that score.
void find_contacts(const ilr::Predictor<>& model, const ilr::ContactOptions& options,
                   const Log& log, ilr::Index first, ilr::Index end,
                   std::vector<Eigen::RowVectorXd>& found) {
  const ilr::Index n = model.outputs();
  const double period = log.usual_step(first, end);
  ilr::ContactObserver<> observer(model, period, options);
  bool was_touched = false;
  for (ilr::Index i = first; i < end; ++i) {
    if (i > first && !(std::abs(log.seconds[i] - log.seconds[i - 1] - period) < period)) {
      observer.restart();
    }
    ilr::detail::require_predicted(
        observer.update(log.x.row(i).head(n), log.x.row(i).segment(n, n), log.y.row(i)), i);
    const double time =
        std::max(log.seconds[i] - 2 * options.response_time, 0.0);  // The filter's lag.
    if (observer.in_contact() && !was_touched) {
      found.emplace_back(Eigen::RowVectorXd::Zero(3 + n))[0] = time;
    }
    was_touched = observer.in_contact();
    if (was_touched && observer.score() > found.back()[2]) {
      found.back().tail(1 + n) << observer.score(), observer.external_torque().transpose();
    }
    if (was_touched && observer.score() > options.threshold) {
      found.back()[1] = time + period;
    }
  }
}

}  // namespace

void contacts(const Arguments& arguments) {
  const auto model = ilr::load_predictor(arguments.model);
  required_dynamics(model, arguments.model);
  const Log log = log_for(model, arguments);
  std::vector<Eigen::RowVectorXd> found;
  std::vector<double> recordings;
  double number = 0;
  for (const Log::Part& part : log.parts()) {
    find_contacts(model, arguments.contact, log, part.first, part.end, found);
    recordings.resize(found.size(), ++number);
  }
  std::vector<std::string> header{"start", "end", "score"};
  for (const std::string& name :
       names_or_numbers(model.column_names().outputs, "tau", model.outputs())) {
    header.push_back("external_" + name);
  }
  header.emplace_back("recording");
  ilr::RowMatrix rows(found.size(), header.size());
  for (ilr::Index i = 0; i < rows.rows(); ++i) {
    rows.row(i) << found[i].head(2).unaryExpr(
        [](double time) { return std::round(1000 * time) / 1000; }),
        found[i].tail(found[i].size() - 2), recordings[i];
  }
  write_csv(arguments.output, header, rows);
}

}  // namespace cli
