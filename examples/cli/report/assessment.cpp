#include "cli/report/assessment.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <ilr/signal/time_unit.hpp>

#include "cli/output.hpp"

namespace cli {
namespace {

using ilr::Index;
using ilr::detail::ArmModel;

double rms(const Values& values) { return std::sqrt(values.square().mean()); }

/// The terms of `joint` that this input drives. Those that it shares with a neighbour are left out.
double terms_of(const ArmModel::Joint& joint, int input, const double* x) {
  double sum = 0;
  for (std::size_t k = 0; k < joint.terms.size(); ++k) {
    const ilr::detail::JointTerm& term = joint.terms[k];
    const bool own = term.other_gain == 0 || term.shape == ilr::detail::TermShape::lag;
    sum += own && term.input == input ? joint.weights[k] * term.at(x) : 0;
  }
  return sum;
}

double friction_at(const ArmModel& arm, int j, const double* x) {
  return arm.joints[j].friction.at(arm.own_state(x, j)) +
         terms_of(arm.joints[j], arm.mechanism.joints() + j, x);
}

/// What the physics alone says of each row. Without an arm, it is empty.
struct PhysicsParts {
  PhysicsParts(const ArmModel* arm, const ilr::RowsView& x)
      : rigid(x.rows(), arm != nullptr ? arm->mechanism.joints() : 0),
        whole(x.rows(), rigid.cols()) {
    for (Index i = 0; arm != nullptr && i < x.rows(); ++i) {
      arm->write_rigid_torques(x.row(i).data(), &rigid(i, 0));
      arm->write_torques(x.row(i).data(), &whole(i, 0));
      // Often no log can tell a rotor's inertia from its link's, so both count as rigid bodies.
      const int joints = arm->mechanism.joints();
      for (int j = 0; j < joints; ++j) {
        rigid(i, j) += terms_of(arm->joints[j], 2 * joints + j, x.row(i).data());
      }
    }
  }

  ilr::RowMatrix rigid;
  ilr::RowMatrix whole;
};

/// `unexplained` is what the physics leaves of each torque.
FrictionCurve friction_curve(const ArmModel& arm, int j, const ilr::RowsView& x,
                             const Values& unexplained) {
  const Index velocity = arm.mechanism.joints() + j;
  FrictionCurve curve{
      Values::LinSpaced(2001, x.col(velocity).minCoeff(), x.col(velocity).maxCoeff()), Values(2001),
      unexplained};
  std::vector<double> steady(x.cols());
  steady[j] = x.col(j).mean();
  for (Index i = 0; i < curve.speeds.size(); ++i) {
    steady[velocity] = curve.speeds[i];
    curve.torques[i] = friction_at(arm, j, steady.data());
  }
  for (Index i = 0; i < x.rows(); ++i) {
    curve.measured[i] += friction_at(arm, j, x.row(i).data());
  }
  return curve;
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
  for (Index b = 0; b < rows.size(); ++b) {
    bands.push_back({names[b], words[b], logged[b] / logged.sum(), static_cast<Index>(rows[b]),
                     std::sqrt(squares[b] / rows[b]),
                     std::sqrt((squares.sum() - squares[b]) / (rows.sum() - rows[b]))});
  }
  return bands;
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
      is_arm(examined.model.arm || (examined.is_arm && examined.x.cols() == 3 * examined.y.cols())),
      input_names(shown_names(examined.names.inputs, "x", examined.x.cols())) {
  const Index count = examined.y.cols();
  for (Index k = 0; is_arm && examined.names.inputs.empty() && k < 3 * count; ++k) {
    constexpr std::array kinds{"", "'s speed", "'s acceleration"};
    input_names[k] = "joint " + std::to_string(k % count + 1) + kinds[k / count];
  }
  const ilr::BatchPrediction predicted = predictions_for(
      ilr::detail::Access::predictor<ilr::Dynamic, ilr::Dynamic>(examined.model, {}), examined.x,
      0);
  distrusted_share = (predicted.trust.array() < 0.5).cast<double>().mean();
  const ArmModel* arm = examined.model.arm.get();
  const PhysicsParts physics(arm, examined.x);
  const auto names = shown_names(examined.names.outputs, is_arm ? "joint " : "y", count);
  for (int j = 0; j < count; ++j) {
    OutputAssessment& output = outputs.emplace_back();
    output.name = names[j];
    output.measured = examined.y.col(j);
    output.predicted = predicted.mean.col(j);
    output.stddev = predicted.stddev.col(j);
    const Values errors = output.measured - output.predicted;
    output.error = rms(errors);
    output.spread = examined.spreads.size() > 0 ? examined.spreads[j] : spread_of(output.measured);
    output.coverage = output.share_within(1.96);
    errors.abs().maxCoeff(&output.worst_row);
    if (arm != nullptr) {
      const Values unexplained = output.measured - physics.whole.col(j).array();
      // No log can tell a steady load from a sensor's offset, so the level goes with the joint.
      output.parts = {
          {"Rigid bodies", 0, spread_of(output.measured - physics.rigid.col(j).array())},
          {"The joint's own terms", 0, rms(unexplained)}};
      output.friction = friction_curve(*arm, j, examined.x, unexplained);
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
