#include "cli/messages.hpp"

#include <algorithm>
#include <iostream>
#include <set>

namespace cli {
namespace {

std::vector<Message>& written_messages() {
  static std::vector<Message> messages;
  return messages;
}

/// Returns whether it was new.
bool write_warning(const std::string& message) {
  static std::set<std::string> said;
  const bool is_new = said.insert(message).second;
  if (is_new) {
    std::cerr << "ilr: warning: " << printable(message) << '\n';
  }
  return is_new;
}

}  // namespace

void warn(const std::string& message) {
  if (write_warning(message)) {
    written_messages().push_back({"", message});
  }
}

void caution(const std::string& message) { write_warning(message); }

void tell(const std::string& subject, const std::string& message) {
  std::cerr << printable(subject + ": " + message) << '\n';
  if (written_messages().size() < 1000) {
    written_messages().push_back({subject, message});
  }
}

const std::vector<Message>& messages_so_far() { return written_messages(); }

std::string printable(std::string text) {
  std::replace_if(
      text.begin(), text.end(), [](char c) { return static_cast<unsigned char>(c) < 0x20; }, '?');
  return text;
}

std::string as_sentence(std::string text) {
  text += '.';
  text[0] = text[0] >= 'a' && text[0] <= 'z' ? static_cast<char>(text[0] - 'a' + 'A') : text[0];
  return text;
}

std::string shortened(const std::string& text, std::size_t most) {
  if (text.size() <= most) {
    return text;
  }
  const auto start_of_character = [&](std::size_t at) {
    for (int step = 0; step < 3 && (static_cast<unsigned char>(text[at]) & 0xc0U) == 0x80U;
         ++step) {
      --at;
    }
    return at;
  };
  return text.substr(0, start_of_character(most / 2)) + "…" +
         text.substr(start_of_character(text.size() - most / 2));
}

std::string listed(const std::vector<std::string>& items, std::size_t most) {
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
    caution(
        "no torque ever changes, so there is nothing to learn, however good a score looks; does "
        "the driver report effort?");
  } else if (!constant.empty()) {
    caution("the torque never changes in " + listed(constant));
  }
}

}  // namespace cli
