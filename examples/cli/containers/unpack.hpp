#pragma once

#include <istream>
#include <memory>
#include <string>
#include <string_view>

#include "cli/containers/budget.hpp"

namespace cli {

enum class Codec { none, gzip, zstd, lz4 };

/// By the first bytes.
Codec codec_of(std::string_view bytes);

/// Bytes that end before their packed form says they should.
class CutShort : public ilr::Error {
 public:
  using ilr::Error::Error;
};

/// A stream of `start` and then the rest of `source`, unpacked. Reading it throws `ilr::Error` on
/// damage. `source` and `budget` must outlive it. Throws if this build lacks the codec.
std::unique_ptr<std::istream> unpacking(Codec codec, std::string start, std::istream& source,
                                        Budget& budget);

/// All of `bytes`, unpacked, up to `largest_piece`. With `may_be_cut`, as much as there is.
std::string unpacked(Codec codec, std::string_view bytes, Budget& budget, bool may_be_cut = false);

/// Up to `count` bytes. Memory grows only as they arrive, so a false count costs nothing.
std::string read_up_to(std::istream& stream, std::uint64_t count);

}  // namespace cli
