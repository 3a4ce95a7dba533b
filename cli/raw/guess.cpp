#include "cli/raw/guess.hpp"

#include <algorithm>
#include <cmath>
#include <ilr/arm/identify/survey.hpp>
#include <numeric>

namespace cli {
namespace {

using ilr::detail::range_of;
using ilr::detail::rough_quantile;
using ilr::detail::size_of;

/// With garbage and missing values brought into the range of the rest.
ilr::Vector<ilr::Dynamic> tamed(const Samples& values) {
  const double low = rough_quantile(values, 0.01);
  const double high = rough_quantile(values, 0.99);
  ilr::Vector<ilr::Dynamic> result(values.size());
  std::transform(values.begin(), values.end(), result.data(), [&](double value) {
    return std::isnan(value) ? low : std::clamp(value, low, high);
  });
  return result;
}

/// The usual second difference, against the range.
double jaggedness(const Samples& values) {
  Samples kinks;
  for (std::size_t i = 2; i < values.size(); ++i) {
    kinks.push_back(std::abs(values[i] - 2 * values[i - 1] + values[i - 2]));
  }
  return rough_quantile(kinks, 0.9) / range_of(values);
}

}  // namespace

bool are_rates(const RawTable& table, const std::vector<int>& columns, int values, int rates,
               int joints) {
  if (rates + joints > size_of(columns)) {
    return false;
  }
  Samples steps;
  for (int j = 0; j < joints; ++j) {
    steps.push_back(ilr::detail::implied_step(tamed(table.columns[columns[values + j]].values),
                                              tamed(table.columns[columns[rates + j]].values)));
  }
  // Friction makes a torque follow the velocity too, but by another factor in each joint.
  return std::any_of(steps.begin(), steps.end(), [&](double step) {
    return 2 * std::count_if(steps.begin(), steps.end(),
                             [&](double other) { return std::abs(other - step) < 0.15 * step; }) >
           joints;
  });
}

std::optional<Log> prepared_rows_of(const RawTable& table) {
  std::vector<int> all(table.columns.size());
  std::iota(all.begin(), all.end(), 0);
  const int n = size_of(all) / 4;
  if (n == 0 || size_of(all) != 4 * n || !are_rates(table, all, 0, n, n) ||
      !are_rates(table, all, n, 2 * n, n)) {
    return std::nullopt;
  }
  Log log{ilr::RowMatrix(table.rows(), 3 * n), ilr::RowMatrix(table.rows(), n), {}};
  for (int j = 0; j < 4 * n; ++j) {
    (j < 3 * n ? log.x.col(j) : log.y.col(j - 3 * n)) =
        Eigen::Map<const Eigen::VectorXd>(table.columns[j].values.data(), table.rows());
  }
  if (const Names names = table.names();
      std::count(names.begin(), names.end(), "") == 0 && !names.empty()) {
    log.names = {{names.begin(), names.end() - n}, {names.end() - n, names.end()}};
  }
  return log;
}

void refuse_interleaved(const RawTable& table, const std::vector<int>& columns) {
  for (int stride = 2; stride <= 4 && stride + 1 < size_of(columns); ++stride) {
    std::string positions = std::to_string(columns[0] + 1);
    std::string velocities = std::to_string(columns[1] + 1);
    int next = stride;
    for (; next + 1 < size_of(columns) &&
           are_rates(table, {columns[0], columns[next], columns[1], columns[next + 1]}, 0, 2, 2);
         next += stride) {
      positions += ',' + std::to_string(columns[next] + 1);
      velocities += ',' + std::to_string(columns[next + 1] + 1);
    }
    if (next > stride) {
      throw ilr::Error("its columns seem to go joint by joint; if so, give --positions " +
                       positions.append(" --velocities ") + velocities +
                       ", and --torques with the torques' columns");
    }
  }
}

int guess_joints(const RawTable& table, const std::vector<int>& columns) {
  const int count = size_of(columns);
  for (int joints = std::min(count / 2, 16); joints > 0; --joints) {
    if (are_rates(table, columns, 0, joints, joints)) {
      return joints;
    }
  }
  // Then there must be as many torques as positions, and each of them rougher than any position.
  double widest = 0;
  for (int j = 0; j < count / 2; ++j) {
    widest = std::max(widest, range_of(table.columns[columns[j]].values));
  }
  double roughest_position = 0;
  double smoothest_torque = INFINITY;
  for (int j = 0; j < count; ++j) {
    const Samples& values = table.columns[columns[j]].values;
    if (j < count / 2 && range_of(values) > 0.05 * widest) {
      roughest_position = std::max(roughest_position, jaggedness(values));
    } else if (j >= count / 2 && range_of(values) > 0) {
      smoothest_torque = std::min(smoothest_torque, jaggedness(values));
    }
  }
  return count % 2 == 0 && widest > 0 && roughest_position < smoothest_torque ? count / 2 : 0;
}

}  // namespace cli
