#include "cli/containers/joint_state.hpp"

#include "cli/containers/budget.hpp"

#ifdef ILR_WITH_FASTCDR
#include <fastcdr/Cdr.h>
#include <fastcdr/exceptions/Exception.h>
#endif

namespace cli {

const char* other_encoding_of(std::string_view bytes) {
  // The first two bytes name the encoding, and their lowest bit the byte order. XTypes gives XCDR2
  // the numbers from 6, which is what is sent, and in another table those from 16.
  const int kind =
      bytes.size() >= 4 && bytes[0] == 0 ? static_cast<unsigned char>(bytes[1]) & ~1U : 0;
  if ((kind >= 6 && kind <= 10) || (kind >= 16 && kind <= 20)) {
    return "XCDR2";
  }
  return kind == 2 ? "a CDR parameter list" : nullptr;
}

#ifdef ILR_WITH_FASTCDR
bool decode(std::string_view bytes, JointState& message) {
  namespace cdr = eprosima::fastcdr;
  if (other_encoding_of(bytes) != nullptr) {
    return false;
  }
  // A reader does not write to its buffer.
  cdr::FastBuffer buffer(const_cast<char*>(bytes.data()), bytes.size());
#if __has_include(<fastcdr/CdrEncoding.hpp>)
  cdr::Cdr reader(buffer, cdr::Cdr::DEFAULT_ENDIAN, cdr::CdrVersion::XCDRv1);
#else
  cdr::Cdr reader(buffer, cdr::Cdr::DEFAULT_ENDIAN, cdr::Cdr::DDS_CDR);
#endif
  // Fast CDR would allocate whatever a length claims.
  const auto read_list = [&](auto& list) {
    std::uint32_t length = 0;
    reader >> length;
    list.resize(length <= longest_list ? length : 0);
    for (auto& item : list) {
      reader >> item;
    }
    return length == list.size();
  };
  try {
    std::int32_t seconds = 0;
    std::uint32_t nanoseconds = 0;
    std::string frame;
    reader.read_encapsulation();
    reader >> seconds >> nanoseconds >> frame;
    message.stamp = std::int64_t{seconds} * 1000000000 + nanoseconds;
    return read_list(message.names) && read_list(message.values[0]) &&
           read_list(message.values[1]) && read_list(message.values[2]);
  } catch (const cdr::exception::Exception&) {
    return false;
  }
}
#else
bool decode(std::string_view /*bytes*/, JointState& /*message*/) {
  throw ilr::Error("this build cannot read ROS 2 messages; install Fast CDR and build again");
}
#endif

}  // namespace cli
