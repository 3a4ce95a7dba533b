#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/distributions/ridge.hpp"
#include "ilr/mixture/accumulate.hpp"
#include "ilr/mixture/kmeans.hpp"
#include "ilr/regression/model/baseline.hpp"
#include "ilr/regression/model/recipe.hpp"

/// The terms of which a trend is a weighted sum, and their statistics.
namespace ilr::detail {

/// Knots at equal quantiles of each input, pushed apart where they crowd.
template <class Lazy = void>
inline std::vector<double> quantile_knots(const RowsView& rows, const std::vector<Index>& sample,
                                          int inputs, int knots) {
  std::vector<double> positions;
  std::vector<double> column(std::min(size_of(sample), recipe::knot_rows));
  for (Index j = 0; j < inputs; ++j) {
    for (std::size_t i = 0; i < column.size(); ++i) {
      column[i] = rows(sample[i * sample.size() / column.size()], j);
    }
    std::sort(column.begin(), column.end());
    std::vector<double> pushed_up(knots);
    for (int k = 0; k < knots; ++k) {
      const double quantile = recipe::knot_margin + (1 - 2 * recipe::knot_margin) * k / (knots - 1);
      pushed_up[k] = column[std::lround(quantile * (size_of(column) - 1))];
    }
    std::vector<double> pushed_down = pushed_up;
    for (int k = 1, back = knots - 2; k < knots; ++k, --back) {
      pushed_up[k] = std::max(pushed_up[k], pushed_up[k - 1] + recipe::trend_gap);
      pushed_down[back] = std::min(pushed_down[back], pushed_down[back + 1] - recipe::trend_gap);
    }
    for (int k = 0; k < knots; ++k) {
      positions.push_back((pushed_up[k] + pushed_down[k]) / 2);
    }
  }
  return positions;
}

/// The terms are one ramp from 0 to 1 between each two knots of each input, and then the products.
class TrendTerms {
 public:
  /// Takes the knots from a sample of standardised rows (z, …, t).
  template <class Lazy = void>
  TrendTerms(const RowsView& rows, const std::vector<Index>& sample, int inputs, int outputs) {
    const int knots = 1 + std::clamp(recipe::most_ramps / inputs, 1, recipe::trend_segments);
    shape_ = {inputs, outputs, knots, quantile_knots(rows, sample, inputs, knots), {}, {}, {}};
  }

  [[nodiscard]] int inputs() const { return shape_.inputs; }
  [[nodiscard]] int outputs() const { return shape_.outputs; }
  [[nodiscard]] Index segments() const { return shape_.knots - 1; }
  [[nodiscard]] Index ramps() const { return inputs() * segments(); }
  [[nodiscard]] Index products() const {
    return inputs() <= Trend::most_factors ? triangle(inputs()) : 0;
  }
  [[nodiscard]] Index size() const { return ramps() + products(); }

  /// The moments of (z, terms, t) over some of the rows.
  template <class Lazy = void>
  [[nodiscard]] Moments<Dynamic> moments(const RowsView& rows,
                                         const std::vector<Index>& members) const {
    RowMatrix design = RowMatrix::Zero(size_of(members), inputs() + size() + outputs());
    for (Index i = 0; i < design.rows(); ++i) {
      const auto row = row_of(rows, members[i]);
      design.row(i).head(inputs()) = row.head(inputs());
      design.row(i).tail(outputs()) = row.tail(outputs());
      for (Index j = 0; j < inputs(); ++j) {
        const Trend::Place at = shape_.place(j, row[j]);
        *std::fill_n(&design(i, inputs() + j * segments()), at.knot, 1.0) = at.share;
      }
      if (products() > 0) {
        shape_.multiply_pairs(row.data(), &design(i, inputs() + ramps()));
      }
    }
    return moments_of(Data{design});
  }

  /// The trend with these weights, one column for each output, and as yet no affine part.
  template <class Lazy = void>
  [[nodiscard]] Trend trend(const AnyMatrix& weights) const {
    Trend result = shape_;
    result.values.resize(shape_.positions.size() * outputs());
    for (Index i = 0; i < outputs(); ++i) {
      for (Index ramp = 0; ramp < ramps(); ++ramp) {
        double* low = &result.values[(ramp + ramp / segments()) * outputs() + i];
        low[outputs()] = *low + weights(ramp, i);
      }
    }
    if (const AnyMatrix rest = weights.bottomRows(products()); !rest.isZero(0)) {
      result.products = flattened(rest);
    }
    return result;
  }

 private:
  Trend shape_;
};

/// The scatter of (terms, t) that is left once a linear model of z has explained what it can.
template <class Lazy = void>
inline AnyMatrix beyond_linear(const Moments<Dynamic>& moments, Index inputs) {
  const Index rest = moments.dim() - inputs;
  const Ridge ridge(moments.scatter().topLeftCorner(inputs, inputs),
                    Vector<Dynamic>::Constant(inputs, recipe::trend_ridge * moments.weight()));
  return ridge.unexplained(moments.scatter().topRightCorner(inputs, rest),
                           moments.scatter().bottomRightCorner(rest, rest));
}

/// All that a trend's fit needs of some rows.
struct TrendSums {
  Moments<Dynamic> moments;  ///< Of (z, terms, t).
  AnyMatrix within;          ///< `beyond_linear`, summed over small cells of the rows.
  AnyMatrix local;           ///< The scatter of (z, t), summed over them.

  template <class Lazy = void>
  explicit TrendSums(const TrendTerms& terms)
      : moments(terms.inputs() + terms.size() + terms.outputs()),
        within(AnyMatrix::Zero(terms.size() + terms.outputs(), terms.size() + terms.outputs())),
        local(AnyMatrix::Zero(terms.inputs() + terms.outputs(), terms.inputs() + terms.outputs())) {
  }

  template <class Lazy = void>
  void add_rows(const TrendTerms& terms, const RowsView& rows, const std::vector<Index>& members,
                Random random) {
    const Metric metric(Vector<Dynamic>::Ones(terms.inputs()));
    for (const Cluster& cell : flat_kmeans(rows, metric, members, recipe::trend_cells, random)) {
      const Moments<Dynamic> own = terms.moments(rows, cell.rows);
      within += beyond_linear(own, terms.inputs());
      local += input_target_moments(own, terms.inputs(), terms.outputs()).scatter();
      moments += own;
    }
  }

  template <class Lazy = void>
  TrendSums& operator+=(const TrendSums& other) {
    moments += other.moments;
    within += other.within;
    local += other.local;
    return *this;
  }
};

}  // namespace ilr::detail
