#pragma once

#include <utility>
#include <vector>

#include "ilr/predict/predictor.hpp"

namespace ilr::detail {

struct Access {
  template <int In, int Out>
  static Predictor<In, Out> predictor(Tables model, const PredictorOptions& options) {
    return {std::move(model), options};
  }

  template <int In, int Out>
  static Prediction<In, Out> output(const Shape& shape, Want want) {
    return {shape, want};
  }

  /// The log of each row's total gate weight, in bits.
  static const std::vector<double>& supports(const BatchPrediction& batch) {
    return batch.supports_;
  }

  /// The learned state of a `Regressor`.
  template <class Regressor>
  static auto& state(Regressor& regressor) {
    return regressor.state();
  }
};

}  // namespace ilr::detail
