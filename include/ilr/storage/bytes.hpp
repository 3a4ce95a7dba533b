#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <functional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "ilr/core/types.hpp"

/// Little-endian numbers in a string of bytes. Nothing here throws.
namespace ilr::detail {

template <class Number>
using BitsOf = std::conditional_t<sizeof(Number) == 8, std::uint64_t, std::uint32_t>;

template <class Number>
BitsOf<Number> bits_of(Number value) noexcept {
  BitsOf<Number> bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  return bits;
}

inline float float_of(std::uint32_t bits) {
  float value = 0;
  std::memcpy(&value, &bits, sizeof value);
  return value;
}

template <class Number>
Number load_little_endian(const char* bytes) noexcept {
  BitsOf<Number> bits = 0;
#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
  for (std::size_t i = 0; i < sizeof bits; ++i) {
    bits |= BitsOf<Number>{static_cast<unsigned char>(bytes[i])} << (8 * i);
  }
#else
  std::memcpy(&bits, bytes, sizeof bits);
#endif
  Number number;
  std::memcpy(&number, &bits, sizeof number);
  return number;
}

/// The CRC-32 of zip and PNG, four bytes at a time. `before` is that of any earlier bytes.
inline std::uint32_t crc32(std::string_view bytes, std::uint32_t before = 0) noexcept {
  std::array<std::array<std::uint32_t, 256>, 4> tables{};
  for (std::uint32_t value = 0; value < 256; ++value) {
    std::uint32_t crc = value;
    for (auto& table : tables) {
      for (int bit = 0; bit < 8; ++bit) {
        crc = (crc >> 1U) ^ ((crc & 1U) * 0xedb88320U);
      }
      table[value] = crc;
    }
  }
  std::uint32_t crc = ~before;
  for (; bytes.size() >= 4; bytes.remove_prefix(4)) {
    crc ^= load_little_endian<std::uint32_t>(bytes.data());
    crc = tables[3][crc & 255U] ^ tables[2][(crc >> 8U) & 255U] ^ tables[1][(crc >> 16U) & 255U] ^
          tables[0][crc >> 24U];
  }
  for (const char byte : bytes) {
    crc = (crc >> 8U) ^ tables[0][(crc ^ static_cast<unsigned char>(byte)) & 255U];
  }
  return ~crc;
}

class ByteWriter {
 public:
  /// Precondition: `Number` has 4 or 8 bytes.
  template <class Number>
  void number(Number value) {
    const BitsOf<Number> bits = bits_of(value);
    std::array<char, sizeof bits> ordered{};
    for (std::size_t i = 0; i < sizeof bits; ++i) {
      ordered[i] = static_cast<char>(bits >> (8 * i));
    }
    bytes.append(ordered.data(), ordered.size());
  }

  /// The lowest eight bits.
  void byte(std::uint32_t value) { bytes += static_cast<char>(value); }

  void integer(Index value) { number(static_cast<std::uint32_t>(value)); }

  template <class Numbers>
  void numbers(const Numbers& values) {
    for (Index i = 0; i < static_cast<Index>(values.size()); ++i) {
      number(values.data()[i]);
    }
  }

  void text(const std::string& value) {
    integer(size_of(value));
    bytes += value;
  }

  std::string bytes;
};

/// Reads and checks. After the first fault every call gives a harmless value, and nothing is ever
/// allocated for more numbers than there are bytes left.
class ByteReader {
 public:
  explicit ByteReader(std::string_view bytes) : rest_(bytes) {}

  /// Reads `size` bytes that `source` hands over in pieces, as they are needed. An empty piece is
  /// the end.
  ByteReader(std::function<std::string()> source, std::uint64_t size)
      : source_(std::move(source)), unread_(size) {}

  /// What was wrong first, or null.
  [[nodiscard]] const char* fault() const { return fault_; }
  [[nodiscard]] bool ok() const { return fault_ == nullptr; }
  [[nodiscard]] bool at_end() const { return rest_.empty() && unread_ == 0; }

  bool check(bool condition, const char* fault) {
    fault_ = ok() && !condition ? fault : fault_;
    return ok();
  }

  /// Whether `count` more items of `size` bytes are there.
  bool has(Index count, std::size_t size) {
    return check(static_cast<std::uint64_t>(count) <= (rest_.size() + unread_) / size,
                 "it claims more data than it holds");
  }

  template <class Number>
  Number number() {
    if (!holds(sizeof(Number))) {
      return 0;
    }
    const auto value = load_little_endian<Number>(rest_.data());
    rest_.remove_prefix(sizeof(Number));
    return value;
  }

  std::uint32_t byte() {
    if (!holds(1)) {
      return 0;
    }
    const auto value = static_cast<unsigned char>(rest_.front());
    rest_.remove_prefix(1);
    return value;
  }

  int integer(int least, int most) {
    const std::int64_t value = number<std::uint32_t>();
    return check(value >= least && value <= most, "a size or a choice is out of range")
               ? static_cast<int>(value)
               : least;
  }

  template <class Real = double>
  Real real(double least = -1e280, double most = 1e280) {
    const auto value = number<Real>();
    return check(is_finite(value) && value >= least && value <= most, "a number is out of range")
               ? value
               : 1;
  }

  /// Gives `count` numbers, or none after a fault.
  template <class Real = double>
  std::vector<Real> reals(Index count, double least = -1e280, double most = 1e280) {
    std::vector<Real> values(has(count, sizeof(Real)) ? count : 0);
    for (Real& value : values) {
      value = real<Real>(least, most);
    }
    return values;
  }

  std::string text() {
    const int size = integer(0, 1 << 30);
    if (!holds(size)) {
      return {};
    }
    std::string value(rest_.substr(0, size));
    rest_.remove_prefix(size);
    return value;
  }

 private:
  /// Whether `rest_` has so many bytes, once more pieces have been fetched.
  bool holds(std::size_t size) {
    while (rest_.size() < size && has(static_cast<Index>(size), 1)) {
      const std::string piece = source_();
      unread_ = piece.empty() ? 0 : unread_ - piece.size();
      window_.erase(0, window_.size() - rest_.size()) += piece;
      rest_ = window_;
    }
    return ok();
  }

  std::function<std::string()> source_;
  std::uint64_t unread_ = 0;
  std::string window_;
  std::string_view rest_;
  const char* fault_ = nullptr;
};

}  // namespace ilr::detail
