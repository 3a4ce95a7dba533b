// MATLAB's files, through matio.

#include <array>
#include <cstdint>
#include <fstream>
#include <ilr/storage/bytes.hpp>
#include <memory>
#include <type_traits>
#include <utility>

#include "cli/containers/arrays.hpp"

#ifdef ILR_WITH_MATIO
#include <matio.h>
#endif

namespace cli {

#ifdef ILR_WITH_MATIO
namespace {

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

/// Calls `action` with a zero of the C++ type of a real matrix. Returns false for anything else.
template <class Action>
bool with_type_of(const matvar_t& variable, const Action& action) {
  const auto is = [&](matio_classes type, auto zero) {
    if (variable.class_type == type) {
      action(zero);
    }
    return variable.class_type == type;
  };
  return variable.isComplex == 0 &&
         (is(MAT_C_DOUBLE, 0.0) || is(MAT_C_SINGLE, 0.0F) || is(MAT_C_INT8, std::int8_t{}) ||
          is(MAT_C_UINT8, std::uint8_t{}) || is(MAT_C_INT16, std::int16_t{}) ||
          is(MAT_C_UINT16, std::uint16_t{}) || is(MAT_C_INT32, std::int32_t{}) ||
          is(MAT_C_UINT32, std::uint32_t{}) || is(MAT_C_INT64, std::int64_t{}) ||
          is(MAT_C_UINT64, std::uint64_t{}));
}

double elements_of(const matvar_t& variable) {
  double count = 1;
  for (int i = 0; variable.dims != nullptr && i < variable.rank; ++i) {
    count *= static_cast<double>(variable.dims[i]);
  }
  return count;
}

/// The variables within a struct or a cell array, of which some may be null.
std::vector<matvar_t*> members_of(const matvar_t& variable) {
  if ((variable.class_type != MAT_C_STRUCT && variable.class_type != MAT_C_CELL) ||
      variable.data == nullptr) {
    return {};
  }
  auto** first = static_cast<matvar_t**>(variable.data);
  return {first, first + variable.nbytes / sizeof(matvar_t*)};
}

/// Pays for all that reading a variable would allocate, and returns whether it holds a real matrix.
bool pay_for(const matvar_t& info, Budget& budget) {
  const bool container = info.class_type == MAT_C_STRUCT || info.class_type == MAT_C_CELL;
  bool useful = with_type_of(info, [](auto /*zero*/) {});
  budget.spend(
      info.class_type == MAT_C_SPARSE ? 0 : (container ? sizeof(matvar_t) : 8) * elements_of(info));
  for (const matvar_t* member : members_of(info)) {
    useful = (member != nullptr && pay_for(*member, budget) && info.class_type == MAT_C_STRUCT) ||
             useful;
  }
  return useful;
}

void collect_arrays(const matvar_t& variable, const std::string& name, Budget& budget,
                    std::vector<Array>& arrays) {
  if (variable.class_type == MAT_C_STRUCT && elements_of(variable) == 1) {
    for (const matvar_t* member : members_of(variable)) {
      if (member != nullptr && member->name != nullptr) {
        collect_arrays(*member, name + '.' + member->name, budget, arrays);
      }
    }
  }
  with_type_of(variable, [&](auto zero) {
    using Number = decltype(zero);
    Array array;
    if (variable.dims == nullptr ||
        !array.set_shape({variable.dims, variable.dims + variable.rank}, budget)) {
      return;
    }
    const auto count = static_cast<std::size_t>(array.rows * array.columns);
    if (variable.data == nullptr || variable.nbytes < count * sizeof zero) {
      throw ilr::Error("the matrix " + name + " is damaged or cut short");
    }
    array.name = name;
    array.is_plain = std::is_floating_point_v<Number> && name.find('.') == std::string::npos;
    array.cells.values.reserve(count);
    for (std::size_t i = 0; i < count; ++i) {
      const Number number = static_cast<const Number*>(variable.data)[i];
      const auto value = static_cast<double>(number);
      array.push(std::is_integral_v<Number> && value < 9e18
                     ? Exact::of(static_cast<std::int64_t>(number))
                     : Exact{value});
    }
    arrays.push_back(std::move(array));
  });
}

}  // namespace

std::vector<Array> read_matlab(const std::string& path, const std::string& wanted, Budget& budget) {
  Mat_LogInitFunc("ilr", note_complaint);
  const std::unique_ptr<mat_t, decltype(&Mat_Close)> file(Mat_Open(path.c_str(), MAT_ACC_RDONLY),
                                                          &Mat_Close);
  ilr::detail::require(file != nullptr, "it is not a MATLAB file, or is damaged");
  ilr::detail::require(!is_cut_short(path), "it is cut short");
  Names names;
  while (const Variable info{Mat_VarReadNextInfo(file.get()), &Mat_VarFree}) {
    if (info->name != nullptr && (wanted.empty() || wanted == info->name) &&
        pay_for(*info, budget)) {
      names.emplace_back(info->name);
    }
    ilr::detail::require(names.size() <= 1000, "it has over 1,000 variables, which is the limit");
  }
  std::vector<Array> arrays;
  for (const std::string& name : names) {
    matio_complained = false;
    const Variable variable(Mat_VarRead(file.get(), name.c_str()), &Mat_VarFree);
    if (!variable || matio_complained) {
      throw ilr::Error("the variable " + name + " is damaged or cut short");
    }
    collect_arrays(*variable, name, budget, arrays);
  }
  return arrays;
}
#else
std::vector<Array> read_matlab(const std::string& /*path*/, const std::string& /*wanted*/,
                               Budget& /*budget*/) {
  throw ilr::Error("this build cannot read MATLAB files; install matio and build again");
}
#endif

}  // namespace cli
