#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <istream>
#include <string>
#include <string_view>
#include <utility>

#include "ilr/core/error.hpp"

/// From bytes in any common encoding to lines of UTF-8.
namespace ilr::detail {

inline void append_utf8(std::string& text, std::uint32_t code) {
  const unsigned tail =
      (code >= 0x80 ? 1U : 0U) + (code >= 0x800 ? 1U : 0U) + (code >= 0x10000 ? 1U : 0U);
  constexpr std::array<std::uint32_t, 4> leads{0, 0xc0, 0xe0, 0xf0};
  text += static_cast<char>(leads[tail] | (code >> (6 * tail)));
  for (unsigned i = tail; i > 0; --i) {
    text += static_cast<char>(0x80U | ((code >> (6 * (i - 1))) & 0x3fU));
  }
}

inline bool is_utf8(std::string_view text) {
  int owed = 0;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    if (((byte & 0xc0U) == 0x80) != (owed > 0) || byte == 0xc0 || byte == 0xc1 || byte > 0xf4) {
      return false;
    }
    owed = owed > 0 ? owed - 1
                    : (byte >= 0xc0 ? 1 : 0) + (byte >= 0xe0 ? 1 : 0) + (byte >= 0xf0 ? 1 : 0);
  }
  return owed == 0;
}

/// Legacy code pages agree on digits and separators, so the choice of one affects only names.
inline std::string from_windows_1252(std::string_view text) {
  constexpr std::array<std::uint16_t, 32> from_0x80{
      0x20ac, 0x81,   0x201a, 0x192,  0x201e, 0x2026, 0x2020, 0x2021, 0x2c6,  0x2030, 0x160,
      0x2039, 0x152,  0x8d,   0x17d,  0x8f,   0x90,   0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
      0x2013, 0x2014, 0x2dc,  0x2122, 0x161,  0x203a, 0x153,  0x9d,   0x17e,  0x178};
  std::string result;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    append_utf8(result, byte >= 0x80 && byte < 0xa0 ? from_0x80[byte - 0x80] : byte);
  }
  return result;
}

inline constexpr std::size_t longest_line = std::size_t{1} << 24U;

struct Line {
  std::string text;
  long long number = 0;
  bool ended = true;  ///< False for a last line without a line ending.
};

/// Reads UTF-8, UTF-16 in either byte order, or a legacy code page, with LF, CRLF or CR endings.
class LineReader {
 public:
  /// Throws `Error` if the stream is plainly not text.
  explicit LineReader(std::istream& stream) : stream_(&stream) {
    std::string start = read_block();
    const auto starts_with = [&](std::string_view mark) {
      return start.compare(0, mark.size(), mark) == 0;
    };
    require(!starts_with("PK\x03\x04"), "this is a zip or spreadsheet file; save the table as CSV");
    require(!starts_with("\x1f\x8b"), "this is a gzip file; unpack it first");
    require(!starts_with("MATLAB 5.0") && !starts_with("MATLAB 7.3"),
            "this is a MATLAB file, not text");
    require(!starts_with({"\xff\xfe\0\0", 4}) && !starts_with({"\0\0\xfe\xff", 4}),
            "this is UTF-32; save the table as UTF-8");
    // Without a byte-order mark, UTF-16 shows in the zero half of each ASCII character.
    std::array<std::size_t, 2> zeros{};
    const std::size_t probed = std::min<std::size_t>(start.size(), 256);
    for (std::size_t i = 0; i < probed; ++i) {
      zeros[i % 2] += start[i] == '\0' ? 1 : 0;
    }
    big_endian_ = starts_with("\xfe\xff") || (4 * zeros[0] > probed && 4 * zeros[1] < zeros[0]);
    wide_ = big_endian_ || starts_with("\xff\xfe") ||
            (4 * zeros[1] > probed && 4 * zeros[0] < zeros[1]);
    decode(start);
  }

  bool next(Line& line) {
    line.text.clear();
    line.ended = false;
    while (!line.ended && (position_ < text_.size() || refill())) {
      if (std::exchange(after_return_, false) && text_[position_] == '\n') {
        ++position_;
        continue;
      }
      const auto begin = text_.begin() + static_cast<std::ptrdiff_t>(position_);
      const auto end =
          std::find_if(begin, text_.end(), [](char c) { return c == '\n' || c == '\r'; });
      line.text.append(begin, end);
      require(line.text.size() <= longest_line,
              "a line is longer than 16 MiB, so this is not a table");
      line.ended = end != text_.end();
      after_return_ = line.ended && *end == '\r';
      position_ = end - text_.begin() + (line.ended ? 1 : 0);
    }
    line.number = ++lines_;
    if (!is_utf8(line.text)) {
      line.text = from_windows_1252(line.text);
    }
    // Files that were joined have a byte-order mark on later lines too.
    if (line.text.compare(0, 3, "\xef\xbb\xbf") == 0) {
      line.text.erase(0, 3);
    }
    return line.ended || !line.text.empty();
  }

 private:
  std::string read_block() {
    std::string block(std::size_t{1} << 16U, '\0');
    stream_->read(block.data(), static_cast<std::streamsize>(block.size()));
    require(!stream_->bad(), "reading failed");
    block.resize(stream_->gcount());
    return block;
  }

  bool refill() {
    do {
      decode(read_block());
    } while (text_.empty() && stream_->good());
    return !text_.empty();
  }

  void decode(const std::string& block) {
    position_ = 0;
    text_ = wide_ ? std::string() : block;
    for (std::size_t i = 0; wide_ && i + 1 < block.size(); i += 2) {
      const std::uint32_t unit = static_cast<unsigned char>(block[big_endian_ ? i : i + 1]) * 256U +
                                 static_cast<unsigned char>(block[big_endian_ ? i + 1 : i]);
      const std::uint32_t high = std::exchange(high_surrogate_, 0);
      if (unit >= 0xd800 && unit < 0xdc00) {
        high_surrogate_ = unit;
      } else if (unit >= 0xdc00 && unit < 0xe000) {
        append_utf8(text_, high != 0 ? 0x10000 + (high - 0xd800) * 1024 + (unit - 0xdc00) : 0xfffd);
      } else {
        append_utf8(text_, unit);
      }
    }
  }

  std::istream* stream_;
  bool wide_ = false;
  bool big_endian_ = false;
  bool after_return_ = false;
  std::uint32_t high_surrogate_ = 0;
  std::string text_;
  std::size_t position_ = 0;
  long long lines_ = 0;
};

}  // namespace ilr::detail
