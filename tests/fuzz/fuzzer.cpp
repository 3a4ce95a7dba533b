// One program for all targets. ILR_FUZZ_TARGET chooses among them.

#include <cstdint>
#include <cstdlib>
#include <map>

#include "fuzz/model_target.hpp"
#include "fuzz/recording_targets.hpp"
#include "fuzz/signal_target.hpp"
#include "fuzz/table_target.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const char* const name = std::getenv("ILR_FUZZ_TARGET");
  static const auto is_sound =
      std::map<std::string, bool (*)(const std::string&)>{
          {"table", fuzz::table_is_sound},         {"model", fuzz::model_is_sound},
          {"recording", fuzz::recording_is_sound}, {"npy", fuzz::npy_is_sound},
          {"mcap", fuzz::mcap_is_sound},           {"ros1", fuzz::ros1_is_sound},
          {"json", fuzz::json_is_sound},           {"repair", fuzz::repair_is_sound}}
          .at(name != nullptr ? name : "");
  if (!is_sound({data, data + size})) {
    std::abort();
  }
  return 0;
}
