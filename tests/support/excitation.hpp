#pragma once

#include <algorithm>
#include <array>
#include <ilr/plan/plan.hpp>
#include <ilr/regression/metrics.hpp>
#include <ilr/regression/regressor.hpp>
#include <vector>

#include "support/chains.hpp"

namespace test {

/// A simulated arm with limits, which has been logged for 20 s within a quarter of them.
class TimidlyLoggedArm {
 public:
  /// Eight harmonics of 0.05 Hz, or five sines from there to 0.5 Hz that are about equally fast.
  enum class Sines { harmonics, octaves };

  static constexpr double seconds = 20;
  static constexpr double rate = 100;

  TimidlyLoggedArm(int joints, std::uint64_t seed)
      : random_(seed), arm_(joints, 0, -1, seed), limits_(joints) {
    for (ilr::JointLimits& joint : limits_) {
      const double reach = random_.uniform(1.2, 2.8);
      joint = {-reach, reach, random_.uniform(1.5, 3), random_.uniform(4, 12), 0};
    }
    timid_ = arm_.measured(arm_.along(sines(Sines::octaves) / 4));
    for (const Sines kind : {Sines::harmonics, Sines::octaves, Sines::harmonics, Sines::octaves}) {
      test_ = stacked(test_, arm_.along(sines(kind)));
    }
  }

  [[nodiscard]] const SimulatedChain& arm() const { return arm_; }
  [[nodiscard]] const std::vector<ilr::JointLimits>& limits() const { return limits_; }

  /// Of the timid log, and then that of some `states`.
  ilr::Predictor<> model(const ilr::RowMatrix& states = {}) {
    const ilr::RowMatrix rows =
        states.rows() > 0 ? stacked(timid_, arm_.measured(arm_.along(states))) : timid_;
    ilr::Regressor<> learner;
    learner.fit(rows.leftCols(3 * limits_.size()), rows.rightCols(limits_.size()));
    return learner.predictor();
  }

  /// That model's mean squared error on four other motions over the whole range, without noise.
  double error_after(const ilr::RowMatrix& states) {
    return ilr::score(model(states), test_.leftCols(3 * limits_.size()),
                      test_.rightCols(limits_.size()))
        .overall.mse;
  }

  /// The median of five.
  double error_after_random(Sines kind) {
    std::array<double, 5> errors{};
    std::generate(errors.begin(), errors.end(), [&] { return error_after(sines(kind)); });
    std::sort(errors.begin(), errors.end());
    return errors[2];
  }

  /// Random states, in which each joint is as large as its tightest limit allows. They need not
  /// begin at rest, as a planned motion must.
  ilr::RowMatrix sines(Sines kind) {
    const ilr::Index n = ilr::detail::size_of(limits_);
    const Eigen::ArrayXd time =
        Eigen::ArrayXd::LinSpaced(std::lround(seconds * rate) + 1, 0, seconds);
    ilr::RowMatrix states(time.size(), 3 * n);
    for (ilr::Index j = 0; j < n; ++j) {
      Eigen::ArrayXXd own = Eigen::ArrayXXd::Zero(time.size(), 3);
      const bool harmonic = kind == Sines::harmonics;
      for (int k = 1; k <= (harmonic ? 8 : 5); ++k) {
        const double turn =
            2 * M_PI * 0.05 * (harmonic ? k : std::pow(1.8, k - 1) * random_.uniform(0.8, 1.25));
        const double size =
            harmonic ? random_.normal() / std::sqrt(k) : random_.uniform(0.5, 1) / turn;
        const Eigen::ArrayXd angle = turn * time + random_.uniform(0, 2 * M_PI);
        own.col(0) += size * angle.sin();
        own.col(1) += size * turn * angle.cos();
        own.col(2) -= size * turn * turn * angle.sin();
      }
      own.col(0) -= (own.col(0).minCoeff() + own.col(0).maxCoeff()) / 2;
      const Eigen::Array3d most(limits_[j].high, limits_[j].speed, limits_[j].acceleration);
      own *= (most / own.abs().colwise().maxCoeff().transpose()).minCoeff();
      for (ilr::Index order = 0; order < 3; ++order) {
        states.col(order * n + j) = own.col(order);
      }
    }
    return states;
  }

 private:
  static ilr::RowMatrix stacked(ilr::RowMatrix top, const ilr::RowMatrix& bottom) {
    top.conservativeResize(top.rows() + bottom.rows(), bottom.cols());
    top.bottomRows(bottom.rows()) = bottom;
    return top;
  }

  ilr::Random random_;
  SimulatedChain arm_;
  std::vector<ilr::JointLimits> limits_;
  ilr::RowMatrix timid_;
  ilr::RowMatrix test_;
};

}  // namespace test
