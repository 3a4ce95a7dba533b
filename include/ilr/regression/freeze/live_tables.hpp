#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "ilr/predict/tables.hpp"
#include "ilr/regression/freeze/freeze.hpp"

namespace ilr::detail {

/// Freezes a model again and again as it learns, and rewrites only the components that changed. The
/// tables predict what `freeze` gives, up to rounding.
///
/// Tables that it gave out stay as they are. They must be
/// destroyed by the thread that calls it, or under the same lock.
class LiveTables {
 public:
  /// Precondition: `state` has the frame that it had in all earlier calls.
  template <class Lazy = void>
  Tables of(const ModelState& state, const RegressorOptions& options) {
    // If anything throws, the next call starts afresh.
    std::optional<Freezer> freezer = std::exchange(freezer_, std::nullopt);
    ++round_;
    if (!freezer || !make_places(*freezer, state)) {
      freezer = start(state, options);
    }
    for (int s = 0; s < size_of(state.scales); ++s) {
      rewrite(*freezer, s, state.scales[s], state.pooling);
    }
    const FrozenModel& model = freezer->finish(state, options.fallback, freezes_with_edge(state));
    places_[0].round = round_;
    Tables tables(model, arrays_of(model), arm_tables_);
    arm_tables_ = tables.arm_tables();
    freezer_ = std::move(freezer);
    return tables;
  }

 private:
  /// Tells whether a component's statistics have changed.
  using Signature = std::pair<double, double>;

  struct Place {
    Signature signature;
    double peak_of_one_row = 0;
    Index round = 0;  ///< In which it was last written.
  };

  struct Buffer {
    std::shared_ptr<ComponentArrays> arrays;
    Index round;
  };

  static Signature signature_of(const Moments<Dynamic>& statistics) {
    double mix = 0;
    for (const double value : statistics.mean()) {
      mix = 0.8414709848 * mix + value;
    }
    return {statistics.weight(), mix};
  }

  static double bits_of(double rows, const Pooling& pooling) {
    return std::log2(rows) / pooling.temperature;
  }

  template <class Lazy = void>
  Freezer start(const ModelState& state, const RegressorOptions& options) {
    Freezer freezer = freezer_of(state, options.threads);
    const int used = 1 + state.components();
    const int capacity =
        std::max(used, std::min(used + used / 4 + 16, 1 + ceiling_of(state, options)));
    if (capacity != size_of(places_)) {
      buffers_.clear();
    }
    places_.assign(capacity, {});
    for (int s = 0; s < size_of(state.scales); ++s) {
      const auto& statistics = state.scales[s].statistics();
      const Vector<Dynamic> rows =
          pooled_rows(statistics, state.scales[s].concentration(), state.pooling.tilt);
      for (int k = 0; k < size_of(statistics); ++k) {
        const int at = freezer.places[s][k];
        places_[at] = {signature_of(statistics[k]),
                       freezer.writer.peak(at) - bits_of(rows[k], state.pooling), round_};
      }
    }
    prior_rows_ = state.prior_rows;
    rows_at_start_ = state.totals.targets.weight();
    return freezer;
  }

  /// Gives newborn components places at the end. Returns false if all must be frozen again.
  template <class Lazy = void>
  bool make_places(Freezer& freezer, const ModelState& state) const {
    const int scales = size_of(state.scales);
    if (scales != size_of(freezer.places) || state.prior_rows != prior_rows_ ||
        state.totals.targets.weight() > rows_at_start_ + recipe::rows_between_freezes ||
        Spreads(state.frame, state.totals.targets).moved != freezer.writer.spreads().moved) {
      return false;
    }
    // Familiarity reads the gate in place 1, so that one cannot be left closed.
    const std::vector<int>& first = freezer.places[0];
    if (std::find(first.begin(), first.end(), 1) - first.begin() >= state.scales[0].size()) {
      return false;
    }
    FrozenModel& model = freezer.writer.model();
    const bool all_on_trend = state.frame.coarse_scales >= scales;
    int next = model.components;
    for (int s = 0; s < scales; ++s) {
      while (size_of(freezer.places[s]) < state.scales[s].size()) {
        // Components on the trend must come before all others.
        if (next == size_of(places_) || (s < state.frame.coarse_scales && !all_on_trend)) {
          return false;
        }
        freezer.places[s].push_back(next++);
      }
    }
    freezer.writer.resize(next);
    model.trend_end = all_on_trend ? next : model.trend_end;
    return true;
  }

  template <class Mixture>
  void rewrite(Freezer& freezer, int s, const Mixture& scale, const Pooling& pooling) {
    const Vector<Dynamic> rows =
        pooled_rows(scale.statistics(), scale.concentration(), pooling.tilt);
    for (int k = 0; k < size_of(freezer.places[s]); ++k) {
      const int at = freezer.places[s][k];
      if (k >= scale.size()) {
        freezer.writer.peak(at) = GateLayout::no_gate;
        continue;
      }
      if (const Signature now = signature_of(scale.statistics()[k]); now != places_[at].signature) {
        write_component(freezer.writer, scale.components()[k], pooling, 1, at);
        places_[at] = {now, freezer.writer.peak(at), round_};
      }
      freezer.writer.peak(at) =
          static_cast<float>(places_[at].peak_of_one_row + bits_of(rows[k], pooling));
    }
    freezer.note_scale(s, scale.statistics(), scale.concentration());
  }

  /// Brings arrays that no tables use any more up to date, or makes new ones.
  std::shared_ptr<const ComponentArrays> arrays_of(const FrozenModel& model) {
    Buffer* newest = nullptr;
    for (Buffer& buffer : buffers_) {
      if (buffer.arrays.use_count() == 1 && (newest == nullptr || buffer.round > newest->round)) {
        newest = &buffer;
      }
    }
    if (newest == nullptr) {
      buffers_.push_back({std::make_shared<ComponentArrays>(model, size_of(places_)), 0});
      newest = &buffers_.back();
    }
    for (Index at = 0; at < model.components; ++at) {
      if (places_[at].round > newest->round) {
        newest->arrays->place(model, at);
      }
    }
    newest->round = round_;
    return newest->arrays;
  }

  std::optional<Freezer> freezer_;
  std::vector<Place> places_;  ///< As many as the arrays have room for.
  std::vector<Buffer> buffers_;
  std::shared_ptr<const ArmTables> arm_tables_;
  Index round_ = 0;
  double prior_rows_ = 0;
  double rows_at_start_ = 0;
};

}  // namespace ilr::detail
