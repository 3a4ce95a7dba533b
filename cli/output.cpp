#include "cli/output.hpp"

#include <unistd.h>

#include <array>
#include <charconv>
#include <cmath>
#include <cstdio>
#include <ilr/signal/time_unit.hpp>
#include <ilr/storage/atomic_file.hpp>
#include <iomanip>
#include <iostream>

namespace cli {
namespace {

/// A name as a CSV field. A spreadsheet would run one that starts like a formula.
std::string csv_name(const std::string& name) {
  const bool formula = name.find_first_of("=+-@\t\r") == 0;
  std::string field = formula ? "'" : "";
  for (const char c : name) {
    field.append(c == '"' ? 2 : 1, c);
  }
  return field.find_first_of(",;\"\t\r\n#%") == std::string::npos ? field : '"' + field + '"';
}

std::string json_errors(const ilr::Score& score) {
  const auto number = [](double value) { return std::isfinite(value) ? shortest(value) : "null"; };
  return "\"mse\": " + number(score.mse) + ", \"nmse\": " + number(score.nmse);
}

std::string json_fields(const ilr::Score& score, const ilr::Score* linear) {
  return json_errors(score) + ", \"log_density\": " + shortest(score.log_density) +
         ", \"coverage\": " + shortest(score.coverage) +
         (linear != nullptr ? ", \"linear\": {" + json_errors(*linear) + "}" : "");
}

void print_line(const std::string& name, int width, const ilr::Score& score,
                const ilr::Score* linear) {
  std::cout << std::left << std::setw(width) << name << std::right << std::setprecision(4);
  for (const double value : {score.mse, score.nmse, score.log_density, score.coverage}) {
    std::cout << std::setw(13) << value;
  }
  if (linear != nullptr) {
    std::cout << std::setw(13) << linear->mse << std::setw(13) << linear->nmse;
  }
  std::cout << '\n';
}

}  // namespace

std::string shortest(double value) {
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value).ptr};
}

std::string json_text(const std::string& text) {
  std::string result = "\"";
  for (const char c : text) {
    std::array<char, 8> escaped{c};
    if (c == '"' || c == '\\' || static_cast<unsigned char>(c) < 0x20) {
      static_cast<void>(std::snprintf(escaped.data(), escaped.size(), "\\u%04x", c));
    }
    result += escaped.data();
  }
  return result + '"';
}

int name_width(const std::vector<std::string>& names) {
  int width = 8;
  for (const std::string& name : names) {
    width = std::max(width, ilr::detail::size_of(name) + 1);
  }
  return width;
}

ilr::ProgressCallback progress_bar() {
  if (isatty(STDERR_FILENO) == 0) {
    return {};
  }
  return [](const ilr::Progress& progress) {
    constexpr int width = 40;
    const int done = static_cast<int>(progress.fraction * width);
    std::cerr << "\r\033[K";
    if (progress.fraction < 0.999) {
      std::cerr << '[' << std::string(done, '#') << std::string(width - done, ' ') << "] "
                << static_cast<int>(100 * progress.fraction) << '%';
    }
    return true;
  };
}

bool warn_of_duplicates(const ilr::RowMatrix& train, const ilr::RowMatrix& test) {
  const ilr::Index count = ilr::count_duplicates(train, test);
  if (count > 0) {
    warn(std::to_string(count) + " of " + std::to_string(test.rows()) +
         " test rows duplicate training rows, so the scores are too good for new motion");
  }
  return count > test.rows() / 10;
}

void write_csv(const std::string& path, const std::vector<std::string>& names,
               const ilr::RowMatrix& left, const ilr::RowMatrix& right) {
  const auto write = [&](std::FILE* file) {
    std::string line;
    const auto end_line = [&] {
      line.back() = '\n';
      return std::fwrite(line.data(), 1, line.size(), file) == line.size();
    };
    for (const std::string& name : names) {
      line += csv_name(name) + ',';
    }
    bool written = end_line();
    for (ilr::Index i = 0; written && i < left.rows(); ++i) {
      line.clear();
      for (const ilr::RowMatrix* part : {&left, &right}) {
        for (ilr::Index j = 0; j < part->cols(); ++j) {
          (line += shortest((*part)(i, j))) += ',';
        }
      }
      written = end_line();
    }
    return written && std::fflush(file) == 0;
  };
  if (!path.empty()) {
    ilr::detail::replace_file_by(path, write);
  } else if (!write(stdout)) {
    throw ilr::Error("cannot write to standard output");
  }
}

void print_joint_errors(const std::vector<std::string>& names, const ilr::Scores& scores,
                        const Eigen::VectorXd& spreads) {
  const int width = name_width(names);
  std::cout << std::left << std::setw(width) << "joint"
            << "    RMS error torque spread  error/spread  95% coverage\n";
  for (std::size_t j = 0; j < names.size(); ++j) {
    const double error = std::sqrt(scores.outputs[j].mse);
    const double spread = spreads[static_cast<ilr::Index>(j)];
    const auto percent = [](double share) {
      return std::isfinite(share) ? ilr::detail::rounded(100 * share, 3) + '%' : "-";
    };
    std::cout << std::left << std::setw(width) << names[j] << std::right << std::setprecision(4)
              << std::setw(13) << error << std::setw(14) << spread << std::setw(14)
              << percent(error / spread) << std::setw(14) << percent(scores.outputs[j].coverage)
              << '\n';
  }
}

void print_scores(const ScoreSheet& sheet, bool json) {
  const std::vector<ilr::Score>& outputs = sheet.scores.outputs;
  const auto names = names_or_numbers(sheet.names, "y", ilr::detail::size_of(outputs));
  const auto linear = [&](std::size_t i) {
    return sheet.linear ? &sheet.linear->outputs[i] : nullptr;
  };
  const ilr::Score* overall_linear = sheet.linear ? &sheet.linear->overall : nullptr;
  if (json) {
    std::cout << '{' << json_fields(sheet.scores.overall, overall_linear)
              << ", \"components\": " << sheet.components << ", \"rows\": " << sheet.rows
              << ", \"as_motion\": " << (sheet.as_motion ? "true" : "false")
              << ", \"dynamics_mse\": "
              << (sheet.dynamics_mse ? shortest(*sheet.dynamics_mse) : "null")
              << ", \"structure\": " << json_text(to_string(sheet.structure)) << ", \"outputs\": [";
    for (std::size_t i = 0; i < outputs.size(); ++i) {
      std::cout << (i > 0 ? ", " : "") << "{\"name\": " << json_text(names[i]) << ", "
                << json_fields(outputs[i], linear(i)) << '}';
    }
    std::cout << "]}\n";
    return;
  }
  const int width = name_width(names);
  std::cout << std::left << std::setw(width) << "output"
            << "          MSE         NMSE  log density 95% coverage"
            << (sheet.linear ? "   linear MSE  linear NMSE\n" : "\n");
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    print_line(names[i], width, outputs[i], linear(i));
  }
  print_line("overall", width, sheet.scores.overall, overall_linear);
  std::cout << sheet.rows << " rows, " << sheet.components << " components, structure "
            << to_string(sheet.structure) << '\n';
  if (sheet.as_motion) {
    std::cout << "The rows were tested as a motion: friction remembered the travel before each.\n";
  }
}

}  // namespace cli
