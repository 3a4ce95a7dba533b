#include "cli/report/assessment.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <ilr/predict/all_rows.hpp>
#include <ilr/signal/time_unit.hpp>
#include <utility>

namespace cli {
namespace {

using ilr::Index;
using ilr::detail::physics_at;

double rms(const Values& values) { return std::sqrt(values.square().mean()); }

/// Rows in which each joint, at its mean position, goes steadily at each of its logged speeds.
ilr::RowMatrix steady_speeds(const ilr::RowsView& x) {
  constexpr Index points = 2001;
  const Index joints = x.cols() / 3;
  ilr::RowMatrix steady = ilr::RowMatrix::Zero(points, x.cols());
  for (Index j = 0; j < joints; ++j) {
    const auto speeds = x.col(joints + j);
    steady.col(j).setConstant(x.col(j).mean());
    steady.col(joints + j).setLinSpaced(speeds.minCoeff(), speeds.maxCoeff());
  }
  return steady;
}

/// Gives each part the share by which it lowers the squared error.
void share_out(OutputAssessment& output) {
  const double spread = spread_of(output.measured);
  output.unexplained = 1;
  for (ModelPart& part : output.parts) {
    const double left = spread > 0 ? std::pow(part.error / spread, 2) : NAN;
    part.share = output.unexplained - left;
    output.unexplained = left;
  }
}

std::vector<SpeedBand> speed_bands(const Examination& examined, Index velocity,
                                   const Values& errors) {
  constexpr std::array names{"fast, negative", "slow, negative", "nearly standing",
                             "slow, positive", "fast, positive"};
  constexpr std::array words{"fast in the negative direction", "slow in the negative direction",
                             "nearly standing", "slow in the positive direction",
                             "fast in the positive direction"};
  const ilr::detail::InputRanges& ranges = examined.ranges;
  const double top = ranges.known() ? std::max(-ranges.low[velocity], ranges.high[velocity])
                                    : examined.x.col(velocity).cwiseAbs().maxCoeff();
  const auto band_of = [top](double speed) {
    const int steps =
        (std::abs(speed) > 0.05 * top ? 1 : 0) + (std::abs(speed) > 0.5 * top ? 1 : 0);
    return speed < 0 ? 2 - steps : 2 + steps;
  };
  Values squares = Values::Zero(names.size());
  Values rows = squares;
  Values logged = squares;
  for (Index i = 0; i < errors.size(); ++i) {
    const int band = band_of(examined.x(i, velocity));
    squares[band] += errors[i] * errors[i];
    ++rows[band];
  }
  for (Index i = 0; examined.logged != nullptr && i < examined.logged->rows(); ++i) {
    ++logged[band_of((*examined.logged)(i, velocity))];
  }
  std::vector<SpeedBand> bands;
  bands.reserve(names.size());
  for (Index b = 0; b < rows.size(); ++b) {
    bands.push_back({names[b], words[b], logged[b] / logged.sum(), static_cast<Index>(rows[b]),
                     std::sqrt(squares[b] / rows[b]),
                     std::sqrt((squares.sum() - squares[b]) / (rows.sum() - rows[b]))});
  }
  return bands;
}

/// Nothing if there are no dynamics, or if a row fails.
std::optional<double> dynamics_mse(const ilr::Dynamics<>& dynamics, const ilr::RowsView& x,
                                   const ilr::RowsView& y) {
  const Index n = y.cols();
  Eigen::VectorXd torque(n);
  double squares = 0;
  for (Index i = 0; i < x.rows(); ++i) {
    if (dynamics.empty() || dynamics.inverse(x.row(i).head(n), x.row(i).segment(n, n),
                                             x.row(i).tail(n), torque) != ilr::Status::ok) {
      return std::nullopt;
    }
    squares += (torque.cwiseProduct(dynamics.gains()) - y.row(i).transpose()).squaredNorm();
  }
  return std::isfinite(squares) ? std::optional(squares / static_cast<double>(y.size()))
                                : std::nullopt;
}

/// A page of bounded size needs names of bounded length.
std::vector<std::string> shown_names(const std::vector<std::string>& names, const char* stem,
                                     Index count) {
  std::vector<std::string> result = names_or_numbers(names, stem, count);
  for (std::string& name : result) {
    name = shortened(name, count > 100 ? 24 : 80);
  }
  return result;
}

}  // namespace

Examination::Examination(ilr::Predictor<> tested, const ilr::RowsView& inputs,
                         const ilr::RowsView& targets, ilr::RowMatrix friction_states,
                         ilr::ColumnNames column_names)
    : model(std::move(tested)),
      x(inputs),
      y(targets),
      states(std::move(friction_states)),
      names(std::move(column_names)),
      predicted(ilr::detail::scored_rows(model, x, y, states)),
      ranges(ilr::detail::learned_ranges(model)) {}

ScoreSheet Examination::sheet() const {
  return {predicted.scores,   names.outputs,
          model.components(), structure_of(model),
          x.rows(),           states.size() > 0,
          std::nullopt,       dynamics_mse(model.dynamics(), x, y)};
}

bool Examination::more_rows_help(int j) const {
  return learned_errors.size() == 0 ||
         std::sqrt(predicted.scores.outputs[j].mse) > 1.5 * learned_errors[j];
}

double spread_of(const Values& values) {
  return values.minCoeff() < values.maxCoeff() ? rms(values - values.mean()) : 0;
}

double OutputAssessment::relative_error() const { return spread > 0 ? error / spread : NAN; }

double OutputAssessment::share_within(double deviations) const {
  return ((measured - predicted).abs() <= deviations * stddev).cast<double>().mean();
}

double OutputAssessment::largest_error() const {
  return std::abs(measured[worst_row] - predicted[worst_row]);
}

Assessment::Assessment(const Examination& examined)
    : examination(examined),
      is_arm(examined.model.has_arm() ||
             (examined.is_arm && examined.x.cols() == 3 * examined.y.cols())),
      input_names(shown_names(examined.names.inputs, "x", examined.x.cols())) {
  const Index count = examined.y.cols();
  for (Index k = 0; is_arm && examined.names.inputs.empty() && k < 3 * count; ++k) {
    constexpr std::array kinds{"", "'s speed", "'s acceleration"};
    input_names[k] = "joint " + std::to_string(k % count + 1) + kinds[k / count];
  }
  const auto& predicted = examined.predicted;
  distrusted_share = (predicted.trust.array() < 0.5).cast<double>().mean();
  const auto physics = physics_at(examined.model, examined.x, examined.states);
  const ilr::RowMatrix steady = steady_speeds(examined.x);
  const ilr::RowMatrix steady_friction = physics_at(examined.model, steady, {}).friction;
  const auto names = shown_names(examined.names.outputs, is_arm ? "joint " : "y", count);
  const std::vector<ilr::BadStretch> left_out = examined.diagnosis != nullptr
                                                    ? examined.diagnosis->findings.left_out
                                                    : std::vector<ilr::BadStretch>();
  const ilr::RowMatrix whole_log =
      left_out.empty()
          ? ilr::RowMatrix()
          : ilr::detail::try_all_rows(examined.model, examined.log->x, ilr::Want::mean, 0,
                                      ilr::detail::motion_states(examined.model, examined.log->x))
                .mean;
  for (int j = 0; j < count; ++j) {
    OutputAssessment& output = outputs.emplace_back();
    output.name = names[j];
    output.measured = examined.y.col(j);
    output.predicted = predicted.mean.col(j);
    output.stddev = predicted.stddev.col(j);
    const Values errors = output.measured - output.predicted;
    output.error = rms(errors);
    output.spread = examined.spreads.size() > 0 ? examined.spreads[j] : spread_of(output.measured);
    output.more_rows_help = examined.more_rows_help(j);
    if (std::any_of(left_out.begin(), left_out.end(),
                    [&](const ilr::BadStretch& stretch) { return leaves_out(stretch, j); })) {
      output.whole_log = whole_log.col(j);
    }
    output.coverage = output.share_within(1.96);
    errors.abs().maxCoeff(&output.worst_row);
    if (examined.model.has_arm()) {
      const Values unexplained = output.measured - physics.whole.col(j).array();
      // No log can tell a steady load from a sensor's offset, so the level goes with the joint.
      output.parts = {
          {"Rigid bodies", 0, spread_of(output.measured - physics.rigid.col(j).array())},
          {"The joint's own terms", 0, rms(unexplained)}};
      output.friction = {steady.col(count + j), steady_friction.col(j),
                         unexplained + physics.friction.col(j).array()};
    }
    output.parts.push_back({"The mixture", 0, output.error});
    share_out(output);
    if (is_arm) {
      output.bands = speed_bands(examined, count + j, errors);
    }
  }
}

std::string figure(double value) {
  if (!std::isfinite(value)) {
    return "–";
  }
  const bool whole = std::abs(value) >= 999 && std::abs(value) < 1e7;
  return whole ? std::to_string(std::llround(value)) : ilr::detail::rounded(value, 3);
}

std::string range_text(double low, double high) { return figure(low) + " to " + figure(high); }

std::string percentage(double share) {
  // Adding zero turns −0 into 0.
  return std::isfinite(share) ? figure(std::round(1000 * share) / 10 + 0.0) + '%' : figure(share);
}

}  // namespace cli
