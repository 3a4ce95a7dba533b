#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "ilr/core/stretches.hpp"
#include "ilr/regression/baseline/trend_terms.hpp"
#include "ilr/regression/model/baseline.hpp"
#include "ilr/regression/model/linear_fit.hpp"

/// Fits the baseline. The weights of a trend's terms are a matrix with one column for each output.
///
/// The *trend* holds effects that are the same throughout the log: a piecewise-linear curve of each
/// input, as for Coulomb friction and gravity, and products of two inputs, as for Coriolis terms.
/// Both level off outside the data. The log is cut into small cells, and variation within a cell
/// counts far more than that between cells, so that the trend holds only what local linear models
/// cannot. A second fit divides each term's penalty by its size in the first, which keeps the
/// curves of irrelevant inputs flat.
///
/// With a trend, the linear model's slopes move most of the way to the mean slopes within the
/// cells. Least squares would imitate friction through any input that happens to vary with it, such
/// as a tracking error, which the desired states that a controller asks about do not have.
namespace ilr::detail {

/// How much each term matters to one output, from its first weights: about 1 on average. The ramps
/// of a curve count as one.
template <class Lazy = void>
inline Vector<Dynamic> relevance(const TrendTerms& terms, const VectorView& weights) {
  Vector<Dynamic> sizes = weights.cwiseAbs();
  for (Index first = 0; first < terms.ramps(); first += terms.segments()) {
    auto curve = sizes.segment(first, terms.segments());
    curve.setConstant(std::pow(curve.norm(), recipe::curve_relevance_power));
  }
  for (auto kind : {sizes.head(terms.ramps()), sizes.tail(sizes.size() - terms.ramps())}) {
    kind *= static_cast<double>(kind.size()) / (kind.sum() + 1e-100);
  }
  return sizes.array() + recipe::least_relevance;
}

/// Two trends for one set of rows.
class TrendChoice {
 public:
  /// The trend should hold only what local linear models cannot, so it is fitted mostly to the
  /// scatter within cells. That is large, and is taken out of `sums`.
  template <class Lazy = void>
  TrendChoice(const TrendTerms& terms, TrendSums& sums)
      : terms_(terms),
        rows_(sums.moments.weight()),
        scatter_(beyond_linear(sums.moments, terms.inputs())) {
    const AnyMatrix within = std::exchange(sums.within, {});
    const AnyMatrix across = scatter_;
    scatter_ = within + recipe::trend_across * (across - within);
    curves_ = find_curves(across);
  }

  /// The weights of the ramps alone. They are zero for an output unless they pass the Bayesian
  /// information criterion.
  [[nodiscard]] const AnyMatrix& curves() const { return curves_; }

  /// The weights of all terms.
  template <class Lazy = void>
  [[nodiscard]] AnyMatrix curves_and_products() const {
    return first_weights(ridge_of(terms_.size()), terms_.size());
  }

  /// Fits one output's first `size` terms again, with each penalty divided by its term's relevance.
  template <class Lazy = void>
  void sharpen(AnyMatrix& weights, Index output, Index size) const {
    auto own = weights.col(output).head(size);
    if (!own.isZero(0)) {
      own = Ridge(scatter_.topLeftCorner(size, size),
                  penalties(size).cwiseQuotient(relevance(terms_, own)))
                .weights(scatter_.block(0, terms_.size() + output, size, 1));
    }
  }

 private:
  /// `across` is `beyond_linear` of all rows.
  template <class Lazy = void>
  [[nodiscard]] AnyMatrix find_curves(const AnyMatrix& across) const {
    const Index ramps = terms_.ramps();
    const double penalty = recipe::curve_penalty * rows_;
    const Ridge ridge = ridge_of(ramps);
    const double parameters =
        static_cast<double>(ramps) - penalty * ridge.inverse_root().squaredNorm();
    const double spare = rows_ - terms_.inputs() - 1 - parameters;
    // The ridge leaves this much of an exactly linear target for the curves to find.
    const double slack = 10 * recipe::trend_ridge * recipe::trend_ridge * rows_;
    AnyMatrix weights = first_weights(ridge, ramps);
    for (Index i = 0; i < terms_.outputs(); ++i) {
      Vector<Dynamic> residual = Vector<Dynamic>::Unit(across.rows(), terms_.size() + i);
      residual.head(terms_.size()) = -weights.col(i);
      const double before = across(terms_.size() + i, terms_.size() + i);
      const double after = residual.dot(product(across, residual).col(0));
      if (!(spare > recipe::least_spare_rows &&
            spare * std::log(before / (after + slack)) > (1 + parameters) * std::log(rows_))) {
        weights.col(i).setZero();
      }
    }
    return weights;
  }

  template <class Lazy = void>
  [[nodiscard]] Vector<Dynamic> penalties(Index size) const {
    Vector<Dynamic> result = Vector<Dynamic>::Constant(size, recipe::product_penalty * rows_);
    result.head(terms_.ramps()).setConstant(recipe::curve_penalty * rows_);
    return result;
  }

  template <class Lazy = void>
  [[nodiscard]] Ridge ridge_of(Index size) const {
    return {scatter_.topLeftCorner(size, size), penalties(size)};
  }

  template <class Lazy = void>
  [[nodiscard]] AnyMatrix first_weights(const Ridge& ridge, Index size) const {
    AnyMatrix weights = AnyMatrix::Zero(terms_.size(), terms_.outputs());
    weights.topRows(size) = ridge.weights(scatter_.topRightCorner(size, terms_.outputs()));
    return weights;
  }

  const TrendTerms& terms_;
  double rows_;
  AnyMatrix scatter_;
  AnyMatrix curves_;
};

/// Turns moments of (z, terms, t) into those of (z, t − trend).
template <class Lazy = void>
inline Moments<Dynamic> less_trend(const Moments<Dynamic>& moments, const AnyMatrix& weights) {
  const Index outputs = weights.cols();
  const Index inputs = moments.dim() - weights.rows() - outputs;
  AnyMatrix map = AnyMatrix::Zero(moments.dim(), inputs + outputs);
  map.topLeftCorner(inputs, inputs).setIdentity();
  map.block(inputs, inputs, weights.rows(), outputs) = -weights;
  map.bottomRightCorner(outputs, outputs).setIdentity();
  return {moments.weight(), product(AnyMatrix(map.transpose()), moments.mean()).col(0),
          product(AnyMatrix(product(moments.scatter(), map).transpose()), map)};
}

/// The coefficients on (1, z) that explain most of t − trend.
template <class Lazy = void>
inline AnyMatrix affine_beside(const Moments<Dynamic>& moments, const AnyMatrix& weights) {
  const Moments<Dynamic> rest = less_trend(moments, weights);
  return linear_fit(rest, Vector<Dynamic>::Ones(rest.dim()), weights.cols()).coefficients;
}

/// Each output's squared error on the rows behind `held_out`, for a trend of the rows behind
/// `kept`.
template <class Lazy = void>
inline Vector<Dynamic> held_out_errors(const Moments<Dynamic>& kept,
                                       const Moments<Dynamic>& held_out, const AnyMatrix& weights) {
  const AnyMatrix affine = affine_beside(kept, weights);
  const Moments<Dynamic> errors =
      less_trend(less_trend(held_out, weights), affine.rightCols(affine.cols() - 1).transpose());
  return errors.variance() + (errors.mean() - affine.col(0)).cwiseAbs2();
}

template <class Lazy = void>
inline Baseline baseline_with(const TrendTerms& terms, const TrendSums& sums,
                              const AnyMatrix& weights) {
  const Moments<Dynamic> all = input_target_moments(sums.moments, terms.inputs(), terms.outputs());
  const AnyMatrix plain =
      linear_fit(all, Vector<Dynamic>::Ones(all.dim()), terms.outputs()).coefficients;
  AnyMatrix linear =
      ridge_fit({all.weight(), all.mean(), sums.local},
                Vector<Dynamic>::Constant(terms.inputs(), recipe::trend_ridge * all.weight()),
                terms.outputs())
          .coefficients;
  // With few inputs a component sees every direction, and needs no slopes from elsewhere.
  const double share = recipe::local_slope_share * recipe::sparsity(terms.inputs());
  for (Index i = 0; i < terms.outputs(); ++i) {
    linear.row(i) =
        plain.row(i) + (weights.col(i).isZero(0) ? 0 : share) * (linear.row(i) - plain.row(i));
  }
  Baseline baseline = zero_baseline(terms.inputs(), terms.outputs());
  baseline.linear = flattened(linear);
  baseline.withheld = flattened(plain - linear);
  if (!weights.isZero(0)) {
    baseline.trend = terms.trend(weights);
    baseline.trend.affine = flattened(affine_beside(sums.moments, weights) - linear);
  }
  return baseline;
}

/// The sums of each of `count` equal stretches of the rows, from an even sample of them.
template <class Lazy = void>
inline std::vector<TrendSums> sum_stretches(const TrendTerms& terms, const RowsView& rows,
                                            const std::vector<Index>& sample, int count,
                                            std::uint64_t seed, int threads) {
  std::vector<std::vector<Index>> members(count);
  for (const Index row : sample) {
    members[stretch_of(row, rows.rows(), count)].push_back(row);
  }
  std::vector<TrendSums> sums(count, TrendSums(terms));
  parallel_for(count, threads, [&](Index s) {
    sums[s].add_rows(terms, rows, members[s], Random(Random(seed + s).bits()));
  });
  return sums;
}

/// The sums of the rows that one fold keeps, and their first weights without and with products.
struct FoldTrends {
  template <class Lazy = void>
  FoldTrends(const TrendTerms& terms, TrendSums kept)
      : sums(std::move(kept)),
        choice(terms, sums),
        plain(choice.curves()),
        rich(terms.products() > 0 ? choice.curves_and_products() : plain) {}

  TrendSums sums;
  TrendChoice choice;
  AnyMatrix plain;
  AnyMatrix rich;
};

/// For standardised rows (z, …, t), cut into `folds` stretches: the baseline without each stretch,
/// and last that of all rows. Precondition: no stretch is empty.
template <class Lazy = void>
inline std::vector<Baseline> fit_baselines(const RowsView& rows, int inputs, int outputs, int folds,
                                           std::uint64_t seed, int threads) {
  const std::vector<Index> sample = even_sample(rows.rows(), recipe::trend_rows);
  const TrendTerms terms(rows, sample, inputs, outputs);
  std::vector<TrendSums> stretches =
      sum_stretches(terms, rows, sample, std::max(folds, 1), seed, threads);

  // Products carry a rich log's dynamics to new motion, and mislead where the inputs moved
  // together. An output has them only if they help on every stretch.
  std::vector<std::optional<FoldTrends>> fits(folds + 1);
  AnyMatrix margins = AnyMatrix::Constant(outputs, std::max(folds, 1), -1);
  parallel_for(folds + 1, threads, [&](Index fold) {
    TrendSums sums(terms);
    for (int s = 0; s < size_of(stretches); ++s) {
      if (s != fold || fold == folds) {
        sums += stretches[s];
      }
    }
    const FoldTrends& fit = fits[fold].emplace(terms, std::move(sums));
    if (fold < folds && terms.products() > 0) {
      const Moments<Dynamic>& held_out = stretches[fold].moments;
      margins.col(fold) =
          recipe::product_gain * held_out_errors(fit.sums.moments, held_out, fit.plain) -
          held_out_errors(fit.sums.moments, held_out, fit.rich);
    }
  });

  stretches.clear();

  std::vector<Baseline> baselines(folds + 1);
  parallel_for(folds + 1, threads, [&](Index fold) {
    const FoldTrends& fit = *fits[fold];
    AnyMatrix weights = fit.plain;
    for (Index i = 0; i < outputs; ++i) {
      const bool with_products = margins.row(i).minCoeff() > 1e-9;
      weights.col(i) = (with_products ? fit.rich : fit.plain).col(i);
      fit.choice.sharpen(weights, i, with_products ? terms.size() : terms.ramps());
    }
    baselines[fold] = baseline_with(terms, fit.sums, weights);
  });
  return baselines;
}

}  // namespace ilr::detail
