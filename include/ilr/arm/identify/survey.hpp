#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/arm/friction_memory.hpp"
#include "ilr/arm/identify/recipe.hpp"
#include "ilr/core/quantile.hpp"
#include "ilr/core/random.hpp"
#include "ilr/core/stretches.hpp"
#include "ilr/distributions/ridge.hpp"
#include "ilr/mixture/accumulate.hpp"

/// What can be seen of an arm's rows (q, qd, qdd, torque) without a model.
namespace ilr::detail {

/// The ranges of the columns.
struct LogSurvey {
  template <class Lazy = void>
  explicit LogSurvey(const RowsView& rows)
      : joints(static_cast<int>(rows.cols() / 4)),
        low(rows.colwise().minCoeff()),
        high(rows.colwise().maxCoeff()),
        moved(rows.cols()) {
    const Moments<Dynamic> moments = moments_of(Data{rows});
    mean = moments.mean();
    spread = moments.variance().cwiseSqrt();
    for (Index first = 0; first < rows.cols(); first += joints) {
      const double widest = spread.segment(first, joints).maxCoeff();
      for (Index j = first; j < first + joints; ++j) {
        moved[j] = spread[j] >
                   std::max({arm_recipe::still_share * widest, 1e-14 * std::abs(mean[j]), 1e-30});
        spread[j] = moved[j] ? spread[j] : (widest > 1e-12 ? widest : 1);
      }
    }
  }

  /// The scales of friction states that suit these rows.
  [[nodiscard]] FrictionMemory memory() const {
    const double* first = spread.data();
    return {{first, first + joints},
            {first + joints, first + Index{2} * joints},
            {first + Index{2} * joints, first + Index{3} * joints}};
  }

  /// One over the root mean square of a joint's torque.
  [[nodiscard]] double load_gain(int j) const {
    return 1 / std::hypot(spread[torque(j)], mean[torque(j)]);
  }

  // The columns of a joint, after its position.
  [[nodiscard]] int velocity(int j) const { return joints + j; }
  [[nodiscard]] int acceleration(int j) const { return 2 * joints + j; }
  [[nodiscard]] int torque(int j) const { return 3 * joints + j; }
  /// Only a `LogSample` has these.
  [[nodiscard]] int friction(int k, int j) const { return (4 + k) * joints + j; }

  int joints;
  Vector<Dynamic> low;
  Vector<Dynamic> high;
  std::vector<bool> moved;
  Vector<Dynamic> mean;
  /// Standard deviations. A column that never moved has the largest of its kind.
  Vector<Dynamic> spread;
};

/// At most `most` of `rows` rows, in order: one from each of equal stretches. Even steps could fall
/// in time with a motion that repeats.
inline std::vector<Index> scattered_sample(Index rows, Index most, Random& random) {
  std::vector<Index> sample = even_sample(rows, most);
  for (Index i = 0; i < size_of(sample); ++i) {
    sample[i] += random.below((i + 1 < size_of(sample) ? sample[i + 1] : rows) - sample[i]);
  }
  return sample;
}

/// The same of the rows `among`, which may be in any order.
inline std::vector<Index> scattered_among(std::vector<Index> among, Index most, Random& random) {
  std::sort(among.begin(), among.end());
  std::vector<Index> sample = scattered_sample(size_of(among), most, random);
  std::transform(sample.begin(), sample.end(), sample.begin(), [&](Index i) { return among[i]; });
  return sample;
}

/// The time between rows, if `rates` is the rate of change of `values`. It is 0 unless most of the
/// log agrees on it.
template <class Lazy = void>
inline double implied_step(const VectorView& values, const VectorView& rates) {
  constexpr Index window = 6;
  const double usual = window * rates.cwiseAbs().mean();
  std::vector<double> steps;
  for (Index i = 0; i + window < values.size(); i += 1 + values.size() / 4096) {
    const double sum = rates.segment(i, window + 1).sum() - (rates[i] + rates[i + window]) / 2;
    if (std::abs(sum) > usual) {
      steps.push_back((values[i + window] - values[i]) / sum);
    }
  }
  const bool clear = steps.size() > 50 && quantile(steps, 0.25) > quantile(steps, 0.75) / 2;
  return clear ? quantile(steps, 0.5) : 0;
}

/// Whether consecutive rows show that most velocities are the rates of the positions.
template <class Lazy = void>
inline bool is_motion_log(const RowsView& rows) {
  const Index n = rows.cols() / 4;
  Index shown = 0;
  for (Index j = 0; j < n; ++j) {
    shown += implied_step(rows.col(j), rows.col(n + j)) > 0 ? 1 : 0;
  }
  return 2 * shown >= n;
}

/// The factor that puts a log's accelerations on the same clock as its velocities. Some logs hold
/// the change of velocity over a step.
template <class Lazy = void>
inline double acceleration_unit_of(const RowsView& rows) {
  const Index n = rows.cols() / 4;
  std::vector<double> ratios;
  for (Index j = 0; j < n; ++j) {
    const double first = implied_step(rows.col(j), rows.col(n + j));
    const double second = implied_step(rows.col(n + j), rows.col(2 * n + j));
    if (first > 0 && second > 0) {
      ratios.push_back(second / first);
    }
  }
  const double ratio = Index{2} * size_of(ratios) >= n ? quantile(ratios, 0.5) : 1;
  return std::max(ratio, 1 / ratio) > arm_recipe::unit_tolerance ? ratio : 1;
}

/// What only consecutive rows show.
struct LogTiming {
  bool is_motion = false;
  double acceleration_unit = 1;
};

template <class Lazy = void>
inline LogTiming timing_of(const RowsView& rows) {
  return {is_motion_log(rows), acceleration_unit_of(rows)};
}

/// A guess at the sign of each joint's gain. Friction and inertia both make a true torque rise with
/// the joint's own motion.
template <class Lazy = void>
inline std::vector<double> torque_signs(const RowsView& rows, const LogSurvey& log) {
  const Index n = log.joints;
  RowMatrix table(rows.rows(), 5 * n);  // Squared positions, and then the standardised rows.
  for (Index j = 0; j < 4 * n; ++j) {
    table.col(n + j) = (rows.col(j).array() - log.mean[j]) / log.spread[j];
  }
  table.leftCols(n) = table.middleCols(n, n).cwiseAbs2();
  const Moments<Dynamic> moments = moments_of(Data{table});
  const AnyMatrix slopes = Ridge(moments.scatter().topLeftCorner(4 * n, 4 * n),
                                 Vector<Dynamic>::Constant(4 * n, 0.01 * moments.weight()))
                               .weights(moments.scatter().topRightCorner(4 * n, n));
  std::vector<double> signs(n);
  for (Index j = 0; j < n; ++j) {
    signs[j] = slopes(2 * n + j, j) + slopes(3 * n + j, j) < 0 ? -1 : 1;
  }
  return signs;
}

}  // namespace ilr::detail
