#pragma once

#include <string>
#include <utility>
#include <vector>

#include "ilr/predict/predictor.hpp"

namespace ilr::detail {

struct Access {
  template <int In = Dynamic, int Out = Dynamic>
  static Predictor<In, Out> predictor(Tables model, const PredictorOptions& options = {}) {
    return {std::move(model), options};
  }

  template <int In, int Out>
  static std::string load(Predictor<In, Out>& predictor, const std::string& path,
                          const PredictorOptions& options) {
    return predictor.load(path, options);
  }

  /// Precondition: the model has these sizes.
  template <int In, int Out, int OtherIn, int OtherOut>
  static Predictor<In, Out> resized(const Predictor<OtherIn, OtherOut>& any) {
    Predictor<In, Out> sized;
    sized.model_ = any.model_;
    sized.window_ = any.window_;
    sized.kernel_ = any.kernel_;
    return sized;
  }

  template <int In, int Out>
  static Prediction<In, Out> output(const Shape& shape, Want want) {
    return {shape, want};
  }

  /// As the predictor's own calls, with friction states: a `StateRow` or null, and a table of them
  /// that may be empty.
  template <int In, int Out, class Row>
  static Status log_density(const Predictor<In, Out>& predictor, const Row& x, const Row& y,
                            const double* states, Prediction<In, Out>& out) {
    return predictor.log_density_with(states, x, y, out);
  }
  template <int In, int Out, class X>
  static Status predict_batch(const Predictor<In, Out>& predictor, const Eigen::DenseBase<X>& x,
                              const RowMatrix& states, BatchPrediction& out) {
    return predictor.predict_batch_with(&states, x, out);
  }

  /// What `step` remembers.
  template <int In, int Out>
  static const Travel& travel(const Prediction<In, Out>& out) noexcept {
    return out.travels_[out.latest_];
  }

  /// The log of each row's total gate weight, in bits.
  static const std::vector<double>& supports(const BatchPrediction& batch) {
    return batch.supports_;
  }

  /// From `Learner::live_tables`.
  template <template <int, int> class Regressor, int In, int Out>
  static Predictor<In, Out> live_predictor(Regressor<In, Out>& regressor,
                                           const PredictorOptions& options) {
    return {regressor.learner_.live_tables(), options};
  }

  /// Precondition: the predictor is not empty.
  template <int In, int Out>
  static const Tables& tables(const Predictor<In, Out>& predictor) {
    return *predictor.model_;
  }

  /// The `TripleBuffer` of an `OnlineLearner`, for its control thread.
  template <class Online>
  static auto& published(Online& learner) noexcept {
    return learner.published_;
  }
  template <class Online>
  static int inputs(const Online& learner) {
    return learner.shape_.inputs;
  }

  template <class Regressor>
  static auto& learner(Regressor& regressor) {
    return regressor.learner_;
  }

  /// The learned state of a `Regressor`.
  template <class Regressor>
  static auto& state(Regressor& regressor) {
    return regressor.learner_.state();
  }
};

}  // namespace ilr::detail
