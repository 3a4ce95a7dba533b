#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "ilr/regression/learn/batch_fit.hpp"
#include "ilr/regression/learn/teach.hpp"
#include "ilr/regression/stream_fit.hpp"

namespace ilr::detail {

/// Hands raw rows (x, y) to its argument, as `RowSource` does.
using RawSource = std::function<void(const std::function<void(const RowMatrix&)>&)>;

/// A uniform sample of a log, in its order.
struct StreamSample {
  RowMatrix rows;
  std::vector<Index> places;          ///< Of its rows in the log.
  Index total = 0;                    ///< The number of all rows.
  std::optional<LogHistory> history;  ///< Only if rows that may be an arm's were left out.
};

/// Of at most `size` rows. `inputs` need only be set once the source has begun.
template <class Lazy = void>
inline StreamSample sample_stream(const RawSource& source, const int& inputs, Index size,
                                  const RegressorOptions& options) {
  RowMatrix kept;
  std::vector<Index> numbers;  // In the log, of each row of `kept`.
  std::optional<SampleStates> friction;
  Random random(options.seed);
  Index total = 0;
  source([&](const RowMatrix& rows) {
    for (Index i = 0; i < rows.rows(); ++i, ++total) {
      if (total == size && may_have_arm(inputs, rows.cols() - inputs, options)) {
        friction = SampleStates::of(kept, true);
      }
      if (friction) {
        if (total % size == 0) {
          friction->rescale(kept);
        }
        friction->follow(&rows(i, 0));
      }
      const Index slot = total < size ? total : random.below(total + 1);
      if (slot >= size) {
        continue;
      }
      if (slot == kept.rows()) {
        kept.conservativeResize(std::min(size, 2 * slot + 1024), rows.cols());
      }
      numbers.resize(std::max<Index>(size_of(numbers), slot + 1));
      numbers[slot] = total;
      kept.row(slot) = rows.row(i);
      if (friction) {
        friction->keep(slot);
      }
    }
  });
  std::vector<Index> order = even_sample(size_of(numbers), size_of(numbers));
  std::sort(order.begin(), order.end(), [&](Index a, Index b) { return numbers[a] < numbers[b]; });
  std::sort(numbers.begin(), numbers.end());
  StreamSample sample{rows_at(kept, order), std::move(numbers), total, std::nullopt};
  if (friction) {
    friction->rescale(kept);
    sample.history = friction->history(order);
  }
  return sample;
}

/// One pass over `source`, in minibatches of `size` rows and a smaller last one. Returns their sum.
template <class Lazy = void>
inline Index for_each_minibatch(const RawSource& source, Index size,
                                const std::function<void(RowMatrix)>& use) {
  RowMatrix batch;
  Index total = 0;
  source([&](const RowMatrix& rows) {
    batch.resize(size, rows.cols());
    for (Index i = 0; i < rows.rows(); ++i) {
      batch.row(total++ % size) = rows.row(i);
      if (total % size == 0) {
        use(batch);
      }
    }
  });
  if (total % size > 0) {
    use(batch.topRows(total % size));
  }
  return total;
}

/// For each of some rows of a log, whether one of the `stretches` holds it.
inline std::vector<bool> rows_within(const std::vector<BadStretch>& stretches, Span rows) {
  std::vector<bool> marked(rows.size());
  for (const BadStretch& stretch : stretches) {
    const auto place = [&](Index row) {
      return marked.begin() + (std::clamp(row, rows.begin, rows.end) - rows.begin);
    };
    std::fill(place(stretch.first_row), place(stretch.first_row + stretch.rows), true);
  }
  return marked;
}

/// Fits a sample, then runs stochastic variational inference over the whole log (docs/online.md).
/// The rate makes the statistics a running mean, since a log's minibatches are in time order, and
/// any faster rate would favour its end. `inputs` need only be set once the source has run.
template <class Lazy = void>
RegressorReport fit_stream_model(ModelState& state, const RawSource& source, const int& inputs,
                                 const RegressorOptions& options, const StreamOptions& stream) {
  require(stream.sample_rows >= 1 && stream.minibatch_rows >= 1 && stream.epochs >= 1,
          "sample_rows, minibatch_rows and epochs must be at least 1");
  StreamSample sample = sample_stream(source, inputs, stream.sample_rows, options);
  const Index total = sample.total;
  require(total > 0, "there are no rows");
  const auto rows = static_cast<double>(total);
  const auto sampled = static_cast<double>(sample.rows.rows());
  const double work = sampled + rows * stream.epochs;
  RegressorOptions for_sample = options;
  for_sample.progress = [&](Progress progress) {
    progress.fraction *= sampled / work;
    return !options.progress || options.progress(progress);
  };
  RegressorReport report =
      fit_model(state, std::move(sample.rows), inputs, for_sample,
                {std::nullopt, std::move(sample.history), nullptr, false}, rows / sampled);
  place_in_log(report.findings.left_out, sample.places, total);

  ProgressMeter meter(options.progress);
  meter.advance(sampled / work, report.bound, report.components);
  Totals totals = Totals::none(state.frame);
  double seen = sampled;
  // Each step lies between two estimates of the whole log.
  multiply_weights(state, rows / sampled, options.threads);
  report.spikes = 0;
  for (int epoch = 0; epoch < stream.epochs; ++epoch) {
    Suspects suspects;
    Index first = 0;
    const auto learn = [&](RowMatrix raw) {
      meter.advance(static_cast<double>(raw.rows()) / work, report.bound, report.components);
      const Index count = raw.rows();
      remove_rows(raw, rows_within(report.findings.left_out, {first, first + count}));
      first += count;
      const Index given = raw.rows();
      Batch batch(state, std::move(raw), options.threads, &suspects);
      if (epoch == 0) {
        totals += batch.totals();
        state.ranges += batch.ranges();
        report.spikes += given - batch.rows();
      }
      const auto size = static_cast<double>(batch.rows());
      seen += size;
      batch.teach(size_of(state.scales), options.threads,
                  [&](int s, const RowMatrix& learned, int threads) {
                    state.scales[s].stochastic_update(learned, rows, size / seen, threads);
                  });
    };
    const Index passed = for_each_minibatch(source, std::min(stream.minibatch_rows, total), learn);
    require(passed == total, "the source gave different rows on a later pass");
  }
  if (totals.targets.weight() > 0) {
    state.totals = totals;
    state.experience.weightless_rows = 0;
    state.prior_rows = rows;
    state.prior_variances = totals.residuals.variance();
  }
  if (state.calibration) {
    const double bits = std::log2(rows / sampled) / state.pooling.temperature;
    state.calibration->move_supports([&](double support) { return support + bits; });
  }
  if (auto& reservoir = state.experience.reservoir; reservoir && rows > sampled) {
    reservoir->weight = rows;
    reservoir->timing = reservoir->timing.value_or(timing_of(reservoir->rows()));
  }
  report.components = state.components();
  return report;
}

}  // namespace ilr::detail
