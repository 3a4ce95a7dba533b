#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <cmath>
#include <filesystem>
#include <fstream>
#include <functional>
#include <ilr/core/error.hpp>
#include <ilr/core/random.hpp>
#include <sstream>
#include <string>

/// Expects `statement` to throw `ilr::Error` with `text` in its message.
#define EXPECT_ERROR(statement, text) \
  EXPECT_THAT(test::error_of([&] { static_cast<void>(statement); }), testing::HasSubstr(text))

namespace test {

using ilr::Dynamic;
using ilr::Index;
using ilr::Random;
using ilr::RowMatrix;
using Mat = ilr::Matrix<Dynamic, Dynamic>;
using Vec = ilr::Vector<Dynamic>;

inline std::string error_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const ilr::Error& error) {
    return error.what();
  }
  return "nothing was thrown";
}

/// The largest difference between two matrices. NaN if either holds one.
inline double distance(const Mat& a, const Mat& b) {
  if (a.rows() != b.rows() || a.cols() != b.cols() || a.hasNaN() || b.hasNaN()) {
    return NAN;
  }
  return (a - b).cwiseAbs().maxCoeff();
}

inline Vec vec(std::initializer_list<double> values) {
  Vec result(values.size());
  std::copy(values.begin(), values.end(), result.data());
  return result;
}

/// A folder that goes away with the test.
class Scratch {
 public:
  Scratch() {
    std::string name = testing::TempDir() + "ilr-XXXXXX";
    EXPECT_NE(mkdtemp(name.data()), nullptr);
    path_ = name;
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  [[nodiscard]] std::string operator/(const std::string& name) const {
    return path_.string() + '/' + name;
  }

  std::string write(const std::string& name, const std::string& bytes) const {
    std::ofstream(*this / name, std::ios::binary) << bytes;
    return *this / name;
  }

 private:
  std::filesystem::path path_;
};

inline std::string contents(const std::string& path) {
  std::ostringstream text;
  text << std::ifstream(path, std::ios::binary).rdbuf();
  return text.str();
}

inline std::string fixture(const std::string& name) { return ILR_TEST_DATA "/" + name; }

struct Problem {
  RowMatrix x;
  RowMatrix y;
};

/// A smooth map with interactions and a step, as an arm's dynamics have.
inline Problem curved(Index rows, Index inputs, Index outputs, std::uint64_t seed = 1,
                      double noise = 0.05) {
  Random random(seed);
  Problem problem{random.normal(rows, inputs), noise * random.normal(rows, outputs)};
  for (Index n = 0; n < rows; ++n) {
    const auto x = [&](Index j) { return problem.x(n, j % inputs); };
    for (Index i = 0; i < outputs; ++i) {
      problem.y(n, i) +=
          std::sin(1.5 * x(i)) + 0.3 * x(i) * x(i + 1) + x(i + 2) + 0.5 * std::tanh(5 * x(i + 1));
    }
  }
  return problem;
}

}  // namespace test
