#pragma once

#include <ilr/predict.hpp>
#include <ilr/predict/access.hpp>
#include <string>
#include <string_view>
#include <variant>

#include "arrays.hpp"

namespace bindings {

/// A `Predictor` of any sizes. Those of common arms get the faster code for fixed sizes.
class AnyPredictor {
 public:
  explicit AnyPredictor(const ilr::detail::Tables& model);
  /// From the bytes of a model file, with or without its learner.
  static AnyPredictor decoded(std::string_view bytes);

  [[nodiscard]] const ilr::detail::Tables& tables() const;
  /// Throws if a row cannot be predicted.
  [[nodiscard]] ilr::BatchPrediction predict(const Table& x, ilr::Want want, int threads) const;
  void save(const std::string& path) const;

 private:
  std::variant<ilr::Predictor<>, ilr::Predictor<12, 4>, ilr::Predictor<18, 6>,
               ilr::Predictor<21, 7>>
      predictor_;
};

}  // namespace bindings
