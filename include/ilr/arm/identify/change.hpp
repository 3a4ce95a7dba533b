#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "ilr/arm/identify/change_evidence.hpp"
#include "ilr/arm/identify/drift.hpp"

namespace ilr::detail {

/// What a model knew of some rows before it learned them. All tables have a row for each.
struct JudgedRows {
  const RowMatrix& raw;     ///< (q, qd, qdd, torque).
  const RowMatrix& errors;  ///< Of the whole model.
  const RowMatrix& stddevs;
  const RowMatrix& states;  ///< Of the friction, or empty.
  const Vector<Dynamic>& familiarity;
  const RowMatrix& holdable;         ///< The error that static friction could hold.
  const std::vector<double>& usual;  ///< For each joint, the usual size of its errors.
  Vector<Dynamic> spreads;           ///< Of the inputs.
  bool are_of_one_arm;               ///< As the user says, by setting no memory.
};

/// What became of them.
struct ChangeOutcome {
  RowMatrix explained;         ///< How much of each error is due to a change of the arm.
  std::vector<bool> withheld;  ///< The rows that were refused, or are still in doubt.
  Index refused = 0;           ///< It includes the rows that earlier calls had left in doubt.
  bool is_new = false;         ///< Whether a change was found, and not only refined.
};

/// Finds errors that last, and takes them for a change only if an arm could have caused them.
///
/// Their rows are held back for about a second of brisk motion. A regression then tries a payload,
/// and failing that, each joint's friction and offset. The first of these that holds decides:
/// 1. They lie mostly on joints whose sensors look failed: they are refused.
/// 2. The regression explains them: they are learned.
/// 3. They began on strange motion, or without a memory are explained by quite other links: they
///    are learned, since the model itself may be wrong.
/// 4. They are refused, and judged again with each further second.
struct ArmChange {
  enum class Stage {
    calm,
    doubting,    ///< Errors last, and the arm has yet to move enough to tell why.
    refusing,    ///< The same, after no change of the arm explained the errors before.
    tolerating,  ///< The same, but the model may be at fault, so they are learned.
    following    ///< A change explains them, and each further row refines it.
  };

  Stage stage = Stage::calm;
  // These four are empty until errors have lasted.
  Vector<Dynamic> found;  ///< The shift that explains them.
  Vector<Dynamic> shift;  ///< The one that the arm holds. Without a memory, it stays as it is.
  ArmDrift drift;
  ChangeEvidence evidence;

  JointValues alarms{};  ///< Page's cumulative sums.
  /// The latest row, and then its predicted torques.
  std::array<double, std::size_t{5} * most_joints> last{};
  Index waiting = 0;  ///< Rows since the last estimate.
  Index quiet = 0;    ///< Rows since an alarm was at its height.
  Index doubted = 0;  ///< Rows that are withheld, and have not been counted as refused.

  [[nodiscard]] bool started() const { return shift.size() > 0; }
  [[nodiscard]] bool withholds() const {
    return stage == Stage::doubting || stage == Stage::refusing;
  }

  [[nodiscard]] bool tolerates() const { return stage == Stage::tolerating; }

  /// Those whose errors are the reason, while it is refusing.
  [[nodiscard]] std::vector<int> refused_joints() const {
    std::vector<int> joints;
    for (int j = 0; stage == Stage::refusing && j < most_joints; ++j) {
      if (alarms[j] > highest_alarm() / 2) {
        joints.push_back(j);
      }
    }
    return joints;
  }

  /// Takes in more rows, which `arm` predicted.
  template <class Lazy = void>
  ChangeOutcome take(const ArmModel& arm, const JudgedRows& rows) {
    const Index count = rows.raw.rows();
    Pass pass{arm, rows, {RowMatrix::Zero(count, rows.errors.cols()), std::vector<bool>(count)}};
    load_arms(pass);
    for (Index i = 0; i < count; ++i) {
      explain(pass, i);
      const double size = sound_alarms(pass, i);
      quiet = highest_alarm() < arm_recipe::change_alarm ? std::min<Index>(quiet + 1, 1 << 20) : 0;
      if (highest_alarm() == 0) {
        calm_down(pass, i);
      } else if (!is_trying() && highest_alarm() >= arm_recipe::change_alarm) {
        begin(pass, Stage::doubting);
      }
      // A sensor that fails now must not spoil the change that is being followed.
      gather(pass, i,
             is_trying() || (stage == Stage::following && size < impossible_deviations &&
                             highest_alarm() < arm_recipe::change_alarm / 4));
      waiting = (waiting + 1) % arm_recipe::drift_piece;
      if (waiting == 0 && stage != Stage::calm) {
        decide(pass, i + 1);
      }
    }
    if (stage == Stage::refusing) {
      refuse(pass, count);
    }
    // Rising alarms may be the start of a fault.
    if (withholds() || (!tolerates() && highest_alarm() > arm_recipe::change_alarm / 8)) {
      withhold(pass, count);
    }
    return std::move(pass.outcome);
  }

  /// Gives `arm`, which holds `shift`, the shift that was found.
  template <class Lazy = void>
  void apply(ArmModel& arm) {
    ArmDrift::add_to(arm, found - shift);
    shift = found;
  }

 private:
  /// One call of `take`.
  struct Pass {
    const ArmModel& arm;
    const JudgedRows& rows;
    ChangeOutcome outcome;
    Index onset = 0;                     ///< The first row whose fate is open.
    std::optional<ArmModel> believed{};  ///< The arm with `found`, unless it holds that already.
    // The arms of `found` alone, and of what that adds to the drift's anchor.
    ArmModel all_found{};
    ArmModel lately_found{};
  };

  /// Whether errors last, and have not been explained.
  [[nodiscard]] bool is_trying() const { return withholds() || tolerates(); }

  [[nodiscard]] double highest_alarm() const {
    return *std::max_element(alarms.begin(), alarms.end());
  }

  template <class Lazy = void>
  void load_arms(Pass& pass) const {
    if (!started()) {
      return;
    }
    pass.all_found = ArmDrift::part_of(pass.arm, found);
    pass.lately_found = ArmDrift::part_of(pass.arm, found - drift.anchor);
    if (found != shift) {
      ArmDrift::add_to(pass.believed.emplace(pass.arm), found - shift);
    }
  }

  /// Friction grows with the load, so this is more than the shift's own torque.
  template <class Lazy = void>
  static void explain(Pass& pass, Index i) {
    if (pass.believed) {
      const ArmQuery query{&pass.rows.raw(i, 0), states_at(pass.rows.states, i)};
      RowMatrix& explained = pass.outcome.explained;
      JointValues before{};
      pass.arm.write_torques(query, before.data());
      pass.believed->write_torques(query, &explained(i, 0));
      add_scaled(&explained(i, 0), before.data(), -1, explained.cols());
    }
  }

  [[nodiscard]] static double expected(const JudgedRows& rows, Index i, Index j) {
    return std::max(rows.stddevs(i, j), rows.usual[j]);
  }

  /// Returns the row's largest error, in standard deviations.
  double sound_alarms(const Pass& pass, Index i) {
    const JudgedRows& rows = pass.rows;
    const bool follows = stage == Stage::following;
    double largest = 0;
    for (Index j = 0; j < rows.errors.cols(); ++j) {
      const double error = std::abs(rows.errors(i, j) - pass.outcome.explained(i, j));
      const double size = std::max(error - rows.holdable(i, j), 0.0) /
                          std::max(expected(rows, i, j), follows ? std::sqrt(drift.noise[j]) : 0);
      alarms[j] += std::min(size * size, arm_recipe::change_cap) -
                   (follows ? arm_recipe::change_later_slack : arm_recipe::change_slack);
      alarms[j] = std::clamp(alarms[j], 0.0, arm_recipe::change_alarm);
      largest = std::max(largest, size);
    }
    return largest;
  }

  template <class Lazy = void>
  void begin(Pass& pass, Stage next) {
    const Index joints = pass.rows.errors.cols();
    if (!started()) {
      found = shift = Vector<Dynamic>::Zero(ArmDrift::weights(joints));
    }
    drift.start(found, pass.rows.usual);
    evidence = {RowMatrix::Zero(joints, ChangeEvidence::count)};
    stage = next;
    load_arms(pass);
  }

  /// Row `i` has ended any errors.
  void calm_down(Pass& pass, Index i) {
    if (stage == Stage::refusing) {
      refuse(pass, i + 1);
    }
    stage = is_trying() ? Stage::calm : stage;
    release(pass, i + 1);
  }

  /// Notes row `i` as the latest, and if it `counts`, adds it to the sums.
  template <class Lazy = void>
  void gather(const Pass& pass, Index i, bool counts) {
    const JudgedRows& rows = pass.rows;
    const Index n = rows.errors.cols();
    const double* row = &rows.raw(i, 0);
    const auto before = last;
    std::copy_n(row, 4 * n, last.begin());
    for (Index j = 0; j < n; ++j) {
      last[4 * n + j] =
          std::clamp(row[3 * n + j] - rows.errors(i, j), -largest_value, largest_value);
    }
    if (!counts) {
      return;
    }
    const auto step = [&](Index k) { return std::abs(last[k] - before[k]); };
    double distance = 0;
    for (Index k = 0; k < 2 * n; ++k) {
      distance += std::pow(step(k) / rows.spreads[k], 2) / static_cast<double>(2 * n);
    }
    const double weight = std::min(std::sqrt(distance) / arm_recipe::drift_step, 1.0);
    JointValues all{};
    JointValues lately{};
    pass.all_found.write_torques({row}, all.data());
    pass.lately_found.write_torques({row}, lately.data());
    const ArmColumns columns(pass.arm.mechanism, row, nullptr);
    for (int j = 0; j < n; ++j) {
      const bool moves = std::abs(row[n + j]) > arm_recipe::drift_speed * rows.spreads[n + j];
      const double error = rows.errors(i, j) - pass.outcome.explained(i, j);
      if (moves) {
        drift.add(pass.arm, columns, j, error + all[j], weight);
      }
      // A joint that stands tells nothing of the arm, but its sensor can fail too.
      if (moves || std::abs(error) > rows.holdable(i, j) + expected(rows, i, j)) {
        evidence.add(j,
                     {row[3 * n + j], error + lately[j], expected(rows, i, j),
                      rows.familiarity[i] < arm_recipe::strange_row,
                      step(3 * n + j) < arm_recipe::stuck_share * step(4 * n + j)},
                     weight);
      }
    }
  }

  /// Concludes what it can from the rows before `end`.
  template <class Lazy = void>
  void decide(Pass& pass, Index end) {
    // Errors that are dying down must not be taken for a change.
    if (is_trying() && (drift.most_rows() < arm_recipe::change_evidence ||
                        highest_alarm() < arm_recipe::change_alarm / 2)) {
      return;
    }
    Vector<Dynamic> estimate = drift.estimate(pass.arm);
    JointValues errors = drift.errors_of(estimate);
    bool is_explained = evidence.is_explained_by(errors);
    // One regression that was free in both ways could explain nearly anything for a second.
    if (is_trying() && !is_explained) {
      drift.expect_friction();
      estimate = drift.estimate(pass.arm);
      errors = drift.errors_of(estimate);
      is_explained = evidence.is_explained_by(errors) &&
                     drift.largest_term(pass.arm, estimate) < arm_recipe::most_friction_change;
    }
    drift.expect_errors(errors, pass.rows.usual);
    const bool is_sound = !evidence.blames_sensors(pass.rows.usual);
    if (is_sound && is_explained) {
      accept(pass, estimate, end);
    } else if (is_trying() && is_sound && may_be_own_fault(pass)) {
      release(pass, end);
      begin(pass, Stage::tolerating);
    } else if (is_trying()) {
      refuse(pass, end);
      begin(pass, Stage::refusing);
    }
  }

  /// Whether errors that no payload or friction explains may be the model's own. Rows that are all
  /// of one arm get the benefit of any doubt: it is enough that other links would explain them.
  template <class Lazy = void>
  bool may_be_own_fault(const Pass& pass) {
    if (tolerates() || evidence.is_strange()) {
      return true;
    }
    if (!pass.rows.are_of_one_arm) {
      return false;
    }
    drift.expect_anything();
    return evidence.is_explained_by(drift.errors_of(drift.estimate(pass.arm)));
  }

  template <class Lazy = void>
  void accept(Pass& pass, const Vector<Dynamic>& estimate, Index end) {
    found = estimate;
    load_arms(pass);
    if (is_trying()) {
      for (Index i = pass.onset; i < end; ++i) {
        explain(pass, i);
      }
      release(pass, end);
      pass.outcome.is_new = true;
      stage = Stage::following;
      alarms = {};
    }
  }

  void release(Pass& pass, Index end) {
    pass.onset = end;
    doubted = 0;
  }

  void withhold(Pass& pass, Index end) {
    for (; pass.onset < end; ++pass.onset, ++doubted) {
      pass.outcome.withheld[pass.onset] = true;
    }
  }

  /// Refuses the open rows before `end`, but for the quiet ones, which may be sound.
  void refuse(Pass& pass, Index end) {
    withhold(pass, end - quiet);
    const Index spared = std::clamp<Index>(quiet - (end - pass.onset), 0, doubted);
    pass.outcome.refused += std::exchange(doubted, spared) - spared;
  }
};

}  // namespace ilr::detail
