#pragma once

#include <algorithm>
#include <functional>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "ilr/regression/freeze/narrow.hpp"
#include "ilr/regression/freeze/outskirts.hpp"

/// Turns the posteriors into the numbers that a predictor reads (docs/internals/model.md,
/// "Predictive").
namespace ilr::detail {

/// Freezes a model one scale at a time. Component 0 is the fallback, and the scales follow,
/// coarsest first.
struct Freezer {
  /// Writes component `k`, which stands for `rows` rows, to place `at` of the model.
  using Write = std::function<void(FrozenWriter&, int k, double rows, Index at)>;

  /// `sizes` are those of the scales. `gate_shape` is as for `FrozenWriter`.
  template <class Lazy = void>
  Freezer(const Knowledge& knowledge, const Baseline& baseline, const std::vector<int>& sizes,
          const AnyMatrix& gate_shape = {})
      : starts(starts_of(sizes)),
        writer(knowledge, baseline, starts.back(), gate_shape),
        places(sizes.size()),
        tilt(knowledge.pooling.tilt) {
    writer.model().trend_end = starts[std::min(knowledge.frame.coarse_scales, size_of(sizes))];
  }

  /// Different scales may be added from different threads.
  template <class Lazy = void>
  void add_scale(int index, const std::vector<Moments<Dynamic>>& statistics, double concentration,
                 int threads, const Write& write) {
    const Vector<Dynamic> rows = pooled_rows(statistics, concentration, tilt);
    const std::vector<int> order = neighbourly_order(points_of(statistics), starts[index]);
    places[index].resize(order.size());
    parallel_pieces(size_of(order), 64, threads, [&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) {
        places[index][order[i]] = starts[index] + static_cast<int>(i);
        write(writer, order[i], rows[order[i]], starts[index] + i);
      }
    });
    note_scale(index, statistics, concentration);
  }

  /// Keeps what `finish` needs to know of a scale.
  template <class Lazy = void>
  void note_scale(int index, const std::vector<Moments<Dynamic>>& statistics,
                  double concentration) {
    if (index == 0) {
      outline.unused_rows = pooled_rows(statistics, concentration, 0)[size_of(statistics)];
    }
    if (index + 1 == size_of(places)) {
      outline.finest_points = points_of(statistics);
    }
  }

  /// Precondition: every scale has been added.
  template <class Lazy = void>
  void mingle() {
    const std::vector<int> moved = mingle_scales(writer.model());
    for (std::vector<int>& scale : places) {
      std::transform(scale.begin(), scale.end(), scale.begin(), [&](int at) { return moved[at]; });
    }
  }

  /// Precondition: every scale has been added.
  template <class Lazy = void>
  FrozenModel& finish(const Knowledge& knowledge, std::optional<Fallback> kind,
                      bool with_edge = false) {
    write_outskirts(writer, knowledge, outline, kind, with_edge);
    return writer.model();
  }

  std::vector<int> starts;  ///< Where each scale starts, and last where all end.
  FrozenWriter writer;
  std::vector<std::vector<int>> places;  ///< In the model, as [scale][component].
  double tilt;
  Outline outline;

 private:
  static std::vector<int> starts_of(std::vector<int> sizes) {
    sizes.insert(sizes.begin(), 1);
    std::partial_sum(sizes.begin(), sizes.end(), sizes.begin());
    return sizes;
  }

  template <class Lazy = void>
  [[nodiscard]] AnyMatrix points_of(const std::vector<Moments<Dynamic>>& statistics) {
    AnyMatrix centres(writer.model().inputs, size_of(statistics));
    for (Index k = 0; k < centres.cols(); ++k) {
      centres.col(k) = statistics[k].mean().head(centres.rows());
    }
    return writer.point_of(centres);
  }
};

template <class Lazy = void>
void write_component(FrozenWriter& writer, const LocalModel& component, const Pooling& pooling,
                     double rows, Index at) {
  writer.write(at, pooled_gate(component.gate().predictive(), rows, pooling),
               component.expert().joint_factor(),
               component.expert().noise_precision().degrees_of_freedom());
}

/// The mean covariance of a sample of a large model's gates, or nothing for a small model.
template <class Lazy = void>
AnyMatrix typical_gate(const ModelState& state) {
  if (state.components() <= recipe::most_lean_components) {
    return {};
  }
  AnyMatrix sum = AnyMatrix::Zero(state.frame.inputs, state.frame.inputs);
  for (const Scale& scale : state.scales) {
    for (int k = 8; k < scale.size(); k += 16) {
      sum += outer_product(
          pooled_gate(scale.components()[k].gate().predictive(), 1, state.pooling).factor);
    }
  }
  return sum;
}

/// A freezer to which all scales of a model have been added.
template <class Lazy = void>
Freezer freezer_of(const ModelState& state, int threads) {
  const std::vector<int> sizes = state.sizes();
  Freezer freezer(state, state.frame.baseline, sizes, typical_gate(state));
  for (int s = 0; s < size_of(sizes); ++s) {
    const Scale& scale = state.scales[s];
    freezer.add_scale(s, scale.statistics(), scale.concentration(), threads,
                      [&](FrozenWriter& writer, int k, double rows, Index at) {
                        write_component(writer, scale.components()[k], state.pooling, rows, at);
                      });
  }
  if (state.components() > recipe::most_lean_components && state.scales.size() > 1) {
    freezer.mingle();
  }
  return freezer;
}

inline bool freezes_with_edge(const ModelState& state) {
  return state.arm && state.frame.monomials.degree() == 1 &&
         state.components() > recipe::most_lean_components &&
         state.origin != Knowledge::Origin::file_without_edge;
}

inline bool freezes_narrow(const ModelState& state) {
  return freezes_with_edge(state) && state.origin == Knowledge::Origin::fit;
}

template <class Lazy = void>
FrozenModel freeze(const ModelState& state, std::optional<Fallback> kind, int threads) {
  Freezer freezer = freezer_of(state, threads);
  FrozenModel& model = freezer.finish(state, kind, freezes_with_edge(state));
  if (freezes_narrow(state)) {
    narrow_records(model);
  }
  return std::move(model);
}

}  // namespace ilr::detail
