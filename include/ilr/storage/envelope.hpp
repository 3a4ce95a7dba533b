#pragma once

#include <algorithm>
#include <cstdio>
#include <string>
#include <string_view>

#include "ilr/core/monomials.hpp"
#include "ilr/storage/bytes.hpp"
#include "ilr/storage/file.hpp"

/// The envelope of a saved file: a header, a body and checksums (docs/internals/file-format.md).
namespace ilr::detail {

inline constexpr std::uint32_t format_version = 9;
inline constexpr std::size_t header_size = 32;
inline constexpr std::uint64_t largest_body = std::uint64_t{1} << 35U;

struct FileKind {
  std::string_view magic;
  const char* name;
};

inline constexpr FileKind model_kind{"ILRMODEL", "model"};
inline constexpr FileKind statistics_kind{"ILRSTATS", "statistics"};

/// What a file holds, or why it cannot be used.
struct Envelope {
  std::string fault;
  int inputs = 0;
  int outputs = 0;
  std::uint64_t body_size = 0;
  std::string_view body;
  std::uint32_t version = 0;
};

inline std::string seal(const FileKind& kind, int inputs, int outputs, const std::string& body,
                        std::uint32_t version = format_version) {
  ByteWriter out{std::string(kind.magic)};
  out.number(version);
  out.integer(inputs);
  out.integer(outputs);
  out.number(static_cast<std::uint64_t>(body.size()));
  out.number(crc32(out.bytes));
  out.bytes.reserve(header_size + body.size() + 4);
  out.bytes += body;
  out.number(crc32(body));
  return std::move(out.bytes);
}

/// Checks the header alone, which is the same in every version.
inline Envelope open_header(const FileKind& kind, std::string_view bytes) {
  const auto refuse = [](std::string fault) { return Envelope{std::move(fault), 0, 0, 0, {}, 0}; };
  if (bytes.substr(0, kind.magic.size()) != kind.magic.substr(0, bytes.size())) {
    return refuse(std::string("it is not an ilr ") + kind.name + " file");
  }
  if (bytes.size() < header_size) {
    return refuse(bytes.empty() ? "it is empty" : "it is cut short, within its header");
  }
  ByteReader in(bytes.substr(kind.magic.size()));
  const auto version = in.number<std::uint32_t>();
  Envelope envelope;
  const auto inputs = in.number<std::uint32_t>();
  const auto outputs = in.number<std::uint32_t>();
  envelope.body_size = in.number<std::uint64_t>();
  if (in.number<std::uint32_t>() != crc32(bytes.substr(0, header_size - 4)) || version == 0) {
    return refuse("it is damaged: the header's checksum does not match");
  }
  if (version > format_version) {
    return refuse("it has format version " + std::to_string(version) +
                  ", from a newer ilr; this one reads up to " + std::to_string(format_version));
  }
  if (inputs < 1 || inputs > most_features || outputs < 1 || outputs > most_outputs ||
      envelope.body_size > largest_body) {
    return refuse("it claims sizes beyond the limits of 1024 inputs, 1024 outputs and 32 GiB");
  }
  envelope.version = version;
  envelope.inputs = static_cast<int>(inputs);
  envelope.outputs = static_cast<int>(outputs);
  return envelope;
}

/// What is wrong with a file of `size` bytes whose header is sound, or nothing. `inputs` and
/// `outputs` are the sizes wanted, or `Dynamic` for any. `is_whole` compares the body with its
/// checksum.
template <class IsWhole>
std::string fault_after_header(const Envelope& envelope, std::uint64_t size, int inputs,
                               int outputs, const IsWhole& is_whole) {
  const std::uint64_t claimed = header_size + envelope.body_size + 4;
  const auto arrow = [](int from, int to) {
    const auto name = [](int n) { return n == Dynamic ? "any" : std::to_string(n); };
    return name(from) + " inputs and " + name(to) + " outputs";
  };
  if (size < claimed) {
    return "it is cut short: " + std::to_string(size) + " bytes of " + std::to_string(claimed);
  }
  if (size > claimed) {
    return "it is damaged: there are bytes after its end";
  }
  if (!is_whole()) {
    return "it is damaged: the checksum does not match";
  }
  if ((inputs != Dynamic && inputs != envelope.inputs) ||
      (outputs != Dynamic && outputs != envelope.outputs)) {
    return "it has " + arrow(envelope.inputs, envelope.outputs) + ", not " + arrow(inputs, outputs);
  }
  return {};
}

/// Checks a whole file.
inline Envelope open_envelope(const FileKind& kind, std::string_view bytes, int inputs,
                              int outputs) {
  Envelope envelope = open_header(kind, bytes);
  if (envelope.fault.empty()) {
    envelope.body = bytes.substr(header_size, envelope.body_size);
    envelope.fault = fault_after_header(envelope, bytes.size(), inputs, outputs, [&] {
      return crc32(envelope.body) == load_little_endian<std::uint32_t>(&bytes[bytes.size() - 4]);
    });
  }
  return envelope;
}

/// Checks a whole file, but holds only a piece of it at a time. `read(in, envelope)` takes what it
/// needs from the start of the body. Its result means nothing unless this returns no fault.
template <class Read>
std::string read_start_of_body(const FileKind& kind, std::FILE* file, std::uint64_t size,
                               int inputs, int outputs, const Read& read) {
  const auto take = [&](std::uint64_t count) {
    std::string bytes(count, '\0');
    bytes.resize(std::fread(bytes.data(), 1, count, file));
    return bytes;
  };
  const Envelope envelope = open_header(kind, take(header_size));
  std::uint64_t left = envelope.body_size;
  std::uint32_t checksum = 0;
  const auto next_piece = [&] {
    std::string piece = take(std::min<std::uint64_t>(left, 1U << 18U));
    left = piece.empty() ? 0 : left - piece.size();
    checksum = crc32(piece, checksum);
    return piece;
  };
  ByteReader in(next_piece, left);
  const std::string fault =
      !envelope.fault.empty()
          ? envelope.fault
          : fault_after_header(envelope, size, inputs, outputs, [&] {
              read(in, envelope);
              while (!next_piece().empty()) {
              }
              const std::string end = take(4);
              return end.size() == 4 && checksum == load_little_endian<std::uint32_t>(end.data());
            });
  if (std::ferror(file) != 0) {
    return last_system_error();
  }
  return !fault.empty() || in.ok() ? fault : std::string("it is invalid: ") + in.fault();
}

/// Reads as much of a file as `open_envelope` needs: only its header if that is wrong, and never
/// more than is really there. Returns the system's reason if it cannot, or else nothing.
inline std::string read_sealed(const FileKind& kind, const File& file, std::string& bytes) {
  if (!file) {
    return last_system_error();
  }
  bytes.resize(header_size);
  bytes.resize(std::fread(bytes.data(), 1, header_size, file.get()));
  const Envelope header = open_header(kind, bytes);
  const std::uint64_t wanted = header.fault.empty() ? header_size + header.body_size + 5 : 0;
  while (bytes.size() < wanted && std::feof(file.get()) == 0 && std::ferror(file.get()) == 0) {
    const std::size_t old = bytes.size();
    bytes.resize(std::min<std::uint64_t>(wanted, 4 * old + 65536));
    bytes.resize(old + std::fread(&bytes[old], 1, bytes.size() - old, file.get()));
  }
  return std::ferror(file.get()) != 0 ? last_system_error() : std::string();
}

}  // namespace ilr::detail
