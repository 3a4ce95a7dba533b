#pragma once

#include <string>
#include <string_view>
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

  /// As `Regressor::predictor`, in time that depends on what it has learned since the last call.
  /// `LiveTables` says who may destroy the result.
  template <template <int, int> class Regressor, int In, int Out>
  static Predictor<In, Out> live_predictor(Regressor<In, Out>& regressor,
                                           const PredictorOptions& options) {
    return {regressor.live_tables(), options};
  }

  /// Precondition: the predictor is not empty.
  template <int In, int Out>
  static const Tables& tables(const Predictor<In, Out>& predictor) {
    return *predictor.model_;
  }

  /// The bytes of a `Regressor`'s file.
  template <class Regressor>
  static std::string encoded(const Regressor& regressor) {
    return regressor.encoded();
  }

  template <class Regressor>
  static Regressor decoded(std::string_view bytes) {
    return Regressor::decoded(bytes);
  }

  /// The learned state of a `Regressor`.
  template <class Regressor>
  static auto& state(Regressor& regressor) {
    return regressor.state();
  }
};

}  // namespace ilr::detail
