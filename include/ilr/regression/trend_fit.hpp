#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/mixture/accumulate.hpp"
#include "ilr/mixture/kmeans.hpp"
#include "ilr/predict/trend.hpp"
#include "ilr/regression/linear_fit.hpp"
#include "ilr/regression/recipe.hpp"

namespace ilr::detail {

/// The global part of a model, whose residual the mixtures learn. The coarse scales stand on both
/// terms. The fine ones stand on `linear` alone: they follow the data more closely than the trend
/// does, and its corners would only be noise to them.
struct Baseline {
  std::vector<double> linear;  ///< On (1, z), as [1 + input][output].
  Trend trend;
};

inline Baseline zero_baseline(int inputs, int outputs) {
  return {std::vector<double>(Index{1 + inputs} * outputs), {inputs, outputs, 0, {}, {}, {}}};
}

inline std::vector<double> flattened(const AnyMatrix& matrix) {
  return {matrix.data(), matrix.data() + matrix.size()};
}

/// Knots at equal quantiles of each input, from 1% to 99%, pushed apart where they crowd.
inline std::vector<double> quantile_knots(const RowsView& rows, const std::vector<Index>& sample,
                                          int inputs, int knots) {
  std::vector<double> positions;
  std::vector<double> column(std::min(size_of(sample), 2048));
  for (Index j = 0; j < inputs; ++j) {
    for (std::size_t i = 0; i < column.size(); ++i) {
      column[i] = rows(sample[i * sample.size() / column.size()], j);
    }
    std::sort(column.begin(), column.end());
    std::vector<double> pushed_up(knots);
    for (int k = 0; k < knots; ++k) {
      const double quantile = 0.01 + 0.98 * k / (knots - 1);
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

/// The moments of rows (z, ramps, t), with one ramp from 0 to 1 between each two knots.
inline Moments<Dynamic> ramp_moments(const RowsView& rows, const std::vector<Index>& sample,
                                     const Trend& trend) {
  constexpr int piece = 512;
  const Index segments = trend.knots - 1;
  RowMatrix design(piece, trend.inputs * (1 + segments) + trend.outputs);
  Moments<Dynamic> moments(design.cols());
  for (int first = 0; first < size_of(sample); first += piece) {
    const int count = std::min(piece, size_of(sample) - first);
    design.setZero();
    for (int i = 0; i < count; ++i) {
      const auto row = rows.row(sample[first + i]);
      design.row(i).head(trend.inputs) = row.head(trend.inputs);
      design.row(i).tail(trend.outputs) = row.tail(trend.outputs);
      for (Index j = 0; j < trend.inputs; ++j) {
        const Trend::Place at = trend.place(j, row[j]);
        double* ramps = &design(i, trend.inputs + j * segments);
        *std::fill_n(ramps, at.knot, 1.0) = at.share;
      }
    }
    moments += moments_of(Data{design.topRows(count)});
  }
  return moments;
}

/// The moments of (z, t) over some rows (z, …, t).
inline Moments<Dynamic> input_target_moments(const Moments<Dynamic>& wide, Index inputs,
                                             Index outputs) {
  const auto column = [&](Index j) { return j < inputs ? j : wide.dim() - inputs - outputs + j; };
  Vector<Dynamic> mean(inputs + outputs);
  AnyMatrix scatter(inputs + outputs, inputs + outputs);
  for (Index j = 0; j < mean.size(); ++j) {
    mean[j] = wide.mean()[column(j)];
    for (Index i = 0; i < mean.size(); ++i) {
      scatter(i, j) = wide.scatter()(column(i), column(j));
    }
  }
  return {wide.weight(), mean, scatter};
}

/// The scatter of (ramps, t) that is left once a linear model of z has explained what it can.
inline AnyMatrix beyond_linear(const Moments<Dynamic>& moments, Index inputs) {
  const Index rest = moments.dim() - inputs;
  AnyMatrix factor = moments.scatter().topLeftCorner(inputs, inputs);
  factor.diagonal().array() += recipe::trend_ridge * moments.weight();
  cholesky_in_place(factor);
  const AnyMatrix explained =
      solved(factor, moments.scatter().topRightCorner(inputs, rest)).transpose();
  return moments.scatter().bottomRightCorner(rest, rest) - outer_product(explained);
}

/// Fits the baseline to the `members` of standardised rows (z, …, t) (docs/model.md, "Baseline").
inline Baseline fit_baseline(const RowsView& rows, const std::vector<Index>& members, int inputs,
                             int outputs, std::uint64_t seed) {
  constexpr std::size_t most_rows = 8192;
  constexpr int most_ramps = 512;
  std::vector<Index> sample(std::min(members.size(), most_rows));
  for (std::size_t i = 0; i < sample.size(); ++i) {
    sample[i] = members[i * members.size() / sample.size()];
  }
  const Index segments =
      std::clamp(most_ramps / inputs, 1, static_cast<int>(recipe::trend_segments));
  const Index ramps = inputs * segments;
  const int knots = static_cast<int>(segments) + 1;
  Trend trend{inputs,
              outputs,
              knots,
              quantile_knots(rows, sample, inputs, knots),
              std::vector<double>(Index{inputs} * knots * outputs),
              {}};

  // The curves should hold only what local linear models cannot, so they are fitted mostly to the
  // scatter within cells. Across cells, they would also mimic interactions between the inputs.
  Random random(seed);
  Moments<Dynamic> moments(inputs + ramps + outputs);
  AnyMatrix within = AnyMatrix::Zero(ramps + outputs, ramps + outputs);
  for (const Cluster& cell : flat_kmeans(rows, Metric(Vector<Dynamic>::Ones(inputs)), sample,
                                         static_cast<Index>(recipe::trend_cells), random)) {
    const Moments<Dynamic> own = ramp_moments(rows, cell.rows, trend);
    within += beyond_linear(own, inputs);
    moments += own;
  }
  const double count = moments.weight();
  const AnyMatrix across = beyond_linear(moments, inputs);
  const double penalty = recipe::trend_penalty * count;
  const RidgeFit curves = ridge_fit({count, Vector<Dynamic>::Zero(ramps + outputs),
                                     within + recipe::trend_across * (across - within)},
                                    Vector<Dynamic>::Constant(ramps, penalty), outputs);

  // An output keeps its curves if they pass the Bayesian information criterion.
  const double parameters =
      static_cast<double>(ramps) - penalty * curves.inverse_root.squaredNorm();
  const double spare = count - inputs - 1 - parameters;
  AnyMatrix to_rest = AnyMatrix::Zero(inputs + outputs, moments.dim());  // To (z, t − trend).
  to_rest.topLeftCorner(inputs, inputs).setIdentity();
  Baseline baseline = zero_baseline(inputs, outputs);
  for (Index i = 0; i < outputs; ++i) {
    Vector<Dynamic> residual = Vector<Dynamic>::Unit(ramps + outputs, ramps + i);
    residual.head(ramps) = -curves.coefficients.row(i).tail(ramps);
    const double before = across(ramps + i, ramps + i);
    const double after = residual.dot(product(across, residual).col(0));
    // The ridge leaves this much of an exactly linear target for the curves to find.
    const double slack = 10 * recipe::trend_ridge * recipe::trend_ridge * count;
    if (spare > 10 &&
        spare * std::log(before / (after + slack)) > (1 + parameters) * std::log(count)) {
      for (Index ramp = 0; ramp < ramps; ++ramp) {
        double* low = &trend.values[(ramp + ramp / segments) * outputs + i];
        low[outputs] = *low - residual[ramp];
      }
      baseline.trend = trend;
    } else {
      residual.head(ramps).setZero();
    }
    to_rest.row(inputs + i).tail(ramps + outputs) = residual;
  }
  const Moments<Dynamic> rest(
      count, product(to_rest, moments.mean()).col(0),
      product(to_rest, AnyMatrix(product(to_rest, moments.scatter()).transpose())));
  const Vector<Dynamic> ones = Vector<Dynamic>::Ones(inputs + outputs);
  const AnyMatrix plain =
      linear_fit(input_target_moments(moments, inputs, outputs), ones, outputs).coefficients;
  baseline.linear = flattened(plain);
  if (baseline.trend.knots > 0) {
    baseline.trend.affine = flattened(linear_fit(rest, ones, outputs).coefficients - plain);
  }
  return baseline;
}

}  // namespace ilr::detail
