#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <optional>
#include <vector>

#include "ilr/core/quantile.hpp"
#include "ilr/regression/freeze/fallback.hpp"
#include "ilr/regression/freeze/frozen_writer.hpp"

/// Turns the posteriors into the numbers that a predictor reads (docs/model.md, "Predictive").
namespace ilr::detail {

/// The squared distance, under the broadest gate, at which the data end. The finest components'
/// centres, as `points`, show it, even if a standstill has shrunk that gate.
inline double fringe_distance(const FrozenWriter& writer, const AnyMatrix& points,
                              const Pooling& pooling) {
  std::vector<double> squares(points.cols());
  for (Index k = 0; k < points.cols(); ++k) {
    squares[k] = pooling.freedom * writer.broadest_square(points.col(k));
  }
  return std::max(recipe::fringe_distance * static_cast<double>(points.rows() + 4),
                  recipe::fringe_margin * quantile(squares, recipe::fringe_share));
}

/// Familiarity for a model without held-out rows: 0.01 a little way down the flank of its lowest
/// gate, and 1 at the peak of its highest.
inline Calibration rough_calibration(const FrozenModel& model, const Pooling& pooling) {
  double lowest = 1e300;
  double highest = -1e300;
  for (Index k = 1; k < model.components; ++k) {
    const double peak = model.records[k * model.record().size + RecordLayout::peak];
    lowest = std::min(lowest, peak);
    highest = std::max(highest, peak);
  }
  const double flank = (model.inputs + recipe::rough_flank) / pooling.temperature;
  return {{lowest - flank, highest},
          {0.01, 1},
          {1, 1},
          std::vector<double>(model.outputs, 1),
          std::vector<double>(model.outputs, 0)};
}

/// Freezes a model one scale at a time. Component 0 is the fallback, and the scales follow,
/// coarsest first. `knowledge` must outlive it.
class Freezer {
 public:
  /// Writes component `k`, which stands for `rows` rows, to place `at` of the model.
  using Write = std::function<void(FrozenWriter&, int k, double rows, Index at)>;

  /// `sizes` are those of the scales.
  Freezer(const Knowledge& knowledge, const Baseline& baseline, const std::vector<int>& sizes,
          std::optional<Fallback> kind)
      : knowledge_(knowledge),
        starts_(starts_of(sizes)),
        spreads_(knowledge.frame, knowledge.totals.targets),
        fallback_(fallback_fit(
            knowledge, spreads_,
            knowledge.arm ? Fallback::zero : kind.value_or(knowledge.settings().fallback))),
        writer_(knowledge, baseline, spreads_, fallback_.coefficients, starts_.back()) {}

  Freezer(const Freezer&) = delete;
  Freezer& operator=(const Freezer&) = delete;

  /// Different scales may be added from different threads.
  void add_scale(int index, const std::vector<Moments<Dynamic>>& statistics, double concentration,
                 int threads, const Write& write) {
    const Vector<Dynamic> rows = pooled_rows(statistics, concentration, knowledge_.pooling.tilt);
    AnyMatrix centres(knowledge_.frame.inputs, size_of(statistics));
    for (Index k = 0; k < centres.cols(); ++k) {
      centres.col(k) = statistics[k].mean().head(centres.rows());
    }
    const AnyMatrix points = writer_.point_of(centres);
    const std::vector<int> order = neighbourly_order(points, starts_[index]);
    parallel_pieces(size_of(order), 64, threads, [&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) {
        write(writer_, order[i], rows[order[i]], starts_[index] + i);
      }
    });
    if (index == 0) {
      unused_rows_ = pooled_rows(statistics, concentration, 0)[size_of(statistics)];
    }
    if (index + 2 == size_of(starts_)) {
      finest_points_ = points;
    }
  }

  /// Precondition: every scale has been added.
  [[nodiscard]] FrozenModel finish() {
    const Frame& frame = knowledge_.frame;
    const PriorParameters& prior = knowledge_.prior;
    const Pooling& pooling = knowledge_.pooling;
    AnyMatrix expert =
        knowledge_.settings().authors_priors
            ? prior.expert_factor
            : fallback_expert(knowledge_, spreads_, fallback_.noise, prior.expert_freedom);
    // The fallback's mean is kept apart, in double, so its record has no slopes.
    expert.bottomLeftCorner(frame.outputs, 1 + frame.features()).setZero();
    PooledGate gate = pooled_gate(to_gate<Dynamic>(prior).predictive(), unused_rows_, pooling);
    double fringe = -1e30;
    if (knowledge_.settings().pooled) {
      const double distance = fringe_distance(writer_, finest_points_, pooling);
      fringe = writer_.broadest_peak() - drop_at(distance, knowledge_);
      gate = fallback_gate(writer_.broadest_peak(), recipe::fallback_distance * distance,
                           knowledge_, spreads_);
    }
    writer_.write(0, gate, expert, prior.expert_freedom);
    FrozenModel model = writer_.take();
    model.trend_end = starts_[std::min(frame.coarse_scales, size_of(starts_) - 1)];
    model.calibration =
        knowledge_.calibration ? *knowledge_.calibration : rough_calibration(model, pooling);
    model.calibration.fringe = fringe;
    if (knowledge_.arm && !knowledge_.calibration) {
      const double lowest = model.calibration.supports.front();
      model.calibration.fades.assign(frame.outputs, {lowest, lowest + recipe::rough_flank});
    }
    model.arm = knowledge_.arm;
    return model;
  }

 private:
  /// Where each scale starts, and last where all end.
  static std::vector<int> starts_of(std::vector<int> sizes) {
    sizes.insert(sizes.begin(), 1);
    std::partial_sum(sizes.begin(), sizes.end(), sizes.begin());
    return sizes;
  }

  const Knowledge& knowledge_;
  std::vector<int> starts_;
  Spreads spreads_;
  LinearFit fallback_;
  FrozenWriter writer_;
  double unused_rows_ = 0;
  AnyMatrix finest_points_;
};

template <int In, int Out>
void write_component(FrozenWriter& writer, const LocalRegression<In, Out, Dynamic>& component,
                     const Pooling& pooling, double rows, Index at) {
  writer.write(at, pooled_gate(component.gate().predictive(), rows, pooling),
               component.expert().joint_factor(),
               component.expert().noise_precision().degrees_of_freedom());
}

template <int In, int Out>
FrozenModel freeze(const ModelState<In, Out>& state, std::optional<Fallback> kind, int threads) {
  std::vector<int> sizes;
  for (const Scale<In, Out>& scale : state.scales) {
    sizes.push_back(scale.size());
  }
  Freezer freezer(state, state.frame.baseline, sizes, kind);
  for (int s = 0; s < size_of(sizes); ++s) {
    const Scale<In, Out>& scale = state.scales[s];
    freezer.add_scale(s, scale.statistics(), scale.concentration(), threads,
                      [&](FrozenWriter& writer, int k, double rows, Index at) {
                        write_component(writer, scale.components()[k], state.pooling, rows, at);
                      });
  }
  FrozenModel model = freezer.finish();
  if (state.arm && kind) {
    // The fallback's gate is flat, so its peak is the support where it alone is left.
    const double alone = model.records[RecordLayout::peak];
    model.far_mean = flattened(arm_fallback(state, *kind));
    model.near_share = {alone, alone + recipe::near_share_bits};
  }
  return model;
}

}  // namespace ilr::detail
