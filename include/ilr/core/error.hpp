#pragma once

#include <stdexcept>
#include <string>

#include "ilr/core/compiled.hpp"

namespace ilr {

/// What every set-up call throws. The message names the cause.
class ILR_EXPORT Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Thrown when a progress callback returns false. The model stays as it was.
class ILR_EXPORT Cancelled : public Error {
 public:
  Cancelled() : Error("cancelled by the progress callback") {}
};

#if defined(__cpp_exceptions) || defined(_CPPUNWIND)
#define ILR_HAS_EXCEPTIONS 1
namespace detail {

inline void require(bool condition, const char* message) {
  if (!condition) {
    throw Error(message);
  }
}

inline void require_size(const char* what, long long actual, long long expected) {
  if (actual != expected) {
    throw Error(std::string(what) + ": expected " + std::to_string(expected) + ", got " +
                std::to_string(actual));
  }
}

}  // namespace detail
#endif

}  // namespace ilr
