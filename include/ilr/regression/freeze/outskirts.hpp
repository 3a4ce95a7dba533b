#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "ilr/core/quantile.hpp"
#include "ilr/regression/freeze/fallback.hpp"
#include "ilr/regression/freeze/frozen_writer.hpp"

/// The parts of a frozen model that depend on all of its data: where they end, and what lies
/// beyond.
namespace ilr::detail {

/// What the mixtures show of the data as a whole.
struct Outline {
  double unused_rows = 0;   ///< That the coarsest scale's unused components stand for.
  AnyMatrix finest_points;  ///< The finest components' centres, as the gates see them.
};

/// Where the data end under the broadest gate. The finest components' centres, as `points`, show
/// it, even if a standstill has shrunk that gate.
struct Reach {
  template <class Lazy = void>
  Reach(const FrozenWriter& writer, const AnyMatrix& points, const Pooling& pooling) {
    std::vector<double> squares(points.cols());
    for (Index k = 0; k < points.cols(); ++k) {
      const double square = writer.broadest_square(points.col(k));
      farthest = std::max(farthest, square);
      squares[k] = pooling.freedom * square;
    }
    fringe = std::max(recipe::fringe_distance * static_cast<double>(points.rows() + 4),
                      recipe::fringe_margin * quantile(squares, recipe::fringe_share));
  }

  double fringe = 0;    ///< A squared distance.
  double farthest = 0;  ///< The largest `broadest_square`.
};

/// For `SharedParts::edge`: from where the fallback outweighs the broadest gate, but well beyond
/// every one of the finest components. Precondition: the fallback is written.
template <class Lazy = void>
inline Fade edge_of(FrozenWriter& writer, const Reach& reach) {
  const FrozenModel& model = writer.model();
  const float exponent = model.records[model.record().size + RecordLayout::exponent];
  const double lowest = writer.peak(1) - exponent * std::log2(1 + reach.farthest);
  const double end = std::min<double>(writer.peak(0), lowest - recipe::edge_margin);
  return {end - recipe::edge_bits, end};
}

/// The calibration of a model without held-out rows. Familiarity is 0.01 a little way down the
/// flank of its lowest gate, and 1 at the peak of its highest.
inline Calibration rough_calibration(const FrozenModel& model, const Pooling& pooling) {
  double lowest = 1e300;
  double highest = -1e300;
  for (Index k = 1; k < model.components; ++k) {
    const float peak = model.records[k * model.record().size + RecordLayout::peak];
    lowest = peak > GateLayout::no_gate ? std::min<double>(lowest, peak) : lowest;
    highest = std::max<double>(highest, peak);
  }
  lowest -= (model.inputs + recipe::rough_flank) / pooling.temperature;
  Calibration calibration{{lowest, highest},
                          {0.01, 1},
                          {1, 1},
                          std::vector<double>(model.outputs, 1),
                          std::vector<double>(model.outputs, 0)};
  calibration.fades.assign(model.arm ? model.outputs : 0, {lowest, lowest + recipe::rough_flank});
  return calibration;
}

/// Writes the fallback, the calibration and the arm. Precondition: all other components are
/// written.
template <class Lazy = void>
inline void write_outskirts(FrozenWriter& writer, const Knowledge& knowledge,
                            const Outline& outline, std::optional<Fallback> kind, bool with_edge) {
  const Frame& frame = knowledge.frame;
  const PriorParameters& prior = knowledge.prior;
  const Pooling& pooling = knowledge.pooling;
  const Spreads spreads(frame, knowledge.totals.targets);
  const LinearFit fallback =
      fallback_fit(knowledge, spreads,
                   knowledge.arm ? Fallback::zero : kind.value_or(knowledge.settings().fallback));
  writer.set_fallback(fallback.coefficients);
  AnyMatrix expert =
      knowledge.settings().authors_priors
          ? prior.expert_factor
          : fallback_expert(knowledge, spreads, fallback.noise, prior.expert_freedom);
  // The fallback's mean is kept apart, in double, so its record has no slopes.
  expert.bottomLeftCorner(frame.outputs, 1 + frame.features()).setZero();
  PooledGate gate = pooled_gate(to_gate(prior).predictive(), outline.unused_rows, pooling);
  double fringe = -1e30;
  std::optional<Reach> reach;
  if (knowledge.settings().pooled) {
    const double distance = reach.emplace(writer, outline.finest_points, pooling).fringe;
    fringe = writer.peak(1) - drop_at(distance, knowledge);
    gate = fallback_gate(writer.peak(1), recipe::fallback_distance * distance, knowledge, spreads);
  }
  writer.write(0, gate, expert, prior.expert_freedom);

  FrozenModel& model = writer.model();
  model.arm = knowledge.arm;
  model.calibration =
      knowledge.calibration ? *knowledge.calibration : rough_calibration(model, pooling);
  model.calibration.fringe = fringe;
  model.calibration.change_units(spreads.columns.tail(frame.outputs),
                                 writer.spreads().columns.tail(frame.outputs));
  model.calibration.widening = knowledge.widening;
  model.edge = with_edge && reach && !kind ? edge_of(writer, *reach) : no_edge;
  model.far_mean.clear();
  if (knowledge.arm && kind) {
    // The fallback's gate is flat, so its peak is the support where it alone is left.
    model.far_mean = flattened(arm_fallback(knowledge, *kind));
    model.near_share = {writer.peak(0), writer.peak(0) + recipe::near_share_bits};
  }
}

}  // namespace ilr::detail
