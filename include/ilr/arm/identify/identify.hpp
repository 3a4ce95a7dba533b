#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "ilr/arm/arm_model.hpp"
#include "ilr/arm/identify/description.hpp"
#include "ilr/arm/identify/folds.hpp"
#include "ilr/arm/identify/friction_fit.hpp"
#include "ilr/arm/identify/mender.hpp"
#include "ilr/arm/identify/possible_fit.hpp"
#include "ilr/arm/identify/rival.hpp"
#include "ilr/arm/identify/search.hpp"

/// From a log to an arm.
///
/// 1. Race random geometries on a few rows, by Levenberg-Marquardt with the linear weights solved
///    exactly in each step. Then race variations on the best, until they gain nothing.
/// 2. Do that twice: with gains that are alike, and with free ones. Free gains must win clearly on
///    held-out motion, with the axes fitted again without each stretch. Otherwise, on a log of one
///    path, they would win by explaining a wrist's friction with the arm's pose.
/// 3. Mend the log in the light of that arm, and search again if its faults had misled the search.
/// 4. Refine the winner with all terms on more rows. If the other does about as well on held-out
///    motion, it is the *rival*, and adds to the doubt.
/// 5. Fit each joint's mixtures, and the nearest possible arm.
namespace ilr::detail {

struct IdentifyOptions {
  const Chain* chain = nullptr;      ///< A description, which the log may overrule.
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
    Finalists best;
    for (int search = 1; search <= arm_recipe::most_searches; ++search) {
      LogSample few = sample_of(arm_recipe::search_rows);
      some = sample_of(arm_recipe::polish_rows);
      best = searched(few, *some);
      if (options_.chain != nullptr) {
        best = described_or(std::move(best), few, *some);
      }
      if (!mender_.mend(best.arms.front(), *some)) {
        break;
      }
    }
    ArmEstimate& arm = best.arms.front();
    LogSample many = sample_of(arm_recipe::final_rows);
    polish(arm, many, log_, 1);
    options_.pulse();
    const bool has_free_units = arm.design.free_units;
    arm.design.hold_encoders();
    const FoldSums sums(arm, many);
    const auto rival_steps = best.arms.size() > 1 ? steps_to_rival(arm, model_of(arm, log_),
                                                                   model_of(best.arms.back(), log_),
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
    fit.findings.description = best.description;
    fit_friction(fit.folds, many, options_.seed, options_.threads);
    fit.folds.back().possible = possible_arm(arm, fit);
    return fit;
  }

 private:
  /// The best estimate, and then its rival, if that does about as well on held-out motion.
  struct Finalists {
    std::vector<ArmEstimate> arms;
    double loss = 0;  ///< The log of the best one's squared error there.
    DescriptionFindings description{};
  };

  template <class Lazy = void>
  LogSample sample_of(Index most) {
    return LogSample::of(log_, most, options_.folds, random_);
  }

  /// From the log alone.
  template <class Lazy = void>
  Finalists searched(LogSample& few, const LogSample& some) {
    std::vector<ArmEstimate> arms;
    std::optional<double> rival;
    for (const Gains gains : {Gains::alike, Gains::free}) {
      if (options_.start != nullptr && has_free_gains(options_.start) != (gains == Gains::free)) {
        continue;
      }
      ArmEstimate arm =
          blank_estimate(log_.survey, options_.acceleration_unit, gains, few.rows.rows());
      if (options_.start == nullptr) {
        const auto signs =
            gains == Gains::free ? torque_signs(few.rows, log_.survey) : std::vector<double>();
        arm = GeometrySearch(few.rows, log_.survey, signs, random_.bits(), options_.threads)
                  .run(arm, options_.pulse, rival);
        rival = arm.log_noise();
      }
      arm.belief = ArmEstimate::Belief::right_angles;
      give_all_terms(arm, gains, few);
      if (options_.start != nullptr) {
        arm.adopt(*options_.start, gains == Gains::free);
      }
      settle(arm, few.rows);
      arms.push_back(std::move(arm));
    }
    return finalists(std::move(arms), some);
  }

  /// From the description, unless what was `found` without it does better.
  template <class Lazy = void>
  Finalists described_or(Finalists found, LogSample& few, const LogSample& some) {
    const DescriptionSearch search(few.rows, log_.survey, *options_.chain, found.arms[0].mechanism,
                                   found.arms[0].least_noise, options_.threads);
    Reading reading = search.likeliest();
    ArmEstimate& arm = reading.arm;
    give_all_terms(arm, reading.gains(), few);
    arm.design.mean.tail(reading.described.size()) = reading.scale * reading.described;
    descend(arm, few.rows, arm_recipe::race_iterations.back());
    Finalists described = finalists({arm}, some);
    arm = described.arms[0];
    const double lead = described.loss - found.loss;
    Finalists& best = lead > arm_recipe::undescribed_gain ? found : described;
    if (lead > arm_recipe::wrong_geometry_gain) {
      best.description.wrong_geometry = true;
    } else {
      best.description = search.findings(reading);
    }
    return std::move(best);
  }

  template <class Lazy = void>
  void give_all_terms(ArmEstimate& arm, Gains gains, LogSample& sample) const {
    ArmDesign full(log_.survey, ArmDesign::Kind::full);
    full.free_units = arm.design.free_units;
    full.free_zeros = arm.design.free_zeros;
    arm.design = std::move(full);
    arm.weights.resize(0);
    if (gains == Gains::alike) {
      arm.gain_spreads = arm_recipe::gain_spread * arm.gain_units;
    }
    sample.write_friction_columns(model_of(arm, log_), log_.survey);
  }

  /// `arms` are one, or one with gains alike and one with free ones. The gains are taken to be
  /// alike, unless free ones are far better both in the search and on held-out motion.
  template <class Lazy = void>
  Finalists finalists(std::vector<ArmEstimate> arms, const LogSample& some) {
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
      return {{std::move(arms.back())}, losses.back()};
    }
    if (lead < -margin) {
      arms.pop_back();
    }
    return {std::move(arms), losses.front()};
  }

  /// `fit` is that of `arm`.
  template <class Lazy = void>
  [[nodiscard]] std::shared_ptr<const PossibleArm> possible_arm(const ArmEstimate& arm,
                                                                const ArmFit& fit) {
    const PossibleFit possible(
        fit.folds.back(),
        rows_at(log_.rows, scattered_among(fit.order, arm_recipe::possible_rows, random_)),
        arm.noise);
    const Mechanism& mechanism = arm.mechanism;
    // `Dynamics` shows gains as 1 if they are in proportion to the units.
    return possible.arm_of(possible.best(
        fit.folds.back(), mechanism, mechanism.units, arm.belief == ArmEstimate::Belief::known,
        usual_size(mechanism.gains) * arm.design.mean.tail(log_.survey.joints * link_parameters),
        options_.threads));
  }

  const IdentifyOptions& options_;
  ArmLog log_;
  LogMender mender_;
  Random random_;
};

}  // namespace ilr::detail
