#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <utility>
#include <vector>

#include "ilr/core/aligned_vector.hpp"
#include "ilr/core/quadratic_form.hpp"
#include "ilr/kernels/dispatch.hpp"
#include "ilr/kernels/score.hpp"

namespace ilr::detail {

/// A component this far below a row's best one, in nats, gets no responsibility: it would be under
/// 2e-9. The bound stays a true lower bound.
inline constexpr double responsibility_margin = 20;

/// log ρ of one component for one row of a chunk.
struct RowScore {
  int position;
  int component;
  double value;
};

/// Up to `ScoreJob::chunk_rows` rows that are scored together.
struct Chunk {
  const RowsView& table;
  const Index* rows;
  int size;
  /// For each row of the table, a component that is likely to be its best, or −1.
  const std::vector<int>& hints;
};

/// Finds log ρ for at least all components within the margin of each row's best.
/// This is the plain version, for any log likelihood.
template <class LogLikelihood>
class Scorer {
 public:
  explicit Scorer(Index components) : terms_(components) {}

  /// Different components may be set from different threads.
  void set(Index k, double log_weight, LogLikelihood log_likelihood) {
    terms_[k] = [log_weight, f = std::move(log_likelihood)](const VectorView& row) {
      return log_weight + f(row);
    };
  }

  [[nodiscard]] Index size() const { return size_of(terms_); }

  [[nodiscard]] std::vector<RowScore> score(const Chunk& chunk) const {
    std::vector<RowScore> scores;
    for (int i = 0; i < chunk.size; ++i) {
      double best = -1e300;
      for (int k = 0; k < size(); ++k) {
        const double value = terms_[k](row_of(chunk.table, chunk.rows[i]));
        if (value >= best - responsibility_margin) {
          scores.push_back({i, k, value});
          best = std::max(best, value);
        }
      }
    }
    return scores;
  }

 private:
  std::vector<std::function<double(const VectorView&)>> terms_;
};

/// The vectorised version, for quadratic forms.
template <>
class Scorer<QuadraticForm> {
 public:
  explicit Scorer(Index components, Kernel kernel = fastest_kernel())
      : forms_(components), kernel_(kernel) {}

  void set(Index k, double log_weight, const QuadraticForm& form) {
    constexpr int height = ScoreJob::panel_rows;
    Packed& packed = forms_[k];
    packed = {log_weight + form.constant, {}, {}};
    const auto rows_from = [&](Index top) {
      return std::min<Index>(height, form.factor.rows() - top);
    };
    Index size = 0;
    for (Index top = 0; top < form.factor.rows(); top += height) {
      Index width = form.factor.cols() - 1;
      while (width > 0 && form.factor.col(width).segment(top, rows_from(top)).isZero(0)) {
        --width;
      }
      packed.widths.push_back(static_cast<int>(width));
      size += height * (1 + width);
    }
    packed.panels.resize(size);
    double* next = packed.panels.data();
    for (Index top = 0; top < form.factor.rows(); top += height) {
      for (Index j = 0; j <= packed.widths[top / height]; ++j, next += height) {
        for (Index i = 0; i < rows_from(top); ++i) {
          next[i] = form.factor(top + i, j);
        }
      }
    }
  }

  [[nodiscard]] Index size() const { return size_of(forms_); }

  template <class Lazy = void>
  [[nodiscard]] std::vector<RowScore> score(const Chunk& chunk) const {
    constexpr int tile_rows = ScoreJob::tile_rows;
    const Index columns = chunk.table.cols();
    const int padded = round_up(chunk.size, tile_rows);
    AlignedVector<double> tiles(padded * columns);
    std::array<double, ScoreJob::chunk_rows> best{};
    std::vector<std::uint32_t> hinted(forms_.size());
    for (int i = 0; i < padded; ++i) {
      const Index row = chunk.rows[std::min(i, chunk.size - 1)];
      const double* values = row_of(chunk.table, row).data();
      double* target = tiles.data() + i / tile_rows * columns * tile_rows + i % tile_rows;
      for (Index j = 0; j < columns; ++j) {
        target[j * tile_rows] = values[j];
      }
      best[i] = -1e300;
      if (const int hint = chunk.hints[row]; hint >= 0 && hint < size()) {
        hinted[hint] |= 1U << (i / tile_rows);
      }
    }

    std::vector<RowScore> scores;
    scores.reserve(4 * static_cast<std::size_t>(padded));
    std::array<RowValue, ScoreJob::chunk_rows + 1> hits{};
    const auto run = [&](int k, std::uint32_t which) {
      const Packed& form = forms_[k];
      const int count =
          dispatch(kernel_, ScoreJob{form.constant, form.panels.data(), form.widths.data(),
                                     size_of(form.widths), tiles.data(), columns, which,
                                     responsibility_margin, best.data(), hits.data()});
      for (int i = 0; i < count && hits[i].row < chunk.size; ++i) {
        scores.push_back({static_cast<int>(hits[i].row), k, hits[i].value});
      }
    };
    // The likely winners go first, so that the rest meet a high bar and leave early.
    for (int k = 0; k < size(); ++k) {
      if (hinted[k] != 0) {
        run(k, hinted[k]);
      }
    }
    const std::uint32_t all = ~0U >> (32 - padded / tile_rows);
    for (int k = 0; k < size(); ++k) {
      if (k + 1 < size()) {
        prefetch(forms_[k + 1].panels.data(), std::min(size_of(forms_[k + 1].panels), 128));
      }
      run(k, all & ~hinted[k]);
    }
    return scores;
  }

 private:
  struct Packed {
    double constant = 0;
    std::vector<double> panels;
    std::vector<int> widths;
  };

  std::vector<Packed> forms_;
  Kernel kernel_;
};

}  // namespace ilr::detail
