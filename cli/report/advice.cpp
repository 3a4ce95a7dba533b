#include "cli/report/advice.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <optional>

#include "cli/raw/account.hpp"

namespace cli {
namespace {

using ilr::Index;
using Sentences = std::vector<std::string>;

// Rules of thumb, which have not been validated on robots. An error is a share of the target's
// spread.
constexpr double notable_error = 0.1;
constexpr double large_error = 0.3;
constexpr double useless_error = 1;
constexpr double least_coverage = 0.85;
constexpr double rare_speed = 0.15;
constexpr double most_distrusted = 0.05;
constexpr double hopelessly_distrusted = 0.5;
constexpr Index fewest_rows = 100;
constexpr double most_left_out = 0.1;
constexpr std::size_t most_faults = 40;

/// "a (12%), b (3%)" for the outputs for which `chosen` holds, and whose `more_rows_help` is
/// `helped` if that is given.
template <class Chosen, class Share>
std::string outputs_where(const Assessment& assessment, const Chosen& chosen, const Share& share,
                          std::optional<bool> helped = {}) {
  Sentences items;
  for (const std::size_t j : worst_first(assessment)) {
    const OutputAssessment& output = assessment.outputs[j];
    const double value = std::invoke(share, output);
    if (chosen(value) && (!helped || *helped == output.more_rows_help)) {
      items.push_back(output.name + (std::isnan(value) ? "" : " (" + percentage(value) + ")"));
    }
  }
  return listed(items);
}

template <class Chosen>
std::string with_error(const Assessment& assessment, const Chosen& chosen,
                       std::optional<bool> helped = {}) {
  return outputs_where(assessment, chosen, &OutputAssessment::relative_error, helped);
}

std::string error_sentence(const Assessment& assessment) {
  std::vector<const OutputAssessment*> varying;
  for (const std::size_t j : worst_first(assessment)) {
    if (assessment.outputs[j].spread > 0) {
      varying.push_back(&assessment.outputs[j]);
    }
  }
  if (varying.empty()) {
    return "No " + assessment.target_word() + " ever changes in the test rows.";
  }
  const OutputAssessment& best = *varying.back();
  const OutputAssessment& worst = *varying.front();
  const std::string start = varying.size() == 1
                                ? "The RMS error of " + best.name + " is "
                                : "The model does best on " + best.name + ", with an RMS error of ";
  const std::string sentence = start + figure(best.error) + ". That is " +
                               percentage(best.relative_error()) + " of its " +
                               assessment.target_word() + "'s spread (standard deviation).";
  return varying.size() == 1
             ? sentence
             : sentence + " It does worst on " + worst.name + ", with " + figure(worst.error) +
                   ", or " + percentage(worst.relative_error()) + '.';
}

/// Where the test rows of `score` leave the range that the model has learned.
void advise_on_ranges(const Assessment& assessment, Sentences& advice) {
  const Examination& examined = assessment.examination;
  const ilr::detail::InputRanges& ranges = examined.ranges;
  const Index joints = assessment.is_arm ? examined.y.cols() : 0;
  Sentences items;
  for (Index k = 0; ranges.known() && k < (joints > 0 ? 2 * joints : examined.x.cols()); ++k) {
    const auto values = examined.x.col(k).array();
    const double margin = 0.1 * (ranges.high[k] - ranges.low[k]);
    if ((values < ranges.low[k] - margin || values > ranges.high[k] + margin).count() >
        examined.x.rows() / 100) {
      items.push_back(assessment.input_names[k] + " (" +
                      range_text(values.minCoeff(), values.maxCoeff()) + "; learned " +
                      range_text(ranges.low[k], ranges.high[k]) + ')');
    }
  }
  if (!items.empty()) {
    advice.push_back("The test rows go well beyond the learned range in " + listed(items) +
                     ". If you need those values, record them.");
  }
}

/// Returns whether the log lacks some basic motion of the joint.
bool advise_on_motion(const Assessment& assessment, Index j, Sentences& advice) {
  const ilr::detail::InputRanges& ranges = assessment.examination.ranges;
  if (!ranges.known()) {
    return false;
  }
  const Index joints = assessment.examination.y.cols();
  const std::string& name = assessment.input_names[j];
  const double travel = ranges.high[j] - ranges.low[j];
  if (travel < least_travel(ranges)) {
    advice.push_back("The log holds hardly any motion of " + name + ": its positions span " +
                     figure(travel) + ". Move that joint through its range.");
    return true;
  }
  const double forward = ranges.high[joints + j];
  const double backward = -ranges.low[joints + j];
  if (std::min(forward, backward) < 0.25 * std::max(forward, backward)) {
    advice.push_back("The speeds of " + name + " run only from " + range_text(-backward, forward) +
                     ". Move it faster in the " + (forward < backward ? "positive" : "negative") +
                     " direction.");
    return true;
  }
  return false;
}

std::string remedy_for(const SpeedBand& band, bool standing) {
  if (standing) {
    return "Record more crawling and slow reversals. Static friction will leave some of this error "
           "whatever you record.";
  }
  if (std::isnan(band.log_share)) {
    return "Record more motion at that speed.";
  }
  return percentage(band.log_share) + " of the log has that speed. Record " +
         (band.log_share < rare_speed ? "more of it." : "it in more poses.");
}

void advise_on_speeds(const OutputAssessment& output, Sentences& advice) {
  for (std::size_t b = 0; b < output.bands.size(); ++b) {
    const SpeedBand& band = output.bands[b];
    if (output.more_rows_help && band.rows >= 20 && band.error > 1.5 * band.error_elsewhere &&
        band.error > notable_error * output.spread && output.spread > 0) {
      advice.push_back("The error of " + output.name + " is " + figure(band.error) +
                       " while the joint is " + band.in_words + ", and " +
                       figure(band.error_elsewhere) + " otherwise. " +
                       remedy_for(band, b == output.bands.size() / 2));
    }
  }
}

}  // namespace

std::vector<std::size_t> worst_first(const Assessment& assessment) {
  const auto badness = [&](std::size_t j) {
    return std::fmax(assessment.outputs[j].relative_error(), -1);
  };
  std::vector<std::size_t> order(assessment.outputs.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t a, std::size_t b) { return badness(a) > badness(b); });
  return order;
}

Advice::Advice(const Assessment& assessment) : errors{error_sentence(assessment)} {
  const Examination& examined = assessment.examination;
  const bool arm = assessment.is_arm;
  const std::string target = assessment.target_word();
  const auto lower = [&](Grade most) { grade = std::max(grade, most); };
  const auto note = [&](Sentences& list, bool applies, Grade most, const std::string& sentence) {
    if (applies) {
      lower(most);
      list.push_back(sentence);
    }
  };

  if (examined.diagnosis != nullptr) {
    Sentences repairs = examined.diagnosis->repairs(*examined.log);
    repairs.resize(std::min(repairs.size(), most_faults));
    const double share = examined.diagnosis->share_left_out(examined.log->x.rows());
    note(faults, share > most_left_out, Grade::mixed,
         percentage(share) +
             " of the log is left out, so make sure that the rest is the arm as you will use it.");
    for (const std::string& repair : repairs) {
      faults.push_back(as_sentence(shortened(repair, 1000)));
    }
    // Commanding a torque of the wrong sign, or of none, throws the arm.
    const bool is_unsafe =
        examined.log->seems_unsigned || examined.diagnosis->is_reaction_torque(*examined.log);
    for (const std::string& doubt : examined.diagnosis->doubts(*examined.log)) {
      note(faults, true, is_unsafe ? Grade::poor : Grade::mixed,
           as_sentence(shortened(doubt, 1000)));
    }
  }

  const auto is_useless = [](const OutputAssessment& output) {
    return output.relative_error() >= useless_error;
  };
  const auto useless =
      std::count_if(assessment.outputs.begin(), assessment.outputs.end(), is_useless);
  note(errors, useless > 0, Grade::poor,
       "With an error over 100% of the spread, the model does no better than a constant.");
  const std::string constant = with_error(assessment, [](double e) { return std::isnan(e); });
  const bool all_constant =
      std::isnan(assessment.outputs[worst_first(assessment)[0]].relative_error());
  note(errors, !constant.empty(), all_constant ? Grade::poor : Grade::mixed,
       "The " + target + " of " + constant + " never changes, so its score says nothing." +
           (arm ? " Does the driver report effort?" : ""));
  const std::string narrow = outputs_where(
      assessment, [](double share) { return share < least_coverage; }, &OutputAssessment::coverage);
  double coverage = 0;
  for (const OutputAssessment& output : assessment.outputs) {
    coverage += output.coverage / static_cast<double>(assessment.outputs.size());
  }
  errors.push_back("The 95% band holds " + percentage(coverage) + " of the measured " + target +
                   "s.");
  note(errors, !narrow.empty(), Grade::mixed,
       "It is too narrow for " + narrow + ", so widen any threshold that you set by it.");
  note(errors, examined.flatters, Grade::mixed,
       "Many test rows repeat what the model learned from, so all these figures are too good for "
       "new " +
           std::string(arm ? "motion." : "data."));
  note(errors, examined.x.rows() < fewest_rows, Grade::mixed,
       "There are only " + std::to_string(examined.x.rows()) +
           " test rows, so the figures are rough.");
  note(errors, arm && !examined.model.has_arm(), Grade::mixed,
       "No arm's physics was found, so the model holds only near the logged motion. Are the joints "
       "in order from the base to the tip?");

  const auto is_large = [](double error) { return error > large_error; };
  const std::string lead = "The error is over " + percentage(large_error) + " of the spread for ";
  const std::string curable = with_error(assessment, is_large, true);
  note(to_record, !curable.empty(), Grade::mixed,
       lead + curable +
           (arm ? ". Record more poses and speeds of these joints."
                : ". Record more rows, or look for an input that is missing."));
  const std::string lasting = with_error(assessment, is_large, false);
  note(errors, !lasting.empty(), Grade::mixed,
       lead + lasting +
           ", and about as large on the rows that were learned, so a longer log will not help. "
           "Either the torque is mostly noise, as in a joint with little load, or something acts "
           "that the log does not show.");
  note(to_record, assessment.distrusted_share > most_distrusted,
       assessment.distrusted_share > hopelessly_distrusted ? Grade::poor : Grade::mixed,
       "On " + percentage(assessment.distrusted_share) +
           " of the test rows the model's trust is under 0.5: they are too unlike what it learned "
           "from. Record more varied " +
           (arm ? "motion." : "data."));
  advise_on_ranges(assessment, to_record);
  for (Index j = 0; arm && j < examined.y.cols(); ++j) {
    if (advise_on_motion(assessment, j, to_record)) {
      lower(Grade::mixed);
    }
    advise_on_speeds(assessment.outputs[j], to_record);
  }

  if (grade == Grade::poor) {
    verdict = arm ? "Do not put this model on the robot yet." : "Do not rely on this model yet.";
  } else if (grade == Grade::mixed) {
    verdict = "Use this model with care: it has the weak points below.";
  } else {
    verdict =
        arm ? "This model is fit to try on the robot." : "This model predicts the test rows well.";
  }
}

}  // namespace cli
