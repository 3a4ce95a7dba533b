#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/regression/validate/error_sizes.hpp"
#include "ilr/regression/validate/judge.hpp"

/// Supports rise as a model learns, and a calibration is tied to them.
///
/// So the model watches the supports of fixed queries, from among its data to well outside them,
/// and shifts its calibration to match.
namespace ilr::detail {

/// The probes' supports under `model`, in strictly ascending order.
template <class Lazy = void>
std::vector<double> sorted_supports(const Tables& model, const RowMatrix& points) {
  std::vector<double> supports = Access::supports(predictions_at(model, points, Want::mean, 1));
  std::sort(supports.begin(), supports.end());
  for (std::size_t k = 1; k < supports.size(); ++k) {
    supports[k] = std::max(supports[k], supports[k - 1] + 1e-3);
  }
  return supports;
}

/// The support that has the rank among `after` that `support` has among `before`.
inline double same_rank(double support, const std::vector<double>& before,
                        const std::vector<double>& after) {
  const Index next = std::upper_bound(before.begin(), before.end(), support) - before.begin();
  if (next == 0 || next == size_of(before)) {
    return support + (next == 0 ? after.front() - before.front() : after.back() - before.back());
  }
  const double share = (support - before[next - 1]) / (before[next] - before[next - 1]);
  return after[next - 1] + share * (after[next] - after[next - 1]);
}

/// Makes the calibration follow the supports, so that what was unfamiliar stays so until rows come
/// near it.
template <class Lazy = void>
void read_probes(ModelState& state, Judge& judge, const RegressorOptions& options) {
  Probes& probes = state.experience.probes;
  if (state.calibration && !probes.supports.empty()) {
    const std::vector<double> now = sorted_supports(judge.current(state, options), probes.points);
    state.calibration->move_supports(
        [&](double support) { return same_rank(support, probes.supports, now); });
    probes.supports = now;
    judge.refresh();
  }
  probes.read_at = state.rows();
}

/// Places probes about the finest components, ever further from them.
template <class Lazy = void>
RowMatrix probe_points(const ModelState& state) {
  const Index inputs = state.frame.inputs;
  const auto& finest = state.scales.back().statistics();
  const Vector<Dynamic> spreads = state.input_spreads();
  Random random(1);
  RowMatrix points(recipe::probes, inputs);
  for (Index k = 0; k < points.rows(); ++k) {
    const double reach = recipe::probe_reach * std::pow(static_cast<double>(k) / recipe::probes, 2);
    const Vector<Dynamic> centre = finest[random.below(size_of(finest))].mean().head(inputs);
    points.row(k) = state.frame.origin.head(inputs) +
                    state.frame.unit.head(inputs).cwiseProduct(centre) +
                    reach * spreads.cwiseProduct(random.normal(inputs, 1));
  }
  return points.cwiseMin(largest_value).cwiseMax(-largest_value);
}

/// Gives a model new probes, if it has none or its rows have doubled. One without held-out rows
/// takes the sizes of its errors from its error bars there.
template <class Lazy = void>
void place_probes(ModelState& state, Judge& judge, const RegressorOptions& options) {
  Probes& probes = state.experience.probes;
  const double rows = state.totals.targets.weight();
  if (rows < 2 * probes.made_at || (!state.calibration && rows < recipe::fewest_rows_to_judge)) {
    return;
  }
  read_probes(state, judge, options);
  Tables model = judge.current(state, options);
  probes.points = probe_points(state);
  probes.supports = sorted_supports(model, probes.points);
  probes.made_at = rows;
  ErrorSizes& sizes = state.experience.watch.sizes;
  if (!state.calibration || sizes.usual.empty()) {
    model.calibration.widening.clear();
    const RowMatrix stddevs =
        predictions_at(model, probes.points.topRows(recipe::probes / 2), Want::stddev, 1).stddev;
    sizes = {sizes_at(stddevs, 0.5), sizes_at(stddevs, 0.95, 3)};
  }
}

}  // namespace ilr::detail
