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
#include "ilr/arm/identify/folds.hpp"
#include "ilr/arm/identify/friction_fit.hpp"
#include "ilr/arm/identify/motion.hpp"
#include "ilr/arm/identify/rival.hpp"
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
  /// The arm without each stretch of the motion order, and last that of all rows. The geometry is
  /// the same in all.
  std::vector<ArmModel> folds;
  std::vector<Index> order;  ///< From `motion_order`.
};

/// The steps of an identification. The arguments must outlive it.
class Identification {
 public:
  /// `rows` are (q, qd, qdd, torque) in time order. Precondition: there are at least four for each
  /// fold, and at most `most_joints` joints.
  template <class Lazy = void>
  Identification(const RowMatrix& rows, const LogHistory& history, const IdentifyOptions& options)
      : rows_(rows),
        history_(history),
        options_(options),
        log_(rows),
        order_(motion_order(rows, log_.spread.head(2 * log_.joints))),
        random_(Random(options.seed).bits()) {}

  /// `pays` is shown the physics alone, since one joint's mixture could learn any function of three
  /// inputs. Unless it agrees, there is no arm.
  template <class Lazy = void>
  std::optional<ArmFit> run(const std::function<bool(const ArmFit&)>& pays) {
    LogSample few = sample_of(arm_recipe::search_rows);
    const LogSample some = sample_of(arm_recipe::polish_rows);
    std::vector<ArmEstimate> best = best_estimates(few, some);
    ArmEstimate& arm = best.front();
    LogSample many = sample_of(arm_recipe::final_rows);
    polish(arm, many, 1);
    options_.pulse();
    const FoldSums sums(arm, many);
    const auto rival_steps =
        best.size() > 1 ? steps_to_rival(arm, model_of(arm, log_, history_),
                                         model_of(best.back(), log_, history_), some, log_, random_)
                        : std::vector<Vector<Dynamic>>();
    ArmFit fit{std::vector<ArmModel>(sums.kept.size()), order_};
    parallel_for(size_of(fit.folds), options_.threads, [&](Index fold) {
      ArmEstimate without = arm;
      without.fit_weights(sums.kept[fold]);
      fit.folds[fold] = model_of(without, log_, history_);
      add_doubt(fit.folds[fold], without, sums.kept[fold], rival_steps);
    });
    if (!pays(fit)) {
      return std::nullopt;
    }
    fit_friction(fit.folds, many, options_.seed, options_.threads);
    fit.folds.back().sure = find_sure_limits(fit.folds.back(), log_);
    return fit;
  }

 private:
  template <class Lazy = void>
  LogSample sample_of(Index most) {
    return {rows_, history_, order_, most, options_.folds, random_};
  }

  /// The best estimate, and then its rival, if that does about as well on held-out motion. The
  /// gains are taken to be alike, unless free ones are far better both in the search and there.
  template <class Lazy = void>
  std::vector<ArmEstimate> best_estimates(LogSample& few, const LogSample& some) {
    std::vector<ArmEstimate> arms{
        first_estimate(few, has_free_gains(options_.start) ? Gains::free : Gains::alike)};
    if (options_.start == nullptr) {
      arms.push_back(first_estimate(few, Gains::free));
    }
    const double searched_lead = arms.front().log_noise() - arms.back().log_noise();
    std::vector<double> losses(arms.size());
    parallel_for(size_of(arms), options_.threads, [&](Index i) {
      LogSample own = some;
      polish(arms[i], own, arm_recipe::polish_rounds);
      const FoldSums sums(arms[i], own);
      drop_unhelpful_groups(arms[i], sums);
      losses[i] = sums.losses(arms[i], true).mean();
    });
    options_.pulse();
    const double margin = -std::log(arm_recipe::free_gain);
    const double lead = losses.front() - losses.back();
    if (std::min(lead, searched_lead) > margin) {
      arms.erase(arms.begin());
    } else if (lead < -margin) {
      arms.pop_back();
    }
    return arms;
  }

  /// An estimate with all terms, near the peak of its posterior.
  template <class Lazy = void>
  ArmEstimate first_estimate(LogSample& sample, Gains gains) {
    const RowMatrix& rows = sample.rows;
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
    sample.write_friction_columns(model_of(arm, log_, history_), log_);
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
  void polish(ArmEstimate& arm, LogSample& sample, int rounds) const {
    const RowMatrix& rows = sample.rows;
    for (int round = 0; round < rounds; ++round) {
      const ArmModel model = model_of(arm, log_, history_);
      sample.write_friction_columns(model, log_);
      arm.evidence = independent_rows(
          model.errors_on(rows, sample.states).cwiseProduct(rows.rightCols(log_.joints)));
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

  const RowMatrix& rows_;
  const LogHistory& history_;
  const IdentifyOptions& options_;
  LogSurvey log_;
  std::vector<Index> order_;
  Random random_;
  std::optional<double> searched_noise_;  ///< The `log_noise` of the last search.
};

}  // namespace ilr::detail
