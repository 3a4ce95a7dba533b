#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "ilr/arm/arm_model.hpp"
#include "ilr/arm/chain.hpp"
#include "ilr/arm/identify/false_steps.hpp"
#include "ilr/arm/identify/folds.hpp"
#include "ilr/arm/identify/friction_fit.hpp"
#include "ilr/arm/identify/motion.hpp"
#include "ilr/arm/identify/search.hpp"
#include "ilr/arm/identify/sure_limits.hpp"
#include "ilr/arm/identify/to_model.hpp"

/// From a log to an arm (docs/arm.md, "The method").
namespace ilr::detail {

struct IdentifyOptions {
  const Chain* chain = nullptr;      ///< The geometry, if it is known.
  double acceleration_unit = 1;      ///< From `LogTiming`.
  const Mechanism* start = nullptr;  ///< One to refine, in place of a search.
  int folds = 4;
  std::uint64_t seed = 1;
  int threads = 0;
  /// Called now and then, from one thread. It may throw, to cancel.
  std::function<void()> pulse = [] {};
};

/// An identified arm.
struct ArmFit {
  /// The arm without each stretch of the motion order, and last that of all rows. The geometry and
  /// the static friction are the same in all.
  std::vector<ArmModel> folds;
  std::vector<Index> order;  ///< From `motion_order`.
};

/// The steps of an identification. The arguments must outlive it.
class Identification {
 public:
  /// `rows` are (q, qd, qdd, torque) in time order. Precondition: there are at least four for each
  /// fold, and at most `most_joints` joints.
  template <class Lazy = void>
  Identification(const RowMatrix& rows, const IdentifyOptions& options)
      : rows_(rows),
        options_(options),
        log_(rows),
        order_(motion_order(rows, log_.spread.head(2 * log_.joints))),
        random_(Random(options.seed).bits()) {}

  template <class Lazy = void>
  ArmFit run() {
    ArmEstimate arm = best_estimate();
    const LogSample many = sample_of(arm_recipe::final_rows);
    polish(arm, many.rows, 1);
    options_.pulse();
    const FoldSums sums(arm, many);
    ArmFit fit{std::vector<ArmModel>(sums.kept.size()), order_};
    parallel_for(size_of(fit.folds), options_.threads, [&](Index fold) {
      ArmEstimate without = arm;
      without.fit_weights(sums.kept[fold]);
      fit.folds[fold] = model_of(without, log_);
      add_doubt(fit.folds[fold], without, sums.kept[fold]);
    });
    add_static_friction(fit.folds);
    fit.folds.back().sure_limits = find_sure_limits(fit.folds.back(), log_);
    return fit;
  }

 private:
  template <class Lazy = void>
  LogSample sample_of(Index most) {
    return {rows_, order_, most, options_.folds, random_};
  }

  /// The gains are taken to be alike, unless free ones are far better.
  template <class Lazy = void>
  ArmEstimate best_estimate() {
    const RowMatrix few = sample_of(arm_recipe::search_rows).rows;
    const LogSample some = sample_of(arm_recipe::polish_rows);
    const double margin = std::log(arm_recipe::free_gain);
    std::vector<ArmEstimate> arms{
        first_estimate(few, has_free_gains(options_.start) ? Gains::free : Gains::alike)};
    if (options_.start == nullptr) {
      ArmEstimate free = first_estimate(few, Gains::free);
      if (free.log_noise() - arms[0].log_noise() < margin) {
        arms.push_back(std::move(free));
      }
    }
    std::vector<double> losses(arms.size());
    parallel_for(size_of(arms), options_.threads, [&](Index i) {
      polish(arms[i], some.rows, arm_recipe::polish_rounds);
      const FoldSums sums(arms[i], some);
      drop_unhelpful_groups(arms[i], sums);
      losses[i] = sums.losses(arms[i], true).mean();
    });
    options_.pulse();
    return losses.back() < losses.front() + margin ? arms.back() : arms.front();
  }

  /// An estimate with all terms, near the peak of its posterior.
  template <class Lazy = void>
  ArmEstimate first_estimate(const RowMatrix& rows, Gains gains) {
    ArmEstimate arm = blank_estimate(log_, options_.acceleration_unit, gains, rows.rows());
    if (options_.chain == nullptr && options_.start == nullptr) {
      const auto signs = gains == Gains::free ? torque_signs(rows, log_) : std::vector<double>();
      arm = GeometrySearch(rows, log_, signs, random_.bits(), options_.threads)
                .run(arm, options_.pulse, searched_noise_);
      searched_noise_ = arm.log_noise();
    }
    arm.design = {log_, ArmDesign::Kind::full};
    arm.belief = ArmEstimate::Belief::right_angles;
    arm.weights.resize(0);
    if (gains == Gains::alike) {
      arm.gain_spreads = arm_recipe::gain_spread * arm.gain_units;
    }
    if (options_.start != nullptr) {
      adopt_mechanism(arm, *options_.start, gains);
    } else if (options_.chain != nullptr) {
      adopt_chain(arm, *options_.chain);
      descend(arm, rows, arm_recipe::race_iterations.back());
    }
    settle(arm, rows);
    return arm;
  }

  static bool has_free_gains(const Mechanism* mechanism) {
    if (mechanism == nullptr) {
      return false;
    }
    const auto [least, most] =
        std::minmax_element(mechanism->gains.begin(), mechanism->gains.end());
    return *most > arm_recipe::alike_gains * *least;
  }

  static void adopt_mechanism(ArmEstimate& arm, const Mechanism& start, Gains gains) {
    Mechanism& mechanism = arm.mechanism;
    mechanism = {start.geometry, start.zeros, start.units,
                 gains == Gains::free ? start.gains : mechanism.gains, mechanism.acceleration_unit};
  }

  template <class Lazy = void>
  void adopt_chain(ArmEstimate& arm, const Chain& chain) const {
    const AlignedChain aligned(chain.links(), chain.gravity());
    Mechanism& mechanism = arm.mechanism;
    mechanism.geometry = aligned.geometry;
    arm.belief = ArmEstimate::Belief::known;
    bool degrees = false;
    for (int j = 0; j < log_.joints; ++j) {
      degrees = degrees || (!mechanism.geometry.joints[j].prismatic &&
                            log_.high[j] - log_.low[j] > arm_recipe::degrees_sweep);
    }
    for (int j = 0; j < log_.joints; ++j) {
      mechanism.zeros[j] = 0;
      mechanism.units[j] = unit_of(log_, j, mechanism.geometry.joints[j].prismatic, degrees);
    }
    // The gains carry the log's unit of torque, so the links' parameters are in its inverse.
    arm.design.mean.tail(aligned.parameters.size()) =
        aligned.parameters / std::exp(arm.gain_units.array().log().mean());
  }

  /// Learns the priors' scales and the geometry in turn. After the first round, it drops terms.
  template <class Lazy = void>
  void polish(ArmEstimate& arm, const RowMatrix& rows, int rounds) const {
    for (int round = 0; round < rounds; ++round) {
      arm.evidence = independent_rows(errors_of(model_of(arm, log_), rows).rightCols(log_.joints));
      const ArmSums sums = settle(arm, rows);
      for (int pass = 0; pass < 3; ++pass) {
        learn_scales(arm, sums);
      }
      for (int pass = 0; round > 0 && pass < 3; ++pass) {
        drop_weakest_groups(arm, sums);
      }
      arm.damping = 0.01;
      descend(arm, rows, arm_recipe::polish_iterations);
    }
  }

  /// All folds get the same, which has passed held-out stretches of its own.
  template <class Lazy = void>
  void add_static_friction(std::vector<ArmModel>& models) const {
    ArmModel& whole = models.back();
    RowMatrix errors =
        errors_of(whole, rows_at(rows_, even_sample(rows_.rows(), 8 * arm_recipe::friction_rows)));
    if (!errors.unaryExpr(&is_learnable).all()) {
      return;
    }
    parallel_for(log_.joints, options_.threads, [&](Index j) {
      const StaticFriction friction =
          fit_static_friction(errors, log_, static_cast<int>(j), options_.folds, options_.seed + j);
      for (ArmModel& model : models) {
        model.joints[j].friction = friction;
      }
    });
    for (Index i = 0; i < errors.rows(); ++i) {
      for (int j = 0; j < log_.joints; ++j) {
        errors(i, log_.torque(j)) -= whole.joints[j].friction.at(whole.own_state(&errors(i, 0), j));
      }
    }
    find_false_steps(whole, errors, log_);
  }

  template <class Lazy = void>
  static RowMatrix errors_of(const ArmModel& model, RowMatrix rows) {
    model.subtract_from(rows, 0, rows.rows());
    return rows;
  }

  const RowMatrix& rows_;
  const IdentifyOptions& options_;
  LogSurvey log_;
  std::vector<Index> order_;
  Random random_;
  std::optional<double> searched_noise_;  ///< The `log_noise` of the last search.
};

}  // namespace ilr::detail
