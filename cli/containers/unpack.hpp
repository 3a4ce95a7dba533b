#pragma once

#include <functional>
#include <istream>
#include <memory>
#include <string>
#include <string_view>

#include "cli/containers/budget.hpp"

namespace cli {

enum class Codec { none, gzip, zstd, lz4, bzip2 };

/// By the first bytes. `gzip` also unpacks zlib's own form, but this does not tell that.
Codec codec_of(std::string_view bytes);

/// A codec at work, which may go on from one stream into the next.
struct Unpacker {
  struct Step {
    std::size_t consumed = 0;
    std::size_t produced = 0;
    bool whole = false;  ///< A frame ended here.
  };

  /// Throws if this build lacks the codec.
  explicit Unpacker(Codec codec);

  /// Unpacks some of its first argument into a block.
  std::function<Step(std::string_view, char*)> decode;
  bool packed;
  bool may_be_cut = false;  ///< Whether a frame without an end is no error.
  bool whole = false;       ///< Whether the bytes so far end with a frame.
};

/// A stream of `start` and then the rest of `source`, unpacked. Reading it throws `ilr::Error` on
/// damage. The arguments must outlive it. `budget` is null for bytes that have been paid for.
std::unique_ptr<std::istream> unpacking(std::shared_ptr<Unpacker> unpacker, std::string start,
                                        std::istream& source, Budget* budget);

/// All of `bytes`, unpacked, up to `largest_piece`. With `may_be_cut`, as much as there is.
std::string unpacked(Codec codec, std::string_view bytes, Budget& budget, bool may_be_cut = false);

/// Up to `count` bytes. Memory grows only as they arrive, so a false count costs nothing.
std::string read_up_to(std::istream& stream, std::uint64_t count);

}  // namespace cli
