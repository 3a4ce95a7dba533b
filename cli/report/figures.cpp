#include "cli/report/figures.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace cli {
namespace {

using ilr::Index;

constexpr int full_width = 1050;
constexpr int third_width = 340;
constexpr int usual_height = 220;

Axis axis_for(std::string label, const Values& first, const Values& second = {}) {
  Axis axis{std::move(label), first.minCoeff(), first.maxCoeff()};
  if (second.size() > 0) {
    axis.low = std::min(axis.low, second.minCoeff());
    axis.high = std::max(axis.high, second.maxCoeff());
  }
  return axis;
}

/// Makes room for a band, but not so much that a few wide error bars flatten the rest.
Axis with_room_for(Axis axis, const Values& low, const Values& high) {
  const double most = (axis.high - axis.low) / 2;
  axis.low = std::clamp(low.minCoeff(), axis.low - most, axis.low);
  axis.high = std::clamp(high.maxCoeff(), axis.high, axis.high + most);
  return axis;
}

Html captioned(const std::string& kind, const Html& caption, const Html& content) {
  return {"figure", {{"class", kind}}, element("figcaption", caption) + content};
}

Html key_for(const char* kind, const char* text) {
  return " " + Html("span", {{"class", std::string("key ") + kind}}, text);
}

Html torque_chart(const Assessment& assessment, const OutputAssessment& output, Index first,
                  Index count, int width) {
  const Values rows = Values::LinSpaced(count, first + 1, first + count);
  const Values measured = output.measured.segment(first, count);
  const Values predicted = output.predicted.segment(first, count);
  const Values reach = 1.96 * output.stddev.segment(first, count);
  Chart chart(width, usual_height, axis_for("test row", rows),
              with_room_for(axis_for(assessment.target_word(), measured, predicted),
                            predicted - reach, predicted + reach));
  chart.band("band", rows, predicted - reach, predicted + reach);
  chart.line("measured", rows, measured);
  chart.line("predicted", rows, predicted);
  return chart.drawn("Measured and predicted " + assessment.target_word() + " of " + output.name);
}

/// Recordings are drawn end to end. Precondition: all have a clock.
Values seconds_of_log(const Log& log) {
  Values times(log.x.rows());
  double before = 0;
  for (Index i = 0; i < times.size(); ++i) {
    before += i > 0 && log.seconds[i] < log.seconds[i - 1] ? log.seconds[i - 1] : 0;
    times[i] = before + log.seconds[i];
  }
  return times;
}

Html left_out_figure(const Examination& examined, const OutputAssessment& output, int joint) {
  const Log& log = *examined.log;
  const Index rows = log.x.rows();
  const bool timed =
      !log.seconds.empty() && std::none_of(log.seconds.begin(), log.seconds.end(),
                                           [](double second) { return std::isnan(second); });
  const Values times = timed ? seconds_of_log(log) : Values(Values::LinSpaced(rows, 1, rows));
  const Values measured = log.y.col(joint);
  const Axis torques = axis_for("torque", measured, output.whole_log);
  const Values low = Values::Constant(times.size(), torques.low);
  Values high = low;
  for (const ilr::BadStretch& stretch : examined.diagnosis->findings.left_out) {
    high.segment(stretch.first_row, leaves_out(stretch, joint) ? stretch.rows : 0) = torques.high;
  }
  Chart chart(full_width, usual_height, axis_for(timed ? "seconds" : "row", times), torques);
  chart.band("shaded", times, low, high);
  chart.line("measured", times, measured);
  chart.line("predicted", times, output.whole_log);
  return captioned("wide left-out",
                   element("b", "The whole log") + key_for("measured", "measured") +
                       key_for("predicted", "predicted") + key_for("shaded", "left out"),
                   chart.drawn("The stretches of " + output.name + " that were left out"));
}

Html error_figure(const OutputAssessment& output) {
  const Values errors = output.measured - output.predicted;
  const Values rows = Values::LinSpaced(errors.size(), 1, errors.size());
  const Values reach = 1.96 * output.stddev;
  Chart chart(full_width, 160, axis_for("test row", rows),
              with_room_for(axis_for("error", errors, -errors), -reach, reach));
  chart.band("band", rows, -reach, reach);
  chart.line("measured", rows, errors);
  return captioned("wide error", element("b", "Measured less predicted"),
                   chart.drawn("The error of " + output.name));
}

Html close_up_figure(const Assessment& assessment, const OutputAssessment& output) {
  const Index count = std::min<Index>(120, output.measured.size());
  const Index first =
      std::clamp<Index>(output.worst_row - count / 2, 0, output.measured.size() - count);
  return captioned(
      "close-up",
      element("b", "The largest error") + (", " + figure(output.largest_error()) + " at test row " +
                                           std::to_string(output.worst_row + 1)),
      torque_chart(assessment, output, first, count, third_width));
}

Html calibration_figure(const OutputAssessment& output) {
  constexpr int steps = 35;
  Values claimed(steps + 1);
  Values held(steps + 1);
  for (int k = 0; k <= steps; ++k) {
    claimed[k] = 100 * std::erf(0.1 * k / std::sqrt(2.0));
    held[k] = 100 * output.share_within(0.1 * k);
  }
  Chart chart(third_width, usual_height, {"% that a band claims", 0, 100},
              {"% that it holds", 0, 100});
  chart.line("guide", claimed, claimed);
  chart.line("predicted", claimed, held);
  return captioned("calibration",
                   element("b", "Calibration") +
                       ": where the curve is below the dashes, the bands are too narrow",
                   chart.drawn("The calibration of " + output.name));
}

Html friction_figure(const OutputAssessment& output, const Values& speeds) {
  const FrictionCurve& curve = *output.friction;
  Chart chart(third_width, usual_height, axis_for("speed", speeds),
              axis_for("torque", curve.measured, curve.torques));
  chart.density("measured", speeds, curve.measured);
  chart.line("predicted thick", curve.speeds, curve.torques);
  return captioned("friction",
                   element("b", "Friction") + key_for("measured", "measured") +
                       key_for("predicted", "at a steady speed"),
                   chart.drawn("The friction of " + output.name));
}

Html motion_figure(const Assessment& assessment, Index j, const std::string& name) {
  const Examination& examined = assessment.examination;
  const Index velocity = examined.y.cols() + j;
  const ilr::detail::InputRanges& ranges = examined.ranges;
  const auto shown = [&](Index k) -> Values {
    return examined.logged != nullptr ? Values(examined.logged->col(k)) : Values(examined.x.col(k));
  };
  const auto learned = [&](Index k) {
    return ranges.known() ? Values(Eigen::Array2d(ranges.low[k], ranges.high[k])) : Values();
  };
  const auto told = [&](Index k) { return range_text(ranges.low[k], ranges.high[k]); };
  Chart chart(third_width, usual_height, axis_for("position", shown(j), learned(j)),
              axis_for("speed", shown(velocity), learned(velocity)));
  chart.density("measured", shown(j), shown(velocity));
  Html caption =
      element("b", examined.logged != nullptr ? "The log's motion" : "The test's motion");
  if (ranges.known()) {
    chart.box("line guide", axis_for("", learned(j)), axis_for("", learned(velocity)));
    caption +=
        ". " + assessment.ranges_word() + " positions: " + told(j) + "; speeds: " + told(velocity);
  }
  return captioned("motion", caption, chart.drawn("Positions and speeds of " + name));
}

Html parts_figure(const Assessment& assessment, const OutputAssessment& output) {
  const auto bar = [](double share) {
    const double width = std::fmin(std::fmax(100 * share, 0), 100);
    return Html("span", {{"class", "bar"}, {"style", "--share:" + figure(width) + '%'}},
                percentage(share));
  };
  std::vector<std::vector<Html>> rows{{"", "Share", "Error left"}};
  for (const ModelPart& part : output.parts) {
    rows.push_back({part.name, bar(part.share), figure(part.error)});
  }
  rows.push_back({"Unexplained", bar(output.unexplained), ""});
  return captioned("",
                   element("b", "What explains the " + assessment.target_word()) +
                       ": shares of its variance, and the RMS error after each part",
                   html_table("parts", rows));
}

Html speeds_figure(const OutputAssessment& output) {
  std::vector<std::vector<Html>> rows{{"", "Of the log", "RMS error"}};
  for (const SpeedBand& band : output.bands) {
    rows.push_back({band.name, percentage(band.log_share), figure(band.error)});
  }
  return captioned("", element("b", "By speed") + ": fast is over half the top speed",
                   html_table("speeds", rows));
}

}  // namespace

Html figures_of(const Assessment& assessment, std::size_t j) {
  const OutputAssessment& output = assessment.outputs[j];
  const Examination& examined = assessment.examination;
  const auto joint = static_cast<Index>(j);
  Html figures =
      output.whole_log.size() > 0 ? left_out_figure(examined, output, static_cast<int>(j)) : Html();
  figures += captioned("wide torque",
                       element("b", "All test rows") + key_for("measured", "measured") +
                           key_for("predicted", "predicted") + key_for("band", "95% band"),
                       torque_chart(assessment, output, 0, output.measured.size(), full_width));
  figures += error_figure(output) + close_up_figure(assessment, output) +
             calibration_figure(output) + parts_figure(assessment, output);
  if (output.friction) {
    figures += friction_figure(output, examined.x.col(examined.y.cols() + joint));
  }
  if (assessment.is_arm) {
    figures += motion_figure(assessment, joint, output.name) + speeds_figure(output);
  }
  return {"div", {{"class", "figures"}}, figures};
}

}  // namespace cli
