#include <array>
#include <cmath>
#include <cstdint>
#include <fstream>
#include <type_traits>
#include <utility>

#include "cli/source.hpp"

#ifdef ILR_WITH_MATIO
#include <matio.h>
#endif

namespace cli {
namespace {

class MatrixSource : public Source {
 public:
  MatrixSource(std::string name, Eigen::MatrixXd values, bool skip_bad_rows)
      : name_(std::move(name)), values_(std::move(values)), skip_bad_rows_(skip_bad_rows) {}

  [[nodiscard]] int columns() const override { return static_cast<int>(values_.cols()); }
  [[nodiscard]] std::vector<std::string> names() const override { return {}; }

  Row next(const std::vector<int>& chosen, double* values) override {
    if (row_ == values_.rows()) {
      return Row::end;
    }
    ++row_;
    for (const int j : chosen) {
      *values = values_(row_ - 1, j);
      if (std::isfinite(*values++)) {
        continue;
      }
      if (skip_bad_rows_) {
        return Row::skipped;
      }
      throw ilr::Error(name_ + ", row " + std::to_string(row_) + ", column " +
                       std::to_string(j + 1) +
                       ": the value is NaN or infinite (--skip-bad-rows leaves such rows out)");
    }
    return Row::read;
  }

 private:
  std::string name_;
  Eigen::MatrixXd values_;
  bool skip_bad_rows_;
  Eigen::Index row_ = 0;
};

#ifdef ILR_WITH_MATIO
using Variable = std::unique_ptr<matvar_t, decltype(&Mat_VarFree)>;

// matio reports damage only through its log, and may still return a half-read matrix.
bool matio_complained = false;

// The message is a `const char*` from matio 1.5.27 on, and a `char*` before.
constexpr auto note_complaint = [](int level, auto* /*message*/) {
  matio_complained =
      matio_complained ||
      (level & (MATIO_LOG_LEVEL_ERROR | MATIO_LOG_LEVEL_CRITICAL | MATIO_LOG_LEVEL_WARNING)) != 0;
};
static_assert(std::is_convertible_v<decltype(note_complaint), void (*)(int, char*)> &&
              std::is_convertible_v<decltype(note_complaint), void (*)(int, const char*)>);

bool is_real_matrix(const matvar_t& variable) {
  return variable.rank == 2 && variable.isComplex == 0 && variable.name != nullptr &&
         (variable.class_type == MAT_C_DOUBLE || variable.class_type == MAT_C_SINGLE);
}

/// Whether a little-endian version 5 file ends within a variable, which matio does not report.
bool is_cut_short(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  std::array<char, 128> bytes{};
  if (!file.read(bytes.data(), bytes.size()) || std::string_view(&bytes[125], 3) != "\x01IM") {
    return false;
  }
  std::uintmax_t end = bytes.size();
  while (file.seekg(static_cast<std::streamoff>(end)).read(bytes.data(), 8)) {
    end += 8 + std::uintmax_t{ilr::detail::load_little_endian<std::uint32_t>(&bytes[4])};
  }
  return end > std::filesystem::file_size(path);
}

/// The name of the file's one matrix, if `wanted` is empty. Throws unless there is such a matrix.
std::string choose_variable(mat_t* file, const std::string& path, const std::string& wanted) {
  std::vector<std::string> names;
  std::string list;
  while (const Variable info{Mat_VarReadNextInfo(file), &Mat_VarFree}) {
    if (is_real_matrix(*info)) {
      names.emplace_back(info->name);
      list += (list.empty() ? "" : ", ") + names.back() + " (" + std::to_string(info->dims[0]) +
              " x " + std::to_string(info->dims[1]) + ")";
    }
  }
  if (names.empty()) {
    throw ilr::Error(path + ": it is damaged, or holds no real matrix of doubles or singles");
  }
  if (wanted.empty() ? names.size() > 1 : std::count(names.begin(), names.end(), wanted) == 0) {
    throw ilr::Error(path + ": choose one of its matrices as " + path + ":NAME. It holds " + list);
  }
  return wanted.empty() ? names.front() : wanted;
}

Eigen::MatrixXd read_matrix(const std::string& path, const std::string& wanted) {
  Mat_LogInitFunc("ilr", note_complaint);
  const std::unique_ptr<mat_t, decltype(&Mat_Close)> file(Mat_Open(path.c_str(), MAT_ACC_RDONLY),
                                                          &Mat_Close);
  if (!file) {
    throw ilr::Error("cannot open " + path + ": it is not a MATLAB file");
  }
  if (is_cut_short(path)) {
    throw ilr::Error(path + ": it is cut short");
  }
  const std::string name = choose_variable(file.get(), path, wanted);
  matio_complained = false;
  const Variable variable(Mat_VarRead(file.get(), name.c_str()), &Mat_VarFree);
  if (!variable || variable->data == nullptr || !is_real_matrix(*variable) || matio_complained) {
    throw ilr::Error(path + ": the matrix " + name + " is empty, damaged or cut short");
  }
  const auto rows = static_cast<Eigen::Index>(variable->dims[0]);
  const auto columns = static_cast<Eigen::Index>(variable->dims[1]);
  if (variable->class_type == MAT_C_SINGLE) {
    return Eigen::Map<const Eigen::MatrixXf>(static_cast<const float*>(variable->data), rows,
                                             columns)
        .cast<double>();
  }
  return Eigen::Map<const Eigen::MatrixXd>(static_cast<const double*>(variable->data), rows,
                                           columns);
}
#else
Eigen::MatrixXd read_matrix(const std::string& path, const std::string& /*wanted*/) {
  throw ilr::Error(path + ": this build cannot read MATLAB files; install matio and build again");
}
#endif

}  // namespace

std::unique_ptr<Source> open_matlab(const std::string& path, bool skip_bad_rows) {
  const std::size_t at = ilr::detail::lower_case(path).rfind(".mat");
  const std::size_t end = at + 4;
  if (at == std::string::npos || (end < path.size() && path[end] != ':')) {
    return nullptr;
  }
  const std::string file = path.substr(0, end);
  if (!std::ifstream(file)) {
    throw ilr::Error("cannot open " + file + ": " + ilr::detail::last_system_error());
  }
  const std::string variable = end < path.size() ? path.substr(end + 1) : "";
  return std::make_unique<MatrixSource>(path, read_matrix(file, variable), skip_bad_rows);
}

}  // namespace cli
