#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "ilr/core/linear_algebra.hpp"
#include "ilr/kernels/gate_layout.hpp"

/// The order of directions and of components in a predictor. Neither changes a prediction; both let
/// the gate rule blocks of components out sooner.
namespace ilr::detail {

/// The eigenvectors of a symmetric matrix, as rows, largest eigenvalue first. Jacobi's method.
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

/// An order of the columns of `centres` that puts neighbours in the same block, if the first takes
/// place `offset`. It halves them again and again across their widest direction.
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

}  // namespace ilr::detail
