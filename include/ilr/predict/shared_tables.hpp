#pragma once

#include <algorithm>
#include <vector>

#include "ilr/core/aligned_vector.hpp"
#include "ilr/kernels/query.hpp"
#include "ilr/predict/frozen_model.hpp"

namespace ilr::detail {

static_assert(SharedLayout::most_factors == Trend::most_factors);

/// A model's scaling, rotation, linear parts and trend, laid out for the kernels.
class SharedTables {
 public:
  explicit SharedTables(const SharedParts& model)
      : inputs_(model.inputs),
        outputs_(model.outputs),
        input_width_(round_up(inputs_, 8)),
        output_width_(round_up(outputs_, 8)),
        scaling_(2 * input_width_),
        affine_((SharedLayout::point_width(input_width_) + 3 * output_width_) * (1 + inputs_)) {
    std::copy(model.input_origin.begin(), model.input_origin.end(), scaling_.data());
    std::copy(model.input_gain.begin(), model.input_gain.end(), scaling_.data() + input_width_);
    place_affine(model.rotation, inputs_, 1, 0);
    const Index first = SharedLayout::point_width(input_width_);
    place_affine(model.linear, outputs_, 0, first);
    place_affine(model.fallback, outputs_, 0, first + output_width_);
    place_affine(model.trend.affine, outputs_, 0, first + 2 * output_width_);
    place_curves(model.trend);
    const Index pairs = size_of(model.trend.products) / outputs_;
    products_.resize(pairs * output_width_);
    for (Index at = 0; at < size_of(model.trend.products); ++at) {
      products_[at % pairs * output_width_ + at / pairs] = model.trend.products[at];
    }
    layout_ = {model.inputs,      input_width_,   output_width_,
               scaling_.data(),   affine_.data(), model.trend.knots,
               positions_.data(), lines_.data(),  pairs > 0 ? products_.data() : nullptr};
  }
  SharedTables(const SharedTables&) = delete;
  SharedTables& operator=(const SharedTables&) = delete;

  [[nodiscard]] const SharedLayout& layout() const noexcept { return layout_; }

 private:
  /// `matrix` has rows of `columns` numbers. Its corner goes to row `top` and column `left`.
  void place_affine(const std::vector<double>& matrix, Index columns, Index top, Index left) {
    for (Index at = 0; at < size_of(matrix); ++at) {
      const Index column = left + at % columns;
      affine_[(column / 8 * (1 + inputs_) + top + at / columns) * 8 + column % 8] = matrix[at];
    }
  }

  void place_curves(const Trend& trend) {
    positions_.resize(trend.knots * input_width_);
    for (Index at = 0; at < size_of(trend.positions); ++at) {
      const Index knot = at % trend.knots;
      positions_[knot * input_width_ + at / trend.knots] = trend.positions[at];
      if (knot + 1 == trend.knots) {
        continue;
      }
      const Index line = size_of(lines_);
      lines_.resize(line + 2 * output_width_);
      for (Index i = 0; i < outputs_; ++i) {
        const double* values = &trend.values[at * outputs_ + i];
        const double slope =
            (values[outputs_] - values[0]) / (trend.positions[at + 1] - trend.positions[at]);
        lines_[line + i] = values[0] - slope * trend.positions[at];
        lines_[line + output_width_ + i] = slope;
      }
    }
  }

  Index inputs_;
  Index outputs_;
  Index input_width_;
  Index output_width_;
  AlignedVector<double> scaling_;
  AlignedVector<double> affine_;
  AlignedVector<double> positions_;
  AlignedVector<double> lines_;
  AlignedVector<double> products_;
  SharedLayout layout_{};  ///< Points into the tables above.
};

}  // namespace ilr::detail
