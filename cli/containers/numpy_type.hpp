#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>
#include <ilr/signal/time_unit.hpp>
#include <ilr/storage/bytes.hpp>
#include <optional>
#include <string>
#include <string_view>

#include "cli/containers/raw_table.hpp"

/// The types of single values in NumPy's files.
namespace cli {

inline constexpr const char* bad_npy_header = "its NumPy header is damaged";

/// The digits at the start of `text`, after which Python 2 wrote an L.
inline std::uint64_t count_in(const std::string& text) {
  const std::size_t digits = std::min(text.find_first_not_of("0123456789"), text.size());
  ilr::detail::require(digits > 0 && digits < 19, bad_npy_header);
  return std::stoull(text.substr(0, digits));
}

// NumPy gives the long doubles of all processors one name, whatever their bits mean.
inline constexpr const char* foreign_long_double =
    "long doubles that are not x86's; save them as float64";

/// 64 digits, of which the first is set unless the exponent is 0, and then the exponent and the
/// sign.
inline std::optional<Exact> x86_long_double(const char* bytes) {
  const auto digits = ilr::detail::load_little_endian<std::uint64_t>(bytes);
  const auto top = ilr::detail::load_little_endian<std::uint32_t>(bytes + 8);
  const auto exponent = static_cast<int>(top & 0x7fffU);
  if ((digits >> 63U == 0) != (exponent == 0)) {
    return std::nullopt;
  }
  const auto part = [&](std::uint64_t mask) {
    return std::ldexp(static_cast<double>(digits & mask) * ((top & 0x8000U) != 0 ? -1 : 1),
                      exponent - 16383 - 63);
  };
  // The last eleven digits are those that a double lacks.
  const double value = part(~std::uint64_t{0x7ff});
  return std::abs(value) < 1e30 ? Exact{value, part(0x7ff)} : Exact{value};
}

/// A type such as "<f8".
struct NumpyType {
  explicit NumpyType(const std::string& text) {
    ilr::detail::require(text.size() >= 2, bad_npy_header);
    big_endian = text[0] == '>';
    kind = text[1];
    size = kind == 'O' ? 0 : count_in(text.substr(2)) * (kind == 'U' ? 4 : 1);
    for (const auto& unit : ilr::detail::time_units) {
      time_unit = text.find(std::string("[") + unit.symbol + ']') != std::string::npos
                      ? unit.seconds
                      : time_unit;
    }
  }

  /// What it is, unless it is a real number that can be read. Otherwise null.
  [[nodiscard]] const char* unread_kind() const {
    const bool whole = std::string_view("iubMm").find(kind) != std::string_view::npos;
    if (((kind == 'f' || whole) && (size == 2 || size == 4 || size == 8)) || (whole && size == 1) ||
        (is_long_double() && !big_endian)) {
      return nullptr;
    }
    if (kind == 'U' || kind == 'S') {
      return "text";
    }
    return kind == 'c' ? "complex" : (kind == 'f' ? foreign_long_double : "bytes");
  }

  [[nodiscard]] bool is_long_double() const { return kind == 'f' && (size == 12 || size == 16); }

  /// Nothing if the bytes are no number of this type.
  [[nodiscard]] std::optional<Exact> read(const char* bytes) const {
    if (is_long_double()) {
      return x86_long_double(bytes);
    }
    std::uint64_t bits = 0;
    for (std::uint64_t i = 0; i < size; ++i) {
      bits = bits << 8U | static_cast<unsigned char>(bytes[big_endian ? i : size - 1 - i]);
    }
    if (kind == 'f') {
      const auto narrow = static_cast<std::uint32_t>(bits);
      float single = 0;
      double wide = 0;
      std::memcpy(&single, &narrow, sizeof single);
      std::memcpy(&wide, &bits, sizeof wide);
      if (size == 2) {
        single = Eigen::numext::bit_cast<Eigen::half>(static_cast<std::uint16_t>(bits));
      }
      return Exact{size == 8 ? wide : single};
    }
    if (kind != 'u' && size < 8 && bits >> (8 * size - 1) != 0) {
      bits |= ~std::uint64_t{0} << (8 * size);
    }
    return kind == 'u' && bits >> 63U != 0 ? Exact{static_cast<double>(bits)}
                                           : Exact::of(static_cast<std::int64_t>(bits));
  }

  bool big_endian = false;
  char kind = 0;
  std::uint64_t size = 0;
  double time_unit = 0;
};

}  // namespace cli
