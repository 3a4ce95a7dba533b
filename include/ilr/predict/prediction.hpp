#pragma once

#include <array>
#include <vector>

#include "ilr/core/status.hpp"
#include "ilr/core/types.hpp"
#include "ilr/predict/workspace.hpp"

namespace ilr {

/// What a prediction computes besides the mean, the familiarity and the trust. Combine with `|`.
enum class Want : unsigned {
  mean = 0,
  stddev = 1,
  covariance = 2,
  mode = 4,
  jacobian = 8,
  activations = 16,
};

/// Asks for both.
constexpr Want operator|(Want a, Want b) noexcept {
  return static_cast<Want>(static_cast<unsigned>(a) | static_cast<unsigned>(b));
}

template <int In, int Out>
class Predictor;

namespace detail {

constexpr bool wants(Want set, Want any_of) noexcept {
  return (static_cast<unsigned>(set) & static_cast<unsigned>(any_of)) != 0;
}

/// Lets the library's other layers, and its tests, reach private parts.
struct Access;

}  // namespace detail

/// The results of one query, and all the memory that a query needs. Each thread needs its own, from
/// `Predictor::make_output`. A call that fails leaves the results as they were, and those that were
/// not asked for stay zero.
template <int In, int Out>
class Prediction {
 public:
  Prediction() : Prediction({std::max(In, 0), std::max(Out, 0), 0, 0}, Want::mean) {}

  Vector<Out> mean;  ///< For an arm, the torque.
  /// From 0 to 1: the share of the log's own new motion that the model knew less well than this
  /// query. Under about 0.001, the query is unlike anything in the log.
  double familiarity = 0;
  /// From 0 to 1: how much of the mean a controller should apply. It is 1 where the query is
  /// familiar, and also wherever the log has pinned down an arm's physics.
  double trust = 0;
  Vector<Out> stddev;           ///< Of a measured target, so with its noise.
  Matrix<Out, Out> covariance;  ///< Of the same, between the outputs.
  /// The mean of the heaviest expert, for targets that jump or have several values.
  Vector<Out> mode;
  /// ∂ mean / ∂ input.
  Matrix<Out, In> jacobian;
  /// The weight of each component. Entry 0 is the prior, which takes over far from the data.
  Vector<Dynamic> activations;
  /// From `Predictor::log_density`: of the whole target, and of each output by itself.
  double log_density = 0;
  Vector<Out> marginal_log_density;  ///< See `log_density`.

  /// Forgets the motion so far, so that the next `Predictor::step` begins a new one. It is
  /// real-time.
  void restart() noexcept { travels_[latest_].started = false; }

 private:
  friend class Predictor<In, Out>;
  friend struct detail::Access;

  Prediction(const detail::Shape& shape, Want want) : want_(want), query_(shape), blend_(shape) {
    mean.setZero(shape.outputs);
    stddev = mode = marginal_log_density = mean;
    covariance.setZero(shape.outputs, shape.outputs);
    jacobian.setZero(shape.outputs, shape.inputs);
    activations.setZero(detail::wants(want, Want::activations) ? shape.components : 0);
  }

  [[nodiscard]] bool can_hold(const detail::Shape& shape) const noexcept {
    const Index d = shape.outputs;
    return detail::can_hold(query_, blend_, shape) && mean.size() == d && stddev.size() == d &&
           mode.size() == d && marginal_log_density.size() == d && covariance.size() == d * d &&
           jacobian.size() == d * shape.inputs &&
           (!detail::wants(want_, Want::activations) || activations.size() >= shape.components);
  }

  Want want_;
  detail::QueryMemory query_;
  detail::BlendMemory blend_;
  /// The motion so far, and room for its next step, which counts only once that has succeeded.
  std::array<detail::Travel, 2> travels_{};
  int latest_ = 0;
};

/// The results of a batch of queries, one a row, and all the memory that the batch needs. It comes
/// from `Predictor::make_batch_output`. A row that fails keeps the results that it had.
class BatchPrediction {
 public:
  RowMatrix mean;               ///< As in `Prediction`.
  RowMatrix stddev;             ///< No columns unless asked for.
  RowMatrix jacobian;           ///< Likewise. Each row holds a Jacobian by columns.
  Vector<Dynamic> familiarity;  ///< As in `Prediction`.
  Vector<Dynamic> trust;        ///< As in `Prediction`.
  std::vector<Status> status;   ///< Of each row.

 private:
  template <int, int>
  friend class Predictor;
  friend struct detail::Access;

  /// One thread's memory.
  struct Lane {
    std::vector<detail::QueryMemory> queries;
    detail::BlendMemory blend;
  };

  [[nodiscard]] bool can_hold(const detail::Shape& shape, Index rows) const noexcept {
    const auto fits = [&](const RowMatrix& part, Index columns) {
      return part.rows() >= rows && (part.cols() == 0 || part.cols() == columns);
    };
    return !lanes_.empty() && detail::can_hold(lanes_[0].queries[0], lanes_[0].blend, shape) &&
           mean.cols() > 0 && fits(mean, shape.outputs) && fits(stddev, shape.outputs) &&
           fits(jacobian, Index{shape.outputs} * shape.inputs) && familiarity.size() >= rows &&
           trust.size() >= rows && detail::size_of(status) >= rows &&
           detail::size_of(supports_) >= rows;
  }

  std::vector<double> supports_;
  std::vector<Lane> lanes_;
};

}  // namespace ilr
