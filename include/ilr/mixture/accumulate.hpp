#pragma once

#include <type_traits>
#include <vector>

#include "ilr/core/aligned_vector.hpp"
#include "ilr/core/parallel.hpp"
#include "ilr/distributions/moments.hpp"
#include "ilr/kernels/dispatch.hpp"
#include "ilr/kernels/scatter.hpp"

namespace ilr::detail {

/// Rows of a table, each with a weight.
using WeightedRows = std::vector<RowValue>;

/// A table and its optional row weights.
struct Data {
  const RowsView& rows;
  const double* weights = nullptr;

  [[nodiscard]] double weight(Index row) const { return weights != nullptr ? weights[row] : 1; }
};

/// The moments of the chosen rows. Precondition: their weights are positive.
template <class Lazy = void>
inline Moments<Dynamic> moments_of(const RowsView& rows, const WeightedRows& chosen,
                                   Kernel kernel = fastest_kernel()) {
  const Index dim = rows.cols();
  if (chosen.empty()) {
    return Moments<Dynamic>(dim);
  }
  const Index padded = round_up(dim, ScatterJob::tile);
  const Index batch = std::min<Index>(ScatterJob::batch_rows, size_of(chosen));
  AlignedVector<double> memory((1 + padded + batch) * padded);
  double* mean = memory.data();
  double* scatter = mean + padded;
  const double weight = dispatch(
      kernel, ScatterJob{rows.data(), rows.outerStride(), dim, chosen.data(), size_of(chosen),
                         padded, mean, scatter, scatter + padded * padded});
  auto corner = Eigen::Map<AnyMatrix>(scatter, padded, padded).topLeftCorner(dim, dim);
  mirror_lower_triangle(corner);
  return {Unchecked(), weight, Eigen::Map<const Vector<Dynamic>>(mean, dim), corner};
}

/// The moments of a whole table.
template <class Lazy = void>
inline Moments<Dynamic> moments_of(const Data& data) {
  constexpr Index piece = 4096;
  Moments<Dynamic> total(data.rows.rows() == 0 ? data.rows.cols() : 0);
  WeightedRows chosen;
  for (Index first = 0; first < data.rows.rows(); first += piece) {
    chosen.clear();
    for (Index i = first; i < std::min(data.rows.rows(), first + piece); ++i) {
      if (data.weight(i) > 0) {
        chosen.push_back({i, data.weight(i)});
      }
    }
    if (first == 0) {
      total = moments_of(data.rows, chosen);
    } else {
      total += moments_of(data.rows, chosen);
    }
  }
  return total;
}

/// Adds the chosen rows to statistics of any type, one by one.
template <class Statistics>
void accumulate(Statistics& statistics, const RowsView& rows, const WeightedRows& chosen) {
  for (const RowValue& entry : chosen) {
    statistics.add(row_of(rows, entry.row), entry.value);
  }
}

/// The same for `Moments`, through the kernel.
template <int Dim>
void accumulate(Moments<Dim>& statistics, const RowsView& rows, const WeightedRows& chosen) {
  if (chosen.size() == 1) {
    statistics.add(row_of(rows, chosen[0].row), chosen[0].value);
  } else if (!chosen.empty()) {
    const Moments<Dynamic> added = moments_of(rows, chosen);
    statistics += Moments<Dim>(added.weight(), added.mean(), added.scatter());
  }
}

/// The rows with each label. Rows with a negative label or no weight are left out.
inline std::vector<WeightedRows> group_by_label(const Data& data, const std::vector<int>& labels) {
  const auto counts = [&](Index i) { return labels[i] >= 0 && data.weight(i) > 0; };
  std::vector<Index> sizes;
  for (Index i = 0; i < data.rows.rows(); ++i) {
    if (counts(i)) {
      sizes.resize(std::max(size_of(sizes), labels[i] + 1));
      ++sizes[labels[i]];
    }
  }
  std::vector<WeightedRows> groups(sizes.size());
  for (Index i = 0; i < data.rows.rows(); ++i) {
    if (counts(i)) {
      groups[labels[i]].reserve(sizes[labels[i]]);
      groups[labels[i]].push_back({i, data.weight(i)});
    }
  }
  return groups;
}

/// Adds each group of rows to the statistics of the same index.
template <class Statistics>
void accumulate_groups(std::vector<Statistics>& statistics, const RowsView& rows,
                       const std::vector<WeightedRows>& groups, int threads) {
  parallel_for(size_of(groups), threads,
               [&](Index k) { accumulate(statistics[k], rows, groups[k]); });
}

}  // namespace ilr::detail
