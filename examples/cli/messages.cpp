#include "cli/messages.hpp"

#include <algorithm>
#include <iostream>
#include <set>

namespace cli {
namespace {

/// Names come from files, and must not steer a terminal.
std::string printable(std::string text) {
  std::replace_if(
      text.begin(), text.end(), [](char c) { return static_cast<unsigned char>(c) < 0x20; }, '?');
  return text;
}

}  // namespace

void warn(const std::string& message) {
  static std::set<std::string> said;
  if (said.insert(message).second) {
    std::cerr << "ilr: warning: " << printable(message) << '\n';
  }
}

void tell(const std::string& subject, const std::string& message) {
  std::cerr << printable(subject + ": " + message) << '\n';
}

std::string listed(const std::vector<std::string>& items) {
  constexpr std::size_t most = 12;
  std::string text;
  for (std::size_t i = 0; i < std::min(items.size(), most); ++i) {
    text += i > 0 ? ", " : "";
    text += i + 1 == most && items.size() > most
                ? "and " + std::to_string(items.size() - i) + " more up to " + items.back()
                : items[i];
  }
  return text;
}

std::vector<std::string> names_or_numbers(std::vector<std::string> names, const std::string& stem,
                                          ilr::Index count) {
  for (auto i = static_cast<ilr::Index>(names.size()); i < count; ++i) {
    names.push_back(stem + std::to_string(i + 1));
  }
  return names;
}

void warn_of_constant_torques(const ilr::RowMatrix& targets,
                              const std::vector<std::string>& names) {
  std::vector<std::string> constant;
  for (ilr::Index j = 0; j < targets.cols(); ++j) {
    if (targets.col(j).minCoeff() == targets.col(j).maxCoeff()) {
      constant.push_back(names[j]);
    }
  }
  if (constant.size() == names.size()) {
    warn(
        "no torque ever changes, so there is nothing to learn, however good a score looks; does "
        "the driver report effort?");
  } else if (!constant.empty()) {
    warn("the torque never changes in " + listed(constant));
  }
}

}  // namespace cli
