#include "cli/containers/unpack.hpp"

#include <algorithm>
#include <ilr/io/fields.hpp>
#include <ilr/storage/bytes.hpp>
#include <sstream>
#include <utility>

#ifdef ILR_WITH_ZLIB
#define ZLIB_CONST
#include <zlib.h>
#endif
#ifdef ILR_WITH_ZSTD
#include <zstd.h>
#include <zstd_errors.h>
#endif
#ifdef ILR_WITH_BZIP2
#include <bzlib.h>
#endif
#ifdef ILR_WITH_LZ4
#include <lz4frame.h>
#endif

namespace cli {
namespace {

constexpr std::size_t block_size = std::size_t{1} << 16U;

using Decoded = Unpacker::Step;
using Decoder = decltype(Unpacker::decode);

Decoder gzip_decoder() {
#ifdef ILR_WITH_ZLIB
  const std::shared_ptr<z_stream> state(new z_stream{}, [](z_stream* stream) {
    inflateEnd(stream);
    delete stream;
  });
  ilr::detail::require(inflateInit2(state.get(), 32 + MAX_WBITS) == Z_OK, "zlib cannot start");
  return [state](std::string_view in, char* out) {
    state->next_in = reinterpret_cast<const Bytef*>(in.data());
    state->avail_in = static_cast<uInt>(in.size());
    state->next_out = reinterpret_cast<Bytef*>(out);
    state->avail_out = block_size;
    const int result = inflate(state.get(), Z_NO_FLUSH);
    ilr::detail::require(result == Z_OK || result == Z_STREAM_END || result == Z_BUF_ERROR,
                         "its gzip data are damaged");
    const Decoded decoded{in.size() - state->avail_in, block_size - state->avail_out,
                          result == Z_STREAM_END};
    if (decoded.whole) {
      inflateReset(state.get());  // Files that were joined have several frames.
    }
    return decoded;
  };
#else
  throw ilr::Error("this build cannot read gzip; install zlib and build again, or run gunzip");
#endif
}

Decoder zstd_decoder() {
#ifdef ILR_WITH_ZSTD
  const std::shared_ptr<ZSTD_DCtx> state(ZSTD_createDCtx(), &ZSTD_freeDCtx);
  ilr::detail::require(state != nullptr, "zstd cannot start");
  // For `zstd --long`. A window's memory is touched only as bytes arrive, and those are paid for.
  ZSTD_DCtx_setParameter(state.get(), ZSTD_d_windowLogMax,
                         ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
  return [state](std::string_view in, char* out) {
    ZSTD_inBuffer from{in.data(), in.size(), 0};
    ZSTD_outBuffer to{out, block_size, 0};
    const std::size_t result = ZSTD_decompressStream(state.get(), &to, &from);
    const ZSTD_ErrorCode error = ZSTD_getErrorCode(result);
    ilr::detail::require(
        error != ZSTD_error_memory_allocation && error != ZSTD_error_frameParameter_windowTooLarge,
        "there is not enough memory for its zstd window; unpack it with zstd -d --long=31");
    ilr::detail::require(
        error != ZSTD_error_dictionary_wrong,
        "it was packed with a zstd dictionary; unpack it with zstd -d -D DICTIONARY");
    ilr::detail::require(ZSTD_isError(result) == 0, "its zstd data are damaged");
    return Decoded{from.pos, to.pos, result == 0};
  };
#else
  throw ilr::Error("this build cannot read zstd; install libzstd and build again");
#endif
}

Decoder lz4_decoder() {
#ifdef ILR_WITH_LZ4
  LZ4F_dctx* context = nullptr;
  ilr::detail::require(LZ4F_isError(LZ4F_createDecompressionContext(&context, LZ4F_VERSION)) == 0,
                       "lz4 cannot start");
  const std::shared_ptr<LZ4F_dctx> state(context, &LZ4F_freeDecompressionContext);
  return [state](std::string_view in, char* out) {
    Decoded decoded{in.size(), block_size};
    const std::size_t result =
        LZ4F_decompress(state.get(), out, &decoded.produced, in.data(), &decoded.consumed, nullptr);
    ilr::detail::require(LZ4F_isError(result) == 0, "its lz4 data are damaged");
    decoded.whole = result == 0;
    return decoded;
  };
#else
  throw ilr::Error("this build cannot read lz4; install liblz4 and build again");
#endif
}

Decoder bzip2_decoder() {
#ifdef ILR_WITH_BZIP2
  const std::shared_ptr<bz_stream> state(new bz_stream{}, [](bz_stream* stream) {
    BZ2_bzDecompressEnd(stream);
    delete stream;
  });
  return [state](std::string_view in, char* out) {
    // Files that were joined have several frames, and each needs a new start.
    ilr::detail::require(
        state->state != nullptr || BZ2_bzDecompressInit(state.get(), 0, 0) == BZ_OK,
        "bzip2 cannot start");
    // It does not write to its input.
    state->next_in = const_cast<char*>(in.data());
    state->avail_in = static_cast<unsigned>(in.size());
    state->next_out = out;
    state->avail_out = block_size;
    const int result = BZ2_bzDecompress(state.get());
    ilr::detail::require(result == BZ_OK || result == BZ_STREAM_END, "its bzip2 data are damaged");
    const Decoded decoded{in.size() - state->avail_in, block_size - state->avail_out,
                          result == BZ_STREAM_END};
    if (decoded.whole) {
      BZ2_bzDecompressEnd(state.get());
    }
    return decoded;
  };
#else
  throw ilr::Error("this build cannot read bzip2; install libbz2 and build again");
#endif
}

Decoder decoder_for(Codec codec) {
  if (codec == Codec::none) {
    return [](std::string_view in, char* out) {
      const std::size_t count = in.copy(out, block_size);
      return Decoded{count, count, true};
    };
  }
  if (codec == Codec::bzip2) {
    return bzip2_decoder();
  }
  return codec == Codec::gzip ? gzip_decoder()
                              : (codec == Codec::zstd ? zstd_decoder() : lz4_decoder());
}

class UnpackingStream : private std::streambuf, public std::istream {
 public:
  UnpackingStream(std::shared_ptr<Unpacker> unpacker, std::string start, std::istream& source,
                  Budget* budget)
      : std::istream(this),
        unpacker_(std::move(unpacker)),
        in_(std::move(start)),
        source_(&source),
        budget_(budget) {
    // Otherwise the stream would swallow the reason.
    exceptions(std::ios::badbit);
  }

 private:
  std::streambuf::int_type underflow() override {
    Unpacker& unpacker = *unpacker_;
    while (true) {
      if (used_ == in_.size()) {
        refill();
      }
      if (in_.empty() && unpacker.whole) {
        return std::char_traits<char>::eof();
      }
      if (unpacker.packed && unpacker.whole && in_[used_] == '\0') {
        // Tools that write whole blocks pad the last frame with zeros. No frame starts with one.
        used_ = std::min(in_.find_first_not_of('\0', used_), in_.size());
        continue;
      }
      const Decoded decoded = unpacker.decode(std::string_view(in_).substr(used_), out_.data());
      used_ += decoded.consumed;
      unpacker.whole = decoded.whole;
      if (decoded.produced > 0) {
        if (unpacker.packed && budget_ != nullptr) {
          budget_->spend(static_cast<double>(decoded.produced));
        }
        setg(out_.data(), out_.data(), out_.data() + decoded.produced);
        return std::char_traits<char>::to_int_type(out_[0]);
      }
      if (decoded.consumed == 0 && !unpacker.whole) {
        ilr::detail::require(unpacker.may_be_cut, "its packed data are cut short");
        return std::char_traits<char>::eof();
      }
    }
  }

  void refill() {
    in_ = read_up_to(*source_, block_size);
    used_ = 0;
    seen_ += in_.size();
    if (budget_ != nullptr) {
      budget_->saw(seen_);
    }
  }

  std::shared_ptr<Unpacker> unpacker_;
  std::string in_;
  std::string out_ = std::string(block_size, '\0');
  std::size_t used_ = 0;
  std::uint64_t seen_ = 0;
  std::istream* source_;
  Budget* budget_;
};

}  // namespace

Codec codec_of(std::string_view bytes) {
  using ilr::detail::starts_with;
  if (starts_with(bytes, "\x1f\x8b")) {
    return Codec::gzip;
  }
  if (starts_with(bytes, "BZh") && bytes.size() > 4 && starts_with(bytes.substr(4), "1AY&SY")) {
    return Codec::bzip2;
  }
  // Both zstd and lz4 may start with frames that are to be skipped, as pzstd's files do.
  bool skipped = false;
  while (bytes.size() >= 8 && (bytes[0] & 0xf0) == 0x50 && bytes.substr(1, 3) == "\x2a\x4d\x18") {
    const std::uint64_t size = ilr::detail::load_little_endian<std::uint32_t>(&bytes[4]);
    bytes.remove_prefix(std::min<std::uint64_t>(8 + size, bytes.size()));
    skipped = true;
  }
  if (starts_with(bytes, "\x04\x22\x4d\x18")) {
    return Codec::lz4;
  }
  return skipped || starts_with(bytes, "\x28\xb5\x2f\xfd") ? Codec::zstd : Codec::none;
}

Unpacker::Unpacker(Codec codec) : decode(decoder_for(codec)), packed(codec != Codec::none) {}

std::unique_ptr<std::istream> unpacking(std::shared_ptr<Unpacker> unpacker, std::string start,
                                        std::istream& source, Budget* budget) {
  return std::make_unique<UnpackingStream>(std::move(unpacker), std::move(start), source, budget);
}

std::string unpacked(Codec codec, std::string_view bytes, Budget& budget, bool may_be_cut) {
  const auto unpacker = std::make_shared<Unpacker>(codec);
  unpacker->may_be_cut = may_be_cut;
  std::istringstream nothing;
  UnpackingStream stream(unpacker, std::string(bytes), nothing, &budget);
  std::streambuf& buffer = *stream.rdbuf();
  std::string result;
  while (buffer.sgetc() != std::char_traits<char>::eof()) {
    result += read_up_to(stream, buffer.in_avail());
    ilr::detail::require(result.size() <= largest_piece,
                         "a part of it unpacks to over 256 MiB, which is the limit");
  }
  return result;
}

std::string read_up_to(std::istream& stream, std::uint64_t count) {
  std::string bytes;
  while (bytes.size() < count && stream) {
    const std::size_t before = bytes.size();
    bytes.resize(before + std::min<std::uint64_t>(count - before, std::max(before, block_size)));
    stream.read(&bytes[before], static_cast<std::streamsize>(bytes.size() - before));
    bytes.resize(before + stream.gcount());
  }
  ilr::detail::require(!stream.bad(), "reading failed");
  return bytes;
}

}  // namespace cli
