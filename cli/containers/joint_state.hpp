#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace cli {

/// `sensor_msgs/msg/JointState`.
struct JointState {
  std::int64_t stamp = 0;  ///< In nanoseconds.
  std::vector<std::string> names;
  std::array<std::vector<double>, 3> values;  ///< Positions, velocities, efforts.
};

/// Returns false if the bytes are no such message in CDR. Throws if this build lacks Fast CDR.
bool decode(std::string_view bytes, JointState& message);

/// The name of a message's encoding, if that is a valid one which `decode` does not read. Or null.
const char* other_encoding_of(std::string_view bytes);

}  // namespace cli
