#pragma once

#include <string>
#include <vector>

#include "cli/report/assessment.hpp"

namespace cli {

/// What an assessment means, in sentences (docs/report.md, "The verdict").
struct Advice {
  explicit Advice(const Assessment& assessment);

  enum class Grade { good, mixed, poor };
  Grade grade = Grade::good;
  std::string verdict;
  std::vector<std::string> faults;  ///< Of the log.
  std::vector<std::string> errors;
  std::vector<std::string> to_record;
};

/// The outputs' indices, from the largest relative error down.
std::vector<std::size_t> worst_first(const Assessment& assessment);

}  // namespace cli
