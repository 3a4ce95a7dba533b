#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

#include "ilr/arm/identify/search.hpp"

/// Whether a log's joints are in order from the base (docs/faults.md, "Conventions").
namespace ilr::detail {

/// Joints by their places in a log, from the base to the tip.
using JointOrder = std::vector<int>;

/// The orders that differ from `order` in two neighbours.
inline std::vector<JointOrder> orders_near(const JointOrder& order) {
  std::vector<JointOrder> orders(order.size() - 1, order);
  for (std::size_t j = 0; j < orders.size(); ++j) {
    std::swap(orders[j][j], orders[j][j + 1]);
  }
  return orders;
}

/// Torques shrink towards the tip, but the first joint's may be small, since it mostly bears no
/// weight.
inline std::vector<JointOrder> orders_by_torque(JointOrder order, const LogSurvey& log) {
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) {
    return log.spread[log.torque(a)] > log.spread[log.torque(b)];
  });
  std::vector<JointOrder> orders(order.size(), order);
  for (int base = 1; base < size_of(order); ++base) {
    std::rotate(orders[base].begin(), orders[base].begin() + base, orders[base].begin() + base + 1);
  }
  return orders;
}

/// Searches for arms with the joints in other orders. The arguments must outlive it.
class OrderSearch {
 public:
  /// `rows` are a small sample of sound ones, and `known` was identified from their log.
  OrderSearch(const RowMatrix& rows, const Mechanism& known, bool free_units, std::uint64_t seed,
              int threads)
      : rows_(rows), known_(known), free_units_(free_units), seed_(seed), threads_(threads) {}

  /// An order in which an arm fits far better than in the log's, or none.
  template <class Lazy = void>
  [[nodiscard]] JointOrder run() const {
    const LogSurvey log(rows_);
    JointOrder given(log.joints);
    std::iota(given.begin(), given.end(), 0);
    ArmEstimate own = blank(log);
    own.adopt(known_, has_free_gains(&known_));
    descend(own, rows_, arm_recipe::race_iterations.back());

    std::vector<JointOrder> orders = orders_by_torque(given, log);
    orders.emplace_back(given.rbegin(), given.rend());
    JointOrder best = given;
    double least = own.log_noise();
    std::vector<JointOrder> tried{given};
    for (int round = 0; round < log.joints; ++round) {
      const std::vector<JointOrder> neighbours = orders_near(best);
      orders.insert(orders.end(), neighbours.begin(), neighbours.end());
      const auto [order, noise] = quickest_of(std::exchange(orders, {}), tried);
      if (!(noise < least - arm_recipe::convention_gain)) {
        break;
      }
      best = order;
      least = noise;
    }
    // The first search may have missed the log's own arm.
    return best != given && least < noise_of(given, true) - arm_recipe::convention_gain
               ? best
               : JointOrder();
  }

 private:
  template <class Lazy = void>
  [[nodiscard]] ArmEstimate blank(const LogSurvey& log) const {
    ArmEstimate arm =
        blank_estimate(log, known_.acceleration_unit,
                       has_free_gains(&known_) ? Gains::free : Gains::alike, rows_.rows());
    arm.mechanism.geometry.gravity = known_.geometry.gravity;
    arm.design.free_units = free_units_;
    return arm;
  }

  /// The log of the noise that a search in this order ends with.
  template <class Lazy = void>
  [[nodiscard]] double noise_of(const JointOrder& order, bool thorough) const {
    RowMatrix rows(rows_.rows(), rows_.cols());
    for (Index k = 0; k < rows.cols(); ++k) {
      rows.col(k) = rows_.col(k - k % size_of(order) + order[k % size_of(order)]);
    }
    const LogSurvey log(rows);
    GeometrySearch search(rows, log,
                          has_free_gains(&known_) ? torque_signs(rows, log) : std::vector<double>(),
                          seed_, threads_);
    ArmEstimate arm = search.first_race(blank(log), arm_recipe::starts / (thorough ? 1 : 4));
    return (thorough ? search.improved(
                           std::move(arm), [] {}, std::nullopt)
                     : arm)
        .log_noise();
  }

  /// The best of those `orders` that have not been `tried`, and its noise.
  template <class Lazy = void>
  std::pair<JointOrder, double> quickest_of(const std::vector<JointOrder>& orders,
                                            std::vector<JointOrder>& tried) const {
    std::pair<JointOrder, double> best{{}, 1e300};
    for (const JointOrder& order : orders) {
      if (std::find(tried.begin(), tried.end(), order) == tried.end()) {
        tried.push_back(order);
        if (const double noise = noise_of(order, false); noise < best.second) {
          best = {order, noise};
        }
      }
    }
    return best;
  }

  const RowMatrix& rows_;
  const Mechanism& known_;
  bool free_units_;
  std::uint64_t seed_;
  int threads_;
};

}  // namespace ilr::detail
