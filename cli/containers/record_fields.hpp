#pragma once

#include <array>
#include <cstdint>
#include <ilr/core/error.hpp>
#include <ilr/storage/bytes.hpp>
#include <string>
#include <string_view>

namespace cli {

/// Takes the little-endian fields of a bag's record from its front.
class RecordFields {
 public:
  explicit RecordFields(std::string_view bytes) : rest_(bytes) {}

  [[nodiscard]] std::string_view rest() const { return rest_; }

  std::string_view bytes(std::uint64_t count) {
    ilr::detail::require(count <= rest_.size(),
                         "it is damaged: a record is shorter than it claims");
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return taken;
  }

  std::uint64_t number(std::size_t size) {
    std::array<char, 8> padded{};
    bytes(size).copy(padded.data(), size);
    return ilr::detail::load_little_endian<std::uint64_t>(padded.data());
  }

  std::string text() { return std::string(bytes(number(4))); }

 private:
  std::string_view rest_;
};

}  // namespace cli
