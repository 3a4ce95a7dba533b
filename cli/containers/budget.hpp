#pragma once

#include <algorithm>
#include <cstdint>
#include <ilr/core/error.hpp>

namespace cli {

/// The most that one chunk, message or text line of a container may hold.
inline constexpr std::uint64_t largest_piece = std::uint64_t{256} << 20U;

/// Of a message's joints, or of what a cell holds.
inline constexpr std::size_t longest_list = 1000;
inline constexpr std::size_t deepest_nesting = 16;

/// The bytes that a file may unpack to and claim as numbers, together (docs/files.md, "Limits").
class Budget {
 public:
  explicit Budget(std::uint64_t file_size = 0) : size_(static_cast<double>(file_size)) {}

  /// For a pipe, whose size shows only as it is read.
  void saw(std::uint64_t bytes_so_far) {
    size_ = std::max(size_, static_cast<double>(bytes_so_far));
  }

  /// To be called before the memory is taken. A double, since claims overflow integers.
  void spend(double bytes) {
    spent_ += bytes;
    ilr::detail::require(
        spent_ <= 64 * 1048576.0 + 200 * size_,
        "it claims or unpacks to over 64 MiB plus 200 times its own size, which "
        "is the limit. If it is sound, unpack it first, or keep only the joints' data");
  }

 private:
  double size_;
  double spent_ = 0;
};

}  // namespace cli
