#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/arm/arm_model.hpp"
#include "ilr/arm/findings.hpp"
#include "ilr/arm/identify/arm_log.hpp"
#include "ilr/core/runs.hpp"

/// Why a stretch was bad (docs/faults.md, "Causes"). Nothing that is learned depends on this.
namespace ilr::detail {

/// The rows of a bad stretch, and what a sound arm leaves of them. The arguments must outlive it.
class StretchEvidence {
 public:
  /// `noise` is each joint's standard deviation.
  template <class Lazy = void>
  StretchEvidence(const BadStretch& stretch, const ArmLog& log, const ArmModel& arm,
                  const Vector<Dynamic>& noise)
      : stretch_(stretch), log_(log), arm_(arm), n_(log.survey.joints) {
    std::vector<Index> times = even_sample(stretch.rows, arm_recipe::search_rows);
    for (Index& time : times) {
      time += stretch.first_row;
      resting_ += log.moves(&log.rows(time, 0)) ? 0 : 1.0 / size_of(times);
    }
    rows_ = rows_at(log.rows, times);
    errors_ = arm.errors_on(rows_, {});
    weights_ = noise.cwiseInverse();
  }

  template <class Lazy = void>
  [[nodiscard]] BadStretch::Cause cause() const {
    using Cause = BadStretch::Cause;
    const std::vector<int>& joints = stretch_.joints;
    const int worst = *std::max_element(joints.begin(), joints.end(), [&](int a, int b) {
      return weights_[a] * errors_.col(a).norm() < weights_[b] * errors_.col(b).norm();
    });
    const int torque = log_.survey.torque(worst);
    if (resting_ > 0.5 &&
        usual(rows_.col(torque)) < arm_recipe::slight_share * usual(errors_.col(worst))) {
      return Cause::brakes;
    }
    // A signal that is stuck stays put while the torque that it should show does not.
    if (resting_ <= 0.5 &&
        variation(rows_.col(torque)) <
            arm_recipe::slight_share * variation(rows_.col(torque) - errors_.col(worst))) {
      return is_at_its_end(torque) ? Cause::clipped : Cause::frozen;
    }
    const double speed = log_.survey.spread[log_.survey.velocity(worst)];
    if (resting_ <= 0.5 && is_at_its_end(worst) &&
        usual(rows_.col(log_.survey.velocity(worst))) < arm_recipe::standstill * speed) {
      return Cause::end_stop;
    }
    if (stretch_.rows <= widest_gap) {
      return Cause::glitch;
    }
    const double by_payload = left_by_payload();
    const double by_friction = left_by_friction();
    // Near one pose, either can pass for any force.
    if (travel() < 2 * arm_recipe::same_motion ||
        std::min(by_payload, by_friction) > arm_recipe::slight_share) {
      return Cause::contact;
    }
    return by_payload < by_friction ? Cause::payload : Cause::friction;
  }

 private:
  template <class Lazy = void>
  static double middle(const Vector<Dynamic>& values) {
    std::vector<double> sorted(values.begin(), values.end());
    return quantile(sorted, 0.5);
  }

  template <class Lazy = void>
  static double usual(const Vector<Dynamic>& values) {
    return middle(values.cwiseAbs());
  }

  /// It ignores the ends, which a filter has smeared.
  template <class Lazy = void>
  static double variation(const Vector<Dynamic>& values) {
    return usual(values.array() - middle(values));
  }

  /// Whether a column stays at an end of its range in the log.
  template <class Lazy = void>
  [[nodiscard]] bool is_at_its_end(int column) const {
    const LogSurvey& log = log_.survey;
    const double value = middle(rows_.col(column));
    return std::min(value - log.low[column], log.high[column] - value) <
           arm_recipe::standstill * log.spread[column];
  }

  /// How far the positions vary, against the whole log's.
  template <class Lazy = void>
  [[nodiscard]] double travel() const {
    return LogSurvey(rows_).spread.head(n_).norm() / log_.survey.spread.head(n_).norm();
  }

  /// The share of the squared errors beyond the noise that least squares on some columns leave.
  /// `write(i, table)` gives them for row `i`, with a column of the table for each joint.
  template <class Write>
  [[nodiscard]] double left_by(Index columns, const Write& write) const {
    AnyMatrix table = AnyMatrix::Zero(columns + 1, errors_.size());
    for (Index i = 0; i < errors_.rows(); ++i) {
      auto own = table.middleCols(i * n_, n_);
      write(i, own);
      own.bottomRows(1) = errors_.row(i);
      own *= weights_.asDiagonal();
    }
    const AnyMatrix sums = outer_product(table);
    const Vector<Dynamic> penalties = 1e-6 * sums.diagonal().head(columns).array() + 1e-100;
    const double left =
        Ridge(sums.topLeftCorner(columns, columns), penalties)
            .unexplained(sums.topRightCorner(columns, 1), sums.bottomRightCorner(1, 1))(0, 0);
    const auto noise = static_cast<double>(errors_.size());
    return (left - noise) / std::max(sums(columns, columns) - noise, 1e-100);
  }

  /// A mass on the last link, with its first moments.
  template <class Lazy = void>
  [[nodiscard]] double left_by_payload() const {
    constexpr Index columns = 4;
    std::vector<double> all(most_columns);
    return left_by(columns, [&](Index i, MutableMatrix table) {
      const ArmColumns arm(arm_.mechanism, &rows_(i, 0), nullptr);
      for (int j = 0; j < n_; ++j) {
        arm.write(j, {}, all.data());
        std::copy_n(&all[(n_ - 1 - j) * link_parameters], columns, &table(0, j));
      }
    });
  }

  template <class Lazy = void>
  [[nodiscard]] double left_by_friction() const {
    return left_by(Index{2} * n_, [&](Index i, MutableMatrix table) {
      for (int j = 0; j < n_; ++j) {
        table(j, j) = rows_(i, n_ + j);
        table(n_ + j, j) = arm_.dry_friction(j, table(j, j));
      }
    });
  }

  const BadStretch& stretch_;
  const ArmLog& log_;
  const ArmModel& arm_;
  int n_;
  double resting_ = 0;  ///< The share of the rows in which the whole arm stands.
  RowMatrix rows_;
  RowMatrix errors_;
  Vector<Dynamic> weights_;
};

}  // namespace ilr::detail
