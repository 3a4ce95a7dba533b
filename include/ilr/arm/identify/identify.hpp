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
#include "ilr/arm/identify/mender.hpp"
#include "ilr/arm/identify/rival.hpp"
#include "ilr/arm/identify/search.hpp"
#include "ilr/arm/identify/sure_limits.hpp"

/// From a log to an arm (docs/arm.md, "The method").
namespace ilr::detail {

struct IdentifyOptions {
  const Chain* chain = nullptr;      ///< The geometry, if it is known.
  double acceleration_unit = 1;      ///< From `LogTiming`.
  const Mechanism* start = nullptr;  ///< One to refine, in place of a search.
  bool undoes_delay = true;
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
  std::vector<Index> sound;  ///< The rows without any bad torque, by `motion_order`.
  std::vector<Index> order;  ///< The same, with long standstills thinned.
  LogFindings findings{};
};

/// The steps of an identification. The arguments must outlive it.
class Identification {
 public:
  /// `rows` are (q, qd, qdd, torque) in time order. If there is an arm, a delay of their torques is
  /// undone. Precondition: there are at least four for each fold, and at most `most_joints` joints.
  template <class Lazy = void>
  Identification(RowMatrix& rows, const LogHistory& history, const IdentifyOptions& options)
      : options_(options),
        log_(rows, history),
        mender_(rows, log_, options.undoes_delay, options.seed),
        random_(Random(options.seed).bits()) {}

  /// `pays` is shown the physics alone, since one joint's mixture could learn any function of three
  /// inputs. Unless it agrees, there is no arm.
  template <class Lazy = void>
  std::optional<ArmFit> run(const std::function<bool(const ArmFit&)>& pays) {
    std::optional<LogSample> some;
    std::vector<ArmEstimate> best;
    for (int search = 1; search <= arm_recipe::most_searches; ++search) {
      LogSample few = sample_of(arm_recipe::search_rows);
      some = sample_of(arm_recipe::polish_rows);
      best = best_estimates(few, *some);
      if (!mender_.mend(best.front(), *some)) {
        break;
      }
    }
    ArmEstimate& arm = best.front();
    LogSample many = sample_of(arm_recipe::final_rows);
    polish(arm, many, log_, 1);
    options_.pulse();
    // A predictor has no doubt about the units.
    const bool has_free_units = std::exchange(arm.design.free_units, false);
    const FoldSums sums(arm, many);
    const auto rival_steps =
        best.size() > 1 ? steps_to_rival(arm, model_of(arm, log_), model_of(best.back(), log_),
                                         *some, log_.survey, random_)
                        : std::vector<Vector<Dynamic>>();
    ArmFit fit{std::vector<ArmModel>(sums.kept.size()),
               log_.rows_where([&](Index row) { return log_.marks[row] == 0; }),
               log_.rows_where(
                   [&](Index row) { return log_.marks[row] == 0 && log_.survives_thinning(row); })};
    parallel_for(size_of(fit.folds), options_.threads, [&](Index fold) {
      ArmEstimate without = arm;
      without.fit_weights(sums.kept[fold]);
      fit.folds[fold] = model_of(without, log_);
      add_doubt(fit.folds[fold], without, sums.kept[fold], rival_steps);
    });
    if (!pays(fit)) {
      mender_.restore();
      return std::nullopt;
    }
    fit.findings = mender_.findings(fit.folds.back(), has_free_units, many, arm.noise.cwiseSqrt());
    fit_friction(fit.folds, many, options_.seed, options_.threads);
    fit.folds.back().sure = find_sure_limits(fit.folds.back(), log_.survey);
    return fit;
  }

 private:
  template <class Lazy = void>
  LogSample sample_of(Index most) {
    return LogSample::of(log_, most, options_.folds, random_);
  }

  /// The best estimate, and then its rival, if that does about as well on held-out motion. The
  /// gains are taken to be alike, unless free ones are far better both in the search and there.
  template <class Lazy = void>
  std::vector<ArmEstimate> best_estimates(LogSample& few, const LogSample& some) {
    searched_noise_.reset();
    std::vector<ArmEstimate> arms{
        first_estimate(few, has_free_gains(options_.start) ? Gains::free : Gains::alike)};
    if (options_.start == nullptr) {
      arms.push_back(first_estimate(few, Gains::free));
    }
    const double searched_lead = arms.front().log_noise() - arms.back().log_noise();
    std::vector<double> losses(arms.size());
    parallel_for(size_of(arms), options_.threads, [&](Index i) {
      LogSample own = some;
      polish(arms[i], own, log_, arm_recipe::polish_rounds);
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
    ArmEstimate arm = blank_estimate(log_.survey, options_.acceleration_unit, gains, rows.rows());
    if (options_.chain == nullptr && options_.start == nullptr) {
      const auto signs =
          gains == Gains::free ? torque_signs(rows, log_.survey) : std::vector<double>();
      arm = GeometrySearch(rows, log_.survey, signs, random_.bits(), options_.threads)
                .run(arm, options_.pulse, searched_noise_);
      searched_noise_ = arm.log_noise();
    }
    const bool free_units = arm.design.free_units;
    arm.design = {log_.survey, ArmDesign::Kind::full};
    arm.design.free_units = free_units;
    arm.belief = ArmEstimate::Belief::right_angles;
    arm.weights.resize(0);
    if (gains == Gains::alike) {
      arm.gain_spreads = arm_recipe::gain_spread * arm.gain_units;
    }
    sample.write_friction_columns(model_of(arm, log_), log_.survey);
    if (options_.start != nullptr) {
      arm.adopt(*options_.start, gains == Gains::free);
    } else if (options_.chain != nullptr) {
      adopt_chain(arm, *options_.chain);
      descend(arm, rows, arm_recipe::race_iterations.back());
    }
    settle(arm, rows);
    return arm;
  }

  template <class Lazy = void>
  void adopt_chain(ArmEstimate& arm, const Chain& chain) const {
    const AlignedChain aligned(chain.links(), chain.gravity());
    Mechanism& mechanism = arm.mechanism;
    mechanism.geometry = aligned.geometry;
    arm.belief = ArmEstimate::Belief::known;
    bool degrees = false;
    for (int j = 0; j < log_.survey.joints; ++j) {
      degrees = degrees || (!mechanism.geometry.joints[j].prismatic &&
                            log_.survey.high[j] - log_.survey.low[j] > arm_recipe::degrees_sweep);
    }
    for (int j = 0; j < log_.survey.joints; ++j) {
      mechanism.zeros[j] = 0;
      mechanism.units[j] = unit_of(log_.survey, j, mechanism.geometry.joints[j].prismatic, degrees);
    }
    // The gains carry the log's unit of torque, so the links' parameters are in its inverse.
    arm.design.mean.tail(aligned.parameters.size()) =
        aligned.parameters / std::exp(arm.gain_units.array().log().mean());
  }

  const IdentifyOptions& options_;
  ArmLog log_;
  LogMender mender_;
  Random random_;
  std::optional<double> searched_noise_;  ///< The `log_noise` of the last search.
};

}  // namespace ilr::detail
