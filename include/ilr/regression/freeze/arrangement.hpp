#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "ilr/core/aligned_vector.hpp"
#include "ilr/core/linear_algebra.hpp"
#include "ilr/core/stretches.hpp"
#include "ilr/predict/frozen_model.hpp"

/// The order of directions and of components in a predictor. Neither changes a prediction; both let
/// the gate rule blocks of components out sooner.
namespace ilr::detail {

/// The eigenvectors of a symmetric matrix, as rows, largest eigenvalue first. Jacobi's method.
template <class Lazy = void>
inline AnyMatrix principal_axes(AnyMatrix a) {
  const Index n = a.rows();
  AnyMatrix vectors = AnyMatrix::Identity(n, n);
  const auto rotate = [](auto first, auto second, double c, double s) {
    for (Index i = 0; i < first.size(); ++i) {
      second[i] = s * std::exchange(first[i], c * first[i] - s * second[i]) + c * second[i];
    }
  };
  // The rotations are exact however few they are, and a rough order is enough.
  for (int sweep = 0; sweep < 4; ++sweep) {
    for (Index p = 0; p < n; ++p) {
      for (Index q = p + 1; q < n; ++q) {
        if (std::abs(a(p, q)) > 1e-4) {
          const double angle = std::atan2(2 * a(p, q), a(q, q) - a(p, p)) / 2;
          const double c = std::cos(angle);
          const double s = std::sin(angle);
          rotate(a.col(p), a.col(q), c, s);
          rotate(a.row(p), a.row(q), c, s);
          rotate(vectors.col(p), vectors.col(q), c, s);
        }
      }
    }
  }
  std::vector<Index> order(n);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](Index i, Index j) { return a(i, i) > a(j, j); });
  AnyMatrix axes(n, n);
  for (Index i = 0; i < n; ++i) {
    axes.row(i) = vectors.col(order[i]).transpose();
  }
  return axes;
}

/// Directions, as rows, in which the covariance `within` is round, and `total` is largest first.
/// No entry is over 1 in size.
template <class Lazy = void>
inline AnyMatrix telling_axes(const AnyMatrix& total, AnyMatrix within) {
  // The floor keeps `float` accurate in these directions.
  within.diagonal().array() += 1e-2 * within.diagonal().mean() + 1e-300;
  cholesky_in_place(within);
  AnyMatrix whitening = lower_inverse(within);
  whitening /= whitening.cwiseAbs().maxCoeff();
  const AnyMatrix axes =
      product(principal_axes(product(product(whitening, total), AnyMatrix(whitening.transpose()))),
              whitening);
  return axes / axes.cwiseAbs().maxCoeff();
}

/// An order of the columns of `centres` that puts neighbours in the same block, if the first takes
/// place `offset`. It halves them again and again across their widest direction.
template <class Lazy = void>
inline std::vector<int> neighbourly_order(const AnyMatrix& centres, Index offset) {
  constexpr Index block = GateLayout::block;
  std::vector<int> order(centres.cols());
  std::iota(order.begin(), order.end(), 0);
  std::vector<double> along(centres.cols());
  std::vector<std::pair<Index, Index>> ranges{{0, centres.cols()}};
  while (!ranges.empty()) {
    const auto [begin, end] = ranges.back();
    ranges.pop_back();
    const Index first_block = (offset + begin) / block;
    const Index blocks = (offset + end + block - 1) / block - first_block;
    if (blocks < 2) {
      continue;
    }
    Vector<Dynamic> mean = Vector<Dynamic>::Zero(centres.rows());
    for (Index i = begin; i < end; ++i) {
      mean += centres.col(order[i]) / static_cast<double>(end - begin);
    }
    // A few power iterations find the direction.
    Vector<Dynamic> direction = centres.col(order[begin]) - mean;
    for (int iteration = 0; iteration < 4; ++iteration) {
      Vector<Dynamic> next = Vector<Dynamic>::Zero(centres.rows());
      for (Index i = begin; i < end; ++i) {
        along[order[i]] = direction.dot(centres.col(order[i]) - mean);
        next += along[order[i]] * (centres.col(order[i]) - mean);
      }
      direction = next.normalized();
    }
    const Index middle = (first_block + blocks / 2) * block - offset;
    std::nth_element(order.begin() + begin, order.begin() + middle, order.begin() + end,
                     [&](int a, int b) { return along[a] < along[b]; });
    ranges.emplace_back(begin, middle);
    ranges.emplace_back(middle, end);
  }
  return order;
}

/// Tightens the whole blocks of a `neighbourly_order`: each shares its columns out again with the
/// blocks nearest to it, across the line between their means.
template <class Lazy = void>
inline void tighten_blocks(const AnyMatrix& centres, Index offset, std::vector<int>& order) {
  constexpr Index block = GateLayout::block;
  constexpr Index sweeps = 3;
  constexpr Index neighbours = 6;
  constexpr Index reach = 256;  // Blocks further apart in the order are seldom near.
  const Index skipped = round_up(offset, block) - offset;
  const Index blocks = std::max<Index>(size_of(order) - skipped, 0) / block;
  const auto members = [&](Index b) { return order.begin() + skipped + b * block; };
  AnyMatrix sums(centres.rows(), blocks);
  const auto sum_up = [&](Index b) {
    sums.col(b).setZero();
    std::for_each_n(members(b), block, [&](int k) { sums.col(b) += centres.col(k); });
  };
  for (Index b = 0; b < blocks; ++b) {
    sum_up(b);
  }
  std::vector<std::pair<double, Index>> ranked;
  for (Index turn = 0; blocks > neighbours && turn < sweeps * blocks; ++turn) {
    const Index own = turn % blocks;
    ranked.clear();
    for (Index b = std::max<Index>(own - reach, 0); b < std::min(own + reach, blocks); ++b) {
      ranked.emplace_back(b == own ? 1e300 : (sums.col(b) - sums.col(own)).squaredNorm(), b);
    }
    std::partial_sort(ranked.begin(), ranked.begin() + neighbours, ranked.end());
    for (Index rank = 0; rank < neighbours; ++rank) {
      const Index other = ranked[rank].second;
      const Vector<Dynamic> direction = sums.col(other) - sums.col(own);
      std::array<std::pair<double, int>, 2 * block> along{};
      for (Index i = 0; i < 2 * block; ++i) {
        const int k = members(i < block ? own : other)[i % block];
        along[i] = {direction.dot(centres.col(k)), k};
      }
      std::sort(along.begin(), along.end());
      for (Index i = 0; i < 2 * block; ++i) {
        members(i < block ? own : other)[i % block] = along[i].second;
      }
      sum_up(own);
      sum_up(other);
    }
  }
}

/// The centres of a model's gates as the gates see them, one a column.
inline AnyMatrix gate_centres(const FrozenModel& model) {
  AnyMatrix centres(model.inputs, model.components);
  for (Index k = 0; k < model.components; ++k) {
    const float* entry = &model.records[k * model.record().size + RecordLayout::gate];
    for (Index row = 0; row < model.inputs; entry += 2 + row++) {
      double sum = entry[0];
      for (Index j = 0; j < row; ++j) {
        sum += entry[1 + j] * centres(j, k);
      }
      centres(row, k) = entry[1 + row] == 0 ? 0 : -sum / entry[1 + row];
    }
  }
  return centres;
}

/// Puts neighbours side by side whatever their scale, so that a query meets fewer blocks. The first
/// block stays as it is, and those on the trend stay before the others. Returns the new place of
/// each.
template <class Lazy = void>
inline std::vector<int> mingle_scales(FrozenModel& model) {
  // A block is as hard to rule out as its highest gate, so the peak counts as one more direction.
  // With a tenth of this, a simulated arm takes 1.4 times as long.
  constexpr double distance_per_bit = 0.4;
  const Index size = model.record().size;
  const AnyMatrix centres = gate_centres(model);
  const double spread = centres.row(0).norm() / std::sqrt(model.components);
  std::vector<int> places(model.components);
  std::iota(places.begin(), places.end(), 0);
  const int first = std::min<int>(GateLayout::block, model.components);
  const int middle = std::max(first, model.trend_end);
  for (const auto& [begin, end] : {std::pair(first, middle), std::pair(middle, model.components)}) {
    AnyMatrix points(model.inputs + 1, end - begin);
    for (int k = begin; k < end; ++k) {
      points.col(k - begin) << centres.col(k),
          distance_per_bit * spread * model.records[k * size + RecordLayout::peak];
    }
    // A forged file can give NaN, with which sorting would lose some of the components.
    std::replace_if(
        points.data(), points.data() + points.size(),
        [](double value) { return !is_finite(value) || std::abs(value) > 1e15; }, 0.0);
    std::vector<int> order = neighbourly_order(points, begin);
    tighten_blocks(points, begin, order);
    for (int k = begin; k < end; ++k) {
      places[begin + order[k - begin]] = k;
    }
    float* records = model.records.data() + begin * size;
    permute(std::move(order), [&](int a, int b) {
      std::swap_ranges(records + a * size, records + (a + 1) * size, records + b * size);
    });
  }
  return places;
}

}  // namespace ilr::detail
