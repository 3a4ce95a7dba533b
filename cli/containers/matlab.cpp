// MATLAB's files, through matio.

#include <cstdint>
#include <memory>
#include <type_traits>
#include <utility>

#include "cli/containers/arrays.hpp"
#include "cli/containers/matlab_outline.hpp"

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
  const std::size_t count = variable.nbytes / sizeof(matvar_t*);
  return {first, first + count};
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

/// What a variable is that is no real matrix.
const char* kind_of(const matvar_t& variable) {
  switch (variable.class_type) {
    case MAT_C_CHAR:
      return "text";
    case MAT_C_CELL:
      return "a cell array";
    case MAT_C_STRUCT:
      return elements_of(variable) == 1 ? "a struct without matrices" : "an array of structs";
    case MAT_C_SPARSE:
      return "sparse";
    case MAT_C_FUNCTION:
      return "a function";
    default:
      return variable.isComplex != 0 ? "complex" : "an object, or empty";
  }
}

void collect_arrays(const matvar_t& variable, const std::string& name, Budget& budget,
                    std::vector<Array>& arrays) {
  if (variable.class_type == MAT_C_STRUCT && elements_of(variable) == 1) {
    for (const matvar_t* member : members_of(variable)) {
      if (member != nullptr && member->name != nullptr) {
        collect_arrays(*member, name + '.' + member->name, budget, arrays);
      }
    }
    return;
  }
  const bool is_real =
      variable.dims != nullptr && with_type_of(variable, [&](auto zero) {
        using Number = decltype(zero);
        Array& array = arrays.emplace_back();
        array.name = name;
        if (!array.set_shape({variable.dims, variable.dims + variable.rank}, budget)) {
          return;
        }
        const auto count = static_cast<std::size_t>(array.rows * array.columns);
        if (variable.data == nullptr || variable.nbytes < count * sizeof zero) {
          throw ilr::Error("the matrix " + name + " is damaged or cut short");
        }
        array.is_plain = std::is_floating_point_v<Number> && name.find('.') == std::string::npos;
        array.cells.values.reserve(count);
        for (std::size_t i = 0; i < count; ++i) {
          const Number number = static_cast<const Number*>(variable.data)[i];
          const auto value = static_cast<double>(number);
          array.push(std::is_integral_v<Number> && value < 9e18
                         ? Exact::of(static_cast<std::int64_t>(number))
                         : Exact{value});
        }
      });
  if (!is_real) {
    arrays.push_back(Array::unread(name, kind_of(variable)));
  }
}

}  // namespace

std::vector<Array> read_matlab(const std::string& path, const std::string& wanted, Budget& budget) {
  Mat_LogInitFunc("ilr", note_complaint);
  const std::unique_ptr<mat_t, decltype(&Mat_Close)> file(Mat_Open(path.c_str(), MAT_ACC_RDONLY),
                                                          &Mat_Close);
  ilr::detail::require(file != nullptr, "it is not a MATLAB file, or is damaged");
  ilr::detail::require(!is_cut_short(path), "it is cut short");
  Names names;
  std::vector<Array> arrays;
  std::size_t nameless = 0;
  const bool is_version_5 = Mat_GetVersion(file.get()) == MAT_FT_MAT5;
  while (const Variable info{Mat_VarReadNextInfo(file.get()), &Mat_VarFree}) {
    // matio gives an object no name, or a wrong one. The contents of all objects are one block of
    // bytes, whose name is empty.
    if (info->name == nullptr || (info->class_type == MAT_C_OPAQUE && is_version_5)) {
      ++nameless;
    } else if (*info->name != 0 && bears_on(info->name, wanted)) {
      if (pay_for(*info, budget)) {
        names.emplace_back(info->name);
      } else {
        arrays.push_back(Array::unread(info->name, kind_of(*info)));
      }
    }
    ilr::detail::require(names.size() <= 1000, "it has over 1,000 variables, which is the limit");
  }
  if (nameless > 0) {
    const std::vector<MatlabObject> objects = objects_in(path);
    for (const MatlabObject& object : objects) {
      arrays.push_back(Array::unread(object.name, "a " + object.kind + " object"));
    }
    if (objects.size() < nameless) {
      arrays.push_back(Array::unread("", "objects whose names cannot be read"));
    }
  }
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
