#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "ilr/arm/columns.hpp"
#include "ilr/arm/joint_doubt.hpp"
#include "ilr/core/linear_algebra.hpp"
#include "ilr/core/random.hpp"

/// From the covariance of an arm's unknowns to the doubt that a predictor reads.
namespace ilr::detail {

/// A = Q R by the Gram-Schmidt method, which takes next the column of which most is left.
struct PivotedFactor {
  std::vector<int> order;  ///< Of A's columns. R is a triangle in the first `rank` of them.
  AnyMatrix rows;          ///< R, with A's own order of columns.
  Index rank = 0;

  /// No column is taken of which only `least` is left. The first `preferred` go before the others.
  template <class Lazy = void>
  PivotedFactor(AnyMatrix a, double least, Index preferred)
      : order(a.cols()), rows(AnyMatrix::Zero(a.cols(), a.cols())) {
    std::iota(order.begin(), order.end(), 0);
    const auto product = [&](Index i, Index k) { return dot(&a(0, i), &a(0, k), a.rows()); };
    std::vector<double> squares(a.cols());
    const auto priority = [&](int k) {
      return std::pair(k < preferred && squares[k] > least * least, squares[k]);
    };
    for (; rank < a.cols(); ++rank) {
      const auto rest = order.begin() + rank;
      std::for_each(rest, order.end(), [&](int k) { squares[k] = product(k, k); });
      std::iter_swap(rest, std::max_element(rest, order.end(), [&](int i, int k) {
                       return priority(i) < priority(k);
                     }));
      const int next = *rest;
      if (!is_finite(squares[next]) || squares[next] <= least * least) {
        return;
      }
      rows(rank, next) = std::sqrt(squares[next]);
      std::for_each(rest + 1, order.end(), [&](int k) {
        const double along = product(next, k);
        rows(rank, k) = along / rows(rank, next);
        add_scaled(&a(0, k), &a(0, next), -along / squares[next], a.rows());
      });
    }
  }
};

/// An arm's base parameters. In any state, about a third of the rigid bodies' columns are zero or
/// are fixed sums of the others, so the doubt loses nothing without them. The columns are analytic
/// in the state, so a relation that holds at more random states than it has terms holds at all.
class DoubtBasis {
 public:
  template <class Lazy = void>
  DoubtBasis(const Mechanism& mechanism, const std::vector<double>& links)
      : gains_(mechanism.gains) {
    const int n = mechanism.joints();
    const std::vector<double> ones(n, 1);
    const Mechanism plain{mechanism.geometry, std::vector<double>(n), ones, ones};
    const Index states = column_count(0, n, 0, true) + spare_states;
    for (int j = 0; j < n; ++j) {
      samples_.emplace_back(states, column_count(j, n, 0, true));
    }
    Random random(1);
    Vector<Dynamic> x(3 * n);
    Vector<Dynamic> row(samples_[0].cols());
    for (Index i = 0; i < states; ++i) {
      for (int k = 0; k < 3 * n; ++k) {
        const bool slides = mechanism.geometry.joints[k % n].prismatic;
        x[k] = (slides ? 0.1 : 1) * (k / n == 1 ? 1 : pi) * random.uniform(-1, 1);
      }
      const ArmColumns columns(plain, x.data(), links.data());
      for (int j = 0; j < n; ++j) {
        columns.write(j, {}, row.data());
        std::copy_n(row.data(), samples_[j].cols(), samples_[j].row(i).begin());
      }
    }
    for (const double parameter : links) {
      heaviest_ = std::max(heaviest_, std::abs(parameter));
    }
  }

  /// `root` has a column for each of joint `j`'s own, and rootᵀ root is the covariance of the
  /// unknowns behind them. The largest shares of the doubt come first.
  template <class Lazy = void>
  [[nodiscard]] JointDoubt doubt_of(int j, AnyMatrix root, double spread) const {
    AnyMatrix samples = samples_[j] / std::sqrt(samples_[j].rows());
    const Index terms = root.cols() - samples.cols();
    const Index of_links = (size_of(gains_) - j) * link_parameters;
    root /= spread;
    root.middleCols(terms, samples.cols() - 1) *= gains_[j];
    // The other columns grow with the links' weight. They go last, so that the chosen ones still
    // span all once an update has changed that.
    const auto unit = [&](Index k) { return k < of_links ? 1 : heaviest_; };
    samples.rightCols(samples.cols() - of_links) /= heaviest_;
    const PivotedFactor relations(samples, 1e-9, of_links);
    for (Index left = relations.rank; left < samples.cols(); ++left) {
      const int dropped = relations.order[left];
      Vector<Dynamic> rest = relations.rows.col(dropped);
      for (Index i = relations.rank - 1; i >= 0; --i) {
        const int kept = relations.order[i];
        const double weight = rest[i] / relations.rows(i, kept);
        add_scaled(rest.data(), &relations.rows(0, kept), -weight, i);
        add_scaled(&root(0, terms + kept), &root(0, terms + dropped),
                   weight * unit(dropped) / unit(kept), root.rows());
      }
    }
    std::vector<int> kept(terms);
    std::iota(kept.begin(), kept.end(), 0);
    std::vector<double> sizes(terms, 1);
    for (Index i = 0; i < relations.rank; ++i) {
      const int k = relations.order[i];
      kept.push_back(static_cast<int>(terms) + k);
      sizes.push_back(unit(k) * std::sqrt(dot(&samples(0, k), &samples(0, k), samples.rows())));
    }
    return in_order_of_size(root, kept, sizes);
  }

 private:
  static constexpr Index spare_states = 20;

  /// Of the columns that are `kept`, which have these usual `sizes`.
  template <class Lazy = void>
  static JointDoubt in_order_of_size(const AnyMatrix& root, const std::vector<int>& kept,
                                     const std::vector<double>& sizes) {
    AnyMatrix scaled(root.rows(), size_of(kept));
    for (Index k = 0; k < scaled.cols(); ++k) {
      scaled.col(k) = sizes[k] * root.col(kept[k]);
    }
    const PivotedFactor factor(std::move(scaled), 0, 0);
    JointDoubt doubt;
    for (Index row = 0; row < size_of(kept); ++row) {
      doubt.columns.push_back(kept[factor.order[row]]);
      std::for_each(factor.order.begin() + row, factor.order.end(), [&](int k) {
        doubt.factor.push_back(to_float(factor.rows(row, k) / sizes[k]));
      });
    }
    return doubt;
  }

  std::vector<double> gains_;
  std::vector<AnyMatrix> samples_;  ///< Each joint's columns of the rigid bodies, one state a row.
  double heaviest_ = 1e-100;        ///< Of the links' parameters.
};

}  // namespace ilr::detail
