#include "cli/report/page.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <filesystem>
#include <iostream>

#include "cli/report/advice.hpp"
#include "cli/report/figures.hpp"
#include "cli/report/style.hpp"

namespace cli {
namespace {

/// With these, a page stays under 2 MB whatever the log.
constexpr std::size_t most_plotted = 16;
constexpr std::size_t most_messages = 100;
constexpr std::size_t longest_message = 400;

Html bullets(const char* id, const std::vector<std::string>& sentences) {
  Html items;
  for (const std::string& sentence : sentences) {
    items += element("li", sentence);
  }
  return {"ul", {{"id", id}}, items};
}

Html verdict_of(const Advice& advice, bool is_arm) {
  constexpr std::array grades{"good", "mixed", "poor"};
  const bool usable = is_arm && advice.grade != Advice::Grade::poor;
  return {"div",
          {{"id", "verdict"}, {"class", grades[static_cast<int>(advice.grade)]}},
          element("b", advice.verdict) +
              (usable ? "This holds for the logged payload, and is no proof of safety. Scale the "
                        "torque by its trust, clamp it, and start slowly."
                      : "")};
}

std::string anchor_of(std::size_t j) { return "output" + std::to_string(j + 1); }

Html summary_of(const Assessment& assessment, const std::vector<std::size_t>& plotted) {
  std::vector<std::vector<Html>> rows{{assessment.is_arm ? "Joint" : "Output", "RMS error",
                                       "Spread", "Error / spread", "Largest error",
                                       "In the 95% band"}};
  for (std::size_t j = 0; j < assessment.outputs.size(); ++j) {
    const OutputAssessment& output = assessment.outputs[j];
    const bool linked = std::binary_search(plotted.begin(), plotted.end(), j);
    rows.push_back({linked ? Html("a", {{"href", '#' + anchor_of(j)}}, output.name) : output.name,
                    figure(output.error), figure(output.spread),
                    percentage(output.relative_error()), figure(output.largest_error()),
                    percentage(output.coverage)});
  }
  return html_table("summary", rows) +
         element("p",
                 "All figures are in the log's own units. The spread is the standard deviation "
                 "of the measured " +
                     assessment.target_word() +
                     (assessment.examination.spreads.size() > 0 ? " over the whole log."
                                                                : " over the test rows."));
}

/// Warnings come first, so that none is lost to the limit. The rest go under their files' names.
Html repairs_and_assumptions() {
  std::vector<Message> messages = messages_so_far();
  std::stable_partition(messages.begin(), messages.end(),
                        [](const Message& message) { return message.subject.empty(); });
  const std::size_t count = std::min(messages.size(), most_messages);
  Html items;
  for (std::size_t k = 0; k < count;) {
    const std::string subject = messages[k].subject;
    if (subject.empty()) {
      items +=
          element("li", as_sentence(shortened("warning: " + messages[k++].text, longest_message)));
      continue;
    }
    Html own;
    while (k < count && messages[k].subject == subject) {
      own += element("li", as_sentence(shortened(messages[k++].text, longest_message)));
    }
    items += element("li", "In " + shortened(subject, longest_message) + ':' + element("ul", own));
  }
  if (messages.size() > count) {
    items += element("li", "More were written to standard error.");
  }
  if (messages.empty()) {
    items += element("li", "Nothing. The rows were read as they are.");
  }
  return element("h2", "What was repaired or assumed") + Html("ul", {{"id", "assumed"}}, items);
}

Html input_ranges_of(const Assessment& assessment) {
  const Examination& examined = assessment.examination;
  const auto tested = ilr::detail::InputRanges::of(examined.x, examined.x.cols());
  const auto told = [](const ilr::detail::InputRanges& ranges, std::size_t k) {
    return ranges.known() ? range_text(ranges.low[k], ranges.high[k]) : "not known";
  };
  std::vector<std::vector<Html>> rows{{"Input", assessment.ranges_word(), "Tested"}};
  for (std::size_t k = 0; k < assessment.input_names.size(); ++k) {
    rows.push_back({assessment.input_names[k], told(examined.ranges, k), told(tested, k)});
  }
  return element("section", element("h2", "The inputs' ranges") + html_table("ranges", rows));
}

std::string model_sentence(const Examination& examined) {
  const ilr::Predictor<>& model = examined.model;
  const std::string mixture = "a mixture of " + std::to_string(model.components()) +
                              " local model" + (model.components() > 1 ? "s" : "");
  return model.has_arm()
             ? "The model adds three parts: rigid bodies, each joint's own terms (friction, "
               "springs, offset and a small mixture), and " +
                   mixture + " for what those two miss." +
                   (examined.states.size() > 0 ? " It was tested as on a motion: friction "
                                                 "remembered the travel before each row."
                                               : "")
             : "The model is " + mixture + '.';
}

Html dynamics_sentence(const Examination& examined) {
  const ScoreSheet sheet = examined.sheet();
  if (!sheet.dynamics_mse) {
    return {};
  }
  return {"p",
          {{"id", "dynamics"}},
          "The physically possible arm, which gives the mass matrix, has " +
              figure(*sheet.dynamics_mse / sheet.scores.overall.mse) +
              " times the model's mean squared error on these rows. It has simple friction, and no "
              "springs, coupled joints or mixtures."};
}

/// People paste the command, so nothing in a file's name may act.
std::string shell_word(const std::string& text) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 ||
           std::string_view("._-/").find(static_cast<char>(c)) != std::string_view::npos;
  };
  if (std::all_of(text.begin(), text.end(), is_plain)) {
    return text;
  }
  std::string word = "'";
  for (const char c : text) {
    word += c == '\'' ? std::string("'\\''") : std::string(1, c);
  }
  return word + '\'';
}

/// `evaluate` saves no model.
Html plan_command(const Arguments& arguments) {
  const std::string& model = arguments.model.empty() ? arguments.output : arguments.model;
  return {"p",
          {{"id", "plan"}},
          "To plan such motion, write your joints' limits into limits.csv, with the columns "
          "joint,low,high,speed,acceleration,start. Then run " +
              element("code", "ilr plan --limits limits.csv " +
                                  (model.empty() ? "" : "--model " + shell_word(model) + ' ') +
                                  "--seconds 60 --output motion.csv") +
              ". It knows nothing of collisions, so check the motion, and run it slowly first."};
}

}  // namespace

void check_report_path(const Arguments& arguments) {
  namespace fs = std::filesystem;
  const std::string& path = arguments.report;
  if (path.empty()) {
    return;
  }
  // Taken for a flag, --report would swallow the name of a log.
  const std::string extension = ilr::detail::lower_case(fs::path(path).extension().string());
  if (extension != ".html" && extension != ".htm") {
    throw UsageError("--report takes the name of the page to write, which must end in .html");
  }
  std::error_code ignored;
  if (!fs::is_directory(fs::absolute(path).parent_path(), ignored)) {
    throw ilr::Error("cannot write " + path + ": its folder does not exist");
  }
}

std::string report_page(const Arguments& arguments, const Examination& examination,
                        const std::string& test_rows) {
  const Assessment assessment(examination);
  const Advice advice(assessment);
  std::vector<std::size_t> plotted = worst_first(assessment);
  plotted.resize(std::min(plotted.size(), most_plotted));
  std::sort(plotted.begin(), plotted.end());

  const std::string title = shortened(
      (arguments.model.empty() ? "" : arguments.model + " on ") + listed(arguments.log.paths),
      longest_message);
  Html body = element("h1", "ilr report: " + title) + verdict_of(advice, assessment.is_arm);
  if (!advice.faults.empty()) {
    body += element("h2", "What is wrong with the log") + bullets("faults", advice.faults);
  }
  body += element("h2", "The errors") + element("p", test_rows) + bullets("errors", advice.errors);
  body +=
      element("h2", "What to record") +
      bullets("record", advice.to_record.empty()
                            ? std::vector<std::string>{"Nothing stands out. Check below that the "
                                                       "log's ranges cover what you will ask for."}
                            : advice.to_record);
  if (assessment.is_arm && !advice.to_record.empty()) {
    body += plan_command(arguments);
  }
  body += repairs_and_assumptions();
  body += element("h2", "Each " + assessment.output_word()) +
          element("p", model_sentence(examination)) + summary_of(assessment, plotted) +
          dynamics_sentence(examination);
  if (plotted.size() < assessment.outputs.size()) {
    body += element("p", "The " + std::to_string(most_plotted) +
                             " with the largest error / spread are plotted.");
  }
  for (const std::size_t j : plotted) {
    body += Html("section", {{"id", anchor_of(j)}},
                 element("h2", assessment.outputs[j].name) + figures_of(assessment, j));
  }
  body += input_ranges_of(assessment);
  return body.as_page("ilr report: " + title, report_style);
}

void save_report(const Arguments& arguments, const std::string& page) {
  ilr::detail::replace_file(arguments.report, page);
  std::cerr << "saved " << arguments.report << '\n';
}

}  // namespace cli
