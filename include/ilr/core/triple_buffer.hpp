#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <utility>

namespace ilr::detail {

/// Passes the newest value from one writer to one reader. Neither ever waits, and only the writer
/// makes or destroys values.
template <class Value>
class TripleBuffer {
 public:
  void publish(Value value) {
    slots_[back_] = std::move(value);
    back_ = middle_.exchange(back_ | fresh, std::memory_order_acq_rel) & ~fresh;
  }

  /// The value stays valid until the next call.
  const Value& newest() noexcept {
    if ((middle_.load(std::memory_order_relaxed) & fresh) != 0) {
      front_ = middle_.exchange(front_, std::memory_order_acq_rel) & ~fresh;
      ++taken_;
    }
    return slots_[front_];
  }

  /// For the reader: how often `newest` has given another value.
  [[nodiscard]] std::size_t taken() const noexcept { return taken_; }

 private:
  static constexpr unsigned fresh = 4;
  static_assert(std::atomic<unsigned>::is_always_lock_free);

  std::array<Value, 3> slots_{};
  unsigned front_ = 0;
  std::size_t taken_ = 0;
  std::atomic<unsigned> middle_{1};
  unsigned back_ = 2;
};

}  // namespace ilr::detail
