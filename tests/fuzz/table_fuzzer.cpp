#include <cstdint>
#include <cstdlib>

#include "fuzz/table_target.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (!fuzz::table_is_sound({data, data + size})) {
    std::abort();
  }
  return 0;
}
