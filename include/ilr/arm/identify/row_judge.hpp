#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "ilr/arm/identify/descent.hpp"
#include "ilr/arm/identify/to_model.hpp"

namespace ilr::detail {

/// How improbable some rows are.
struct Deviations {
  /// In standard deviations, beyond what static friction could hold.
  RowMatrix errors;
  /// The rows with a large error. While the arm moves, friction is no excuse for that: a reversal
  /// must not start a stretch, but neither must it end one.
  std::vector<bool> unlikely;
};

/// How improbable an arm finds the rows of its log. The log must outlive it.
class RowJudge {
 public:
  template <class Lazy = void>
  RowJudge(ArmEstimate arm, const LogSample& sample, const ArmLog& log)
      : log_(log), model_(model_of(arm, log)), stiction_(log.survey.joints, 1) {
    arm.design.hold_encoders();
    const ArmSums sums = settle(arm, sample.rows);
    add_doubt(model_, arm, sums, {});
    for (int j = 0; j < log.survey.joints; ++j) {
      noise_[j] = arm.noise[j] + std::pow(arm_recipe::least_noise * model_.joints[j].spread, 2);
    }
  }

  /// Lets each joint's static friction be as high as most of the log's standstills show it. A few
  /// standstills show nothing, since they may all be bad.
  template <class Lazy = void>
  void learn_stiction() {
    const std::vector<Span>& runs = log_.standstills;
    for (int j = 0; j < size_of(stiction_); ++j) {
      std::vector<double> peaks(arm_recipe::usual_standstills, 1);
      for (const Index k : even_sample(size_of(runs), arm_recipe::screen_pieces)) {
        double& peak = peaks.emplace_back(1);
        for (const Index i : even_sample(runs[k].size(), 2 * widest_gap)) {
          const double* row = &log_.rows(runs[k].begin + i, 0);
          const auto [middle, reach] = friction_band(row, j);
          peak = std::max(peak, std::abs(row[log_.survey.torque(j)] - middle) / (reach + 1e-100));
        }
      }
      stiction_[j] = std::min(quantile(peaks, 0.5), arm_recipe::most_stiction);
    }
  }

  /// Of rows (q, qd, qdd, torque, …).
  template <class Lazy = void>
  [[nodiscard]] Deviations deviations(const RowsView& rows, const RowMatrix& states) const {
    Deviations found{model_.errors_on(rows, states), std::vector<bool>(rows.rows())};
    for (Index i = 0; i < rows.rows(); ++i) {
      const ArmQuery query{row_of(rows, i).data(), states_at(states, i)};
      const double factor = activity(query.x);
      std::optional<JointValues> doubts;
      for (int j = 0; j < found.errors.cols(); ++j) {
        double& error = found.errors(i, j);
        // The doubt and the friction take long to find, and matter only where the error is large.
        if (std::abs(error) <= unlikely_deviations * std::sqrt(factor * noise_[j])) {
          error /= std::sqrt(factor * noise_[j]);
          continue;
        }
        if (!doubts) {
          model_.write_doubts(query, doubts.emplace().data());
        }
        const double stddev =
            std::sqrt(factor * noise_[j] + (*doubts)[j] * std::pow(model_.joints[j].spread, 2));
        const double whole = std::abs(error) / stddev;
        const double size = beyond_friction(query.x, j, std::abs(error)) / stddev;
        error = std::copysign(size, error);
        found.unlikely[i] =
            found.unlikely[i] || (log_.moves(query.x) ? whole : size) > unlikely_deviations;
      }
    }
    return found;
  }

  /// Of the whole log.
  template <class Lazy = void>
  [[nodiscard]] Deviations deviations() const {
    Deviations all{RowMatrix(log_.rows.rows(), log_.survey.joints), {}};
    log_.history.visit(log_.rows, [&](Index first, const RowsView& rows, const RowMatrix& states) {
      const Deviations some = deviations(rows, states);
      all.errors.middleRows(first, rows.rows()) = some.errors;
      all.unlikely.insert(all.unlikely.end(), some.unlikely.begin(), some.unlikely.end());
    });
    return all;
  }

 private:
  /// What a model misses grows with the motion, by this factor on the variance.
  [[nodiscard]] double activity(const double* x) const {
    return std::clamp((log_.activity(x, 1) + log_.activity(x, 2)) / 2, 1.0,
                      arm_recipe::most_activity);
  }

  /// The torques that would just move joint `j` either way, as their middle and half their
  /// distance. While it stands, it can hold any between them.
  template <class Lazy = void>
  [[nodiscard]] std::pair<double, double> friction_band(const double* row, int j) const {
    const int n = log_.survey.joints;
    std::array<double, std::size_t{3} * most_joints> x{};
    std::copy_n(row, 3 * n, x.begin());
    std::array<JointValues, 2> ends{};
    for (const int side : {0, 1}) {
      x[n + j] = (2 * side - 1) * arm_recipe::sliding_speed * model_.memory.speeds[j];
      model_.write_torques({x.data()}, ends[side].data());
    }
    return {(ends[0][j] + ends[1][j]) / 2, std::abs(ends[1][j] - ends[0][j]) / 2};
  }

  /// What static friction leaves of joint `j`'s `error` in a `row`.
  template <class Lazy = void>
  [[nodiscard]] double beyond_friction(const double* row, int j, double error) const {
    const auto [middle, reach] = friction_band(row, j);
    const double outside = std::abs(row[log_.survey.torque(j)] - middle) - stiction_[j] * reach;
    const double still = stillness(row[log_.survey.velocity(j)] / model_.memory.speeds[j]);
    return error - still * (error - std::clamp(outside, 0.0, error));
  }

  const ArmLog& log_;
  ArmModel model_;
  JointValues noise_{};
  std::vector<double> stiction_;  ///< Static friction over sliding friction.
};

}  // namespace ilr::detail
