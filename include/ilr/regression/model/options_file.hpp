#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "ilr/predict/arm_file.hpp"
#include "ilr/regression/options.hpp"

/// The options in a model file (docs/internals/file-format.md).
namespace ilr::detail {

inline void write_chain(ByteWriter& out, const Chain& chain) {
  for (const Link& link : chain.links()) {
    out.integer(static_cast<int>(link.type));
    out.numbers(link.rotation);
    out.numbers(link.origin);
    out.numbers(link.axis);
    out.number(link.mass);
    out.numbers(link.centre_of_mass);
    out.numbers(link.inertia);
  }
  out.numbers(chain.gravity());
}

/// Gives nothing after a fault in the bytes, and throws if they hold no valid chain.
template <class Lazy = void>
inline std::optional<Chain> read_chain(ByteReader& in, int joints) {
  std::vector<Link> links(joints);
  for (Link& link : links) {
    link = {static_cast<JointType>(in.integer(0, 1)),
            read_fixed<Matrix3>(in),
            read_fixed<Vector3>(in),
            read_fixed<Vector3>(in),
            in.real(),
            read_fixed<Vector3>(in),
            read_fixed<Matrix3>(in)};
  }
  const auto gravity = read_fixed<Vector3>(in);
  return in.ok() ? std::optional(Chain(links, gravity)) : std::nullopt;
}

inline void write_options(ByteWriter& out, const RegressorOptions& options) {
  out.integer(options.max_components);
  out.integer(options.fallback ? 1 + static_cast<int>(*options.fallback) : 0);
  out.number(options.memory);
  out.number(options.seed);
  out.integer(static_cast<int>(options.structure));
  out.integer(options.chain ? options.chain->joints() : 0);
  if (options.chain) {
    write_chain(out, *options.chain);
  }
}

template <class Lazy = void>
inline RegressorOptions read_options(ByteReader& in, std::uint32_t version) {
  RegressorOptions options;
  options.max_components = in.integer(0, most_components);
  if (const int fallback = in.integer(0, 3); fallback > 0) {
    options.fallback = static_cast<Fallback>(fallback - 1);
  }
  options.memory = in.real(0);
  options.seed = in.number<std::uint64_t>();
  if (version >= 2) {
    options.structure = static_cast<Structure>(in.integer(0, 2));
    if (const int joints = in.integer(0, most_joints); joints > 0) {
      options.chain = read_chain(in, joints);
    }
  }
  return options;
}

}  // namespace ilr::detail
