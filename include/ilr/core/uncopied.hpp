#pragma once

namespace ilr::detail {

/// A cache within a value: a copy of it starts empty.
template <class Cache>
struct Uncopied : Cache {
  Uncopied() = default;
  Uncopied(const Uncopied& /*other*/) : Cache() {}
  Uncopied(Uncopied&&) noexcept = default;
  // NOLINTNEXTLINE(cert-oop54-cpp,bugprone-unhandled-self-assignment): it reads nothing of the
  // other.
  Uncopied& operator=(const Uncopied& /*other*/) {
    *this = Uncopied();
    return *this;
  }
  Uncopied& operator=(Uncopied&&) noexcept = default;
  ~Uncopied() = default;
};

}  // namespace ilr::detail
