#pragma once

#include <algorithm>
#include <mutex>

#include "ilr/mixture/options.hpp"

namespace ilr::detail {

/// Reports the progress of work that several threads share, one call at a time.
class ProgressMeter {
 public:
  explicit ProgressMeter(const ProgressCallback& callback) : callback_(callback) {}

  /// Counts a further share of the work as done. Throws `Cancelled` if the callback says so.
  void advance(double share, double bound, int components) {
    const std::lock_guard<std::mutex> lock(mutex_);
    done_ = std::min(done_ + share, 1.0);
    cancelled_ = cancelled_ || (callback_ && !callback_({done_, bound, components}));
    if (cancelled_) {
      throw Cancelled();
    }
  }

 private:
  const ProgressCallback& callback_;
  std::mutex mutex_;
  double done_ = 0;
  bool cancelled_ = false;
};

}  // namespace ilr::detail
