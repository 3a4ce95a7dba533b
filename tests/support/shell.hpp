#pragma once

#include <sys/wait.h>

#include "support/support.hpp"

namespace test {

using testing::HasSubstr;

class Shell : public testing::Test {
 public:
  /// Runs a shell command in the scratch folder, where `ilr` is the program. Returns its status.
  int run(const std::string& command) {
    const std::string line =
        "cd '" + scratch / "" + "' && PATH='" ILR_BIN "':$PATH && (" + command + ") >out 2>err";
    const int status = std::system(line.c_str());
    out = contents(scratch / "out");
    err = contents(scratch / "err");
    return WEXITSTATUS(status);
  }

  void write(const std::string& name, const std::string& header, const Mat& values) const {
    std::ostringstream text;
    text << header << values.format({17, Eigen::DontAlignCols, ",", "", "", "\n"});
    scratch.write(name, text.str());
  }

  [[nodiscard]] double json(const std::string& key) const {
    return std::stod(out.substr(out.find('"' + key + "\":") + key.size() + 3));
  }

  Scratch scratch;
  std::string out;
  std::string err;
};

/// With the files of programs/raw_logs/write.py in the scratch folder, as links.
class WithRawLogs : public Shell {
 public:
  void SetUp() override {
    for (const auto& entry : std::filesystem::directory_iterator(ILR_RAW_LOGS)) {
      std::filesystem::create_symlink(entry.path(), scratch / entry.path().filename().string());
    }
  }

  /// Whether the last command failed for want of an optional library.
  [[nodiscard]] bool lacks_a_reader() const {
    return err.find("this build cannot read") != std::string::npos;
  }
};

/// A command's arguments, and what it must say on standard error.
struct Case {
  const char* arguments;
  const char* says = "";
  double limit = 0;  ///< Of an error, if not the usual one.
};

inline std::ostream& operator<<(std::ostream& stream, const Case& one) {
  return stream << one.arguments;
}

/// The arguments, as a test's name.
inline std::string name_of(const testing::TestParamInfo<Case>& info) {
  std::string name = info.param.arguments;
  std::replace_if(
      name.begin(), name.end(), [](unsigned char c) { return std::isalnum(c) == 0; }, '_');
  return name;
}

}  // namespace test
