#pragma once

#include <atomic>
#include <boost/lockfree/spsc_queue.hpp>
#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <exception>
#include <functional>
#include <future>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

#include "ilr/core/aligned_vector.hpp"
#include "ilr/core/background.hpp"
#include "ilr/core/triple_buffer.hpp"
#include "ilr/regression/regressor.hpp"

namespace ilr {

/// For an `OnlineLearner`.
struct OnlineOptions {
  /// How many samples may wait for the learner.
  int queue_capacity = 16384;
  /// The pause between rounds of learning and publishing, while the learner keeps up.
  std::chrono::milliseconds period{50};
  PredictorOptions predictor;  ///< For the predictors that it publishes.
  /// Called on the learner's thread before it learns anything, as to choose its cores. The thread
  /// has normal scheduling by then. The constructor waits for it, and throws what it throws.
  std::function<void()> on_start = nullptr;
};

/// Learns on a background thread, beside a real-time loop.
///
/// One control thread calls `observe`, `step`, `predict` and `gravity`, which take bounded time and
/// never allocate, free, lock or wait. The other calls are for any thread, and only `pause`,
/// `resume`, `refusing` and the counters are real-time.
template <int In = Dynamic, int Out = Dynamic>
class OnlineLearner {
 public:
  /// What `make_output` gives.
  using Output = Prediction<In, Out>;

  /// Starts the thread. `model` may be empty, but its sizes must be known. Learning follows its
  /// options, and takes one core.
  explicit OnlineLearner(Regressor<In, Out> model, const OnlineOptions& options = {})
      : options_(options),
        shape_(checked_shape(model, options)),
        width_(shape_.inputs + shape_.outputs),
        sample_(width_),
        queue_(options.queue_capacity * width_),
        threads_(model.options().threads),
        model_(std::move(model)) {
    set_threads(model_, 1);
    touch_queue();
    publish();
    start();
  }

  OnlineLearner(const OnlineLearner&) = delete;
  OnlineLearner& operator=(const OnlineLearner&) = delete;

  /// Stops the thread. Samples still in the queue are lost: call `snapshot` first to keep them.
  ~OnlineLearner() {
    {
      const std::lock_guard<std::mutex> lock(mutex_);
      stopping_ = true;
    }
    wake_.notify_one();
    thread_.join();
  }

  /// Allocates all that `predict` needs, however the model grows.
  [[nodiscard]] Output make_output(Want want = Want::stddev) const {
    return detail::Access::output<In, Out>(shape_, want);
  }

  /// Hands over one sample. With any status but `ok`, the model never sees it.
  template <class X, class Y>
  Status observe(const Eigen::DenseBase<X>& x, const Eigen::DenseBase<Y>& y) noexcept {
    if (paused_) {
      return Status::paused;
    }
    Status status = detail::read_vector(x, shape_.inputs, sample_.data());
    if (status == Status::ok) {
      status = detail::read_vector(y, shape_.outputs, sample_.data() + shape_.inputs);
    }
    if (status != Status::ok) {
      return status;
    }
    if (!std::all_of(sample_.begin(), sample_.end(), detail::is_learnable)) {
      return Status::out_of_range;
    }
    if (queue_.write_available() < width_) {
      ++dropped_;
      return Status::queue_full;
    }
    queue_.push(sample_.data(), width_);
    return Status::ok;
  }

  /// Makes `observe` refuse samples until `resume`, as during a contact. Those that it has taken
  /// are still learned.
  void pause() noexcept { paused_ = true; }
  /// Ends a `pause()`.
  void resume() noexcept { paused_ = false; }

  /// As `Predictor::step`, from the newest published model.
  template <class X>
  [[nodiscard]] Status step(const Eigen::DenseBase<X>& x, Output& out) noexcept {
    return published_.newest().step(x, out);
  }

  /// Predicts from the newest published model.
  template <class X>
  [[nodiscard]] Status predict(const Eigen::DenseBase<X>& x, Output& out) noexcept {
    return published_.newest().predict(x, out);
  }

  /// As `Predictor::gravity`, from the newest published model.
  template <class Q>
  [[nodiscard]] Status gravity(const Eigen::DenseBase<Q>& q, Output& out) noexcept {
    return published_.newest().gravity(q, out);
  }

  /// Samples in the newest published model. It falls if some of them are refused later.
  [[nodiscard]] std::size_t learned() const noexcept { return learned_; }
  /// Samples lost to a full queue, left out by an update, or in a round that failed.
  [[nodiscard]] std::size_t dropped() const noexcept { return dropped_; }
  /// Whether it learns nothing, since no change of the arm explains the latest torques. A sensor
  /// may have failed: the `refused_joints()` of a `snapshot()` say which.
  [[nodiscard]] bool refusing() const noexcept { return refusing_; }

  /// Learns and publishes every sample observed so far, on this thread. Throws what a round of
  /// learning has thrown since the last call, if any has.
  void flush() {
    const std::lock_guard<std::mutex> lock(mutex_);
    catch_up();
  }

  /// A copy of the model with every sample observed so far, as for saving. It throws as `flush`
  /// does, and a second call then gives the model.
  [[nodiscard]] Regressor<In, Out> snapshot() {
    const std::lock_guard<std::mutex> lock(mutex_);
    catch_up();
    Regressor<In, Out> copy = model_;
    set_threads(copy, threads_);
    return copy;
  }

 private:
  friend struct detail::Access;

  static detail::Shape checked_shape(const Regressor<In, Out>& model,
                                     const OnlineOptions& options) {
    detail::require(options.queue_capacity >= 1, "queue_capacity must be at least 1");
    detail::require(options.period.count() >= 1, "the period must be at least 1 ms");
    const char* const fault = detail::fault_in(options.predictor);
    detail::require(fault == nullptr, fault);
    return detail::Access::learner(model).largest_shape();
  }

  static void set_threads(Regressor<In, Out>& model, int threads) {
    RegressorOptions options = model.options();
    options.threads = threads;
    model.set_options(std::move(options));
  }

  /// Writes to all of the ring, so that the control thread takes no page fault in it.
  void touch_queue() {
    for (int sample = 0; sample <= options_.queue_capacity; ++sample) {
      queue_.push(sample_.data(), width_);
      queue_.pop(sample_.data(), width_);
    }
  }

  void start() {
    std::promise<std::exception_ptr> started;
    std::future<std::exception_ptr> result = started.get_future();
    thread_ = std::thread([this, started = std::move(started)]() mutable {
      detail::become_background_thread();
      try {
        if (options_.on_start) {
          options_.on_start();
        }
      } catch (...) {
        return started.set_value(std::current_exception());
      }
      started.set_value(nullptr);
      run();
    });
    if (const std::exception_ptr failure = result.get()) {
      thread_.join();
      std::rethrow_exception(failure);
    }
  }

  /// The caller holds the mutex.
  void catch_up() {
    learn();
    if (failure_) {
      std::rethrow_exception(std::exchange(failure_, nullptr));
    }
  }

  void publish() {
    if (model_.components() > 0) {
      published_.publish(detail::Access::live_predictor(model_, options_.predictor));
    }
  }

  /// One round: all that is in the queue. The caller holds the mutex.
  void learn() noexcept {
    const std::size_t count = queue_.read_available() / width_;
    try {
      if (count > 0) {
        RowMatrix rows(count, width_);
        queue_.pop(rows.data(), count * width_);
        const std::size_t left_out = detail::Access::learner(model_).update(
            {std::move(rows), shape_.inputs}, detail::Source::loop);
        publish();
        learned_ += count - left_out;
        dropped_ += left_out;
        refusing_ = !model_.refused_joints().empty();
      }
    } catch (...) {
      failure_ = std::current_exception();
      dropped_ += count;
    }
  }

  /// The control thread never signals, since that could block it, so this polls.
  void run() {
    std::unique_lock<std::mutex> lock(mutex_);
    while (!stopping_) {
      const bool behind = 4 * queue_.read_available() > options_.queue_capacity * width_;
      const auto pause = behind ? std::chrono::milliseconds(1) : options_.period;
      if (!wake_.wait_for(lock, pause, [this] { return stopping_; })) {
        learn();
      }
    }
  }

  static_assert(std::atomic<std::size_t>::is_always_lock_free);

  const OnlineOptions options_;
  const detail::Shape shape_;
  const std::size_t width_;
  std::vector<double> sample_;  ///< The control thread's.
  // With the default allocator, Boost 1.74 draws a deprecation warning from libc++.
  boost::lockfree::spsc_queue<double,
                              boost::lockfree::allocator<detail::CacheLineAllocator<double>>>
      queue_;
  const int threads_;  ///< The model's own option.
  std::atomic<bool> paused_{false};
  detail::TripleBuffer<Predictor<In, Out>> published_;
  std::atomic<std::size_t> learned_{0};
  std::atomic<std::size_t> dropped_{0};
  std::atomic<bool> refusing_{false};

  std::mutex mutex_;  ///< Guards what follows, and the learner's ends of the queue and the buffer.
  Regressor<In, Out> model_;
  std::exception_ptr failure_;
  bool stopping_ = false;
  std::condition_variable wake_;
  std::thread thread_;
};

}  // namespace ilr
