#pragma once

#include <utility>
#include <vector>

#include "ilr/predict/predictor.hpp"

namespace ilr::detail {

struct Access {
  template <int In = Dynamic, int Out = Dynamic>
  static Predictor<In, Out> predictor(Tables model, const PredictorOptions& options = {}) {
    return {std::move(model), options};
  }

  /// Precondition: the model has these sizes.
  template <int In, int Out>
  static Predictor<In, Out> resized(const Predictor<>& any) {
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
