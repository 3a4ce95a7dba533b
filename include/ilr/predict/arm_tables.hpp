#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "ilr/arm/arm_model.hpp"
#include "ilr/kernels/arm.hpp"
#include "ilr/kernels/dispatch.hpp"
#include "ilr/predict/doubt_tables.hpp"
#include "ilr/predict/friction_tables.hpp"

namespace ilr::detail {

static_assert(longest_chain == most_joints && DoubtLayout::most_columns >= most_columns);

/// What an arm says at one query. Only what was asked for is written.
struct ArmAnswer {
  JointValues torques;
  JointValues guessed;  ///< The torques without the query's history.
  JointValues doubts;   ///< As `DoubtLayout::write` says.
};

/// An arm, laid out for the kernels.
class ArmTables {
 public:
  template <class Lazy = void>
  explicit ArmTables(std::shared_ptr<const ArmModel> model)
      : model_(std::move(model)),
        count_(model_->mechanism.joints()),
        guessing_(*model_, false),
        remembering_(*model_, model_->remembers) {
    std::vector<std::vector<Index>> taken;
    for (int j = 0; j < count_; ++j) {
      add_link(j);
      taken.push_back(add_terms(j));
    }
    for (int j = 0; j < count_; ++j) {
      doubts_.emplace_back(model_->joints[j].doubt, places_of_columns(j, taken[j]));
    }
    for (const DoubtTables& doubt : doubts_) {
      doubt_joints_.push_back(doubt.layout());
    }
    const Vector3& gravity = model_->mechanism.geometry.gravity;
    layout_.chain.count = count_;
    layout_.chain.gravity = {gravity.x(), gravity.y(), gravity.z()};
    layout_.slot_count = size_of(slots_);
    layout_.term_slots = slots_.data();
    layout_.guessing = guessing_.layout();
    layout_.remembering = remembering_.layout();
    layout_.doubt.joints = doubt_joints_.data();
  }
  ArmTables(const ArmTables&) = delete;
  ArmTables& operator=(const ArmTables&) = delete;

  [[nodiscard]] const ArmModel& model() const noexcept { return *model_; }

  [[nodiscard]] bool fits_kernels() const noexcept {
    return layout_.slot_count <= ArmLayout::most_slots;
  }

  /// Writes the torques as `ArmModel` does, and with a `range` the doubts. What the kernels cannot
  /// compute is left to that plain model.
  template <class Lazy = void>
  void write(Kernel kernel, const ArmQuery& query, ArmAnswer& answer, bool with_guess = false,
             std::optional<DoubtRange> range = {}) const noexcept {
    const double* history = model_->has_history(query) ? query.states : nullptr;
    // A register of eight, read from the last state of so few joints, would reach beyond their row.
    std::optional<StateRow> padded;
    if (history != nullptr && count_ < 4) {
      std::copy_n(history, state_blocks * count_, padded.emplace().data());
      history = padded->data();
    }
    std::array<float, most_joints> doubts{};
    const bool ran =
        fits_kernels() &&
        dispatch(kernel, ArmJob{layout_, query.x, history, answer.torques.data(),
                                with_guess ? answer.guessed.data() : nullptr,
                                range ? doubts.data() : nullptr, range.value_or(DoubtRange())});
    finish(ran, query, answer.torques.data());
    if (with_guess) {
      finish(ran, {query.x}, answer.guessed.data());
    }
    if (range) {
      std::copy(doubts.begin(), doubts.end(), answer.doubts.begin());
      if (!ran || !are_finite(answer.doubts.data())) {
        model_->write_doubts(query, answer.doubts.data());
      }
    }
  }

 private:
  [[nodiscard]] bool are_finite(const double* values) const noexcept {
    return std::all_of(values, values + count_, [](double value) { return is_finite(value); });
  }

  template <class Lazy = void>
  void finish(bool written, const ArmQuery& query, double* torques) const noexcept {
    if (!written || !are_finite(torques)) {
      model_->write_torques(query, torques);
    } else if (model_->legacy) {
      model_->legacy->add_torques(query.x, torques);
    }
  }

  /// Writes joint `j`'s entries of a table, from row `first` on.
  template <class Table, class Values>
  static void place(Table& table, int first, int j, const Values& values) {
    for (int k = 0; k < static_cast<int>(values.size()); ++k) {
      table.at(first + k, j) = values.data()[k];
    }
  }

  void add_link(int j) {
    const Mechanism& mechanism = model_->mechanism;
    const JointFrame& frame = mechanism.geometry.joints[j];
    const double unit = mechanism.units[j];
    const double* p = &model_->links[j * link_parameters];
    place(layout_.chain.numbers, ChainLayout::zero, j,
          std::array{mechanism.zeros[j], unit, unit * mechanism.acceleration_unit,
                     mechanism.gains[j], frame.prismatic ? 1.0 : 0.0});
    place(layout_.chain.numbers, ChainLayout::frame, j, frame.rotation);
    place(layout_.chain.numbers, ChainLayout::origin, j, frame.origin);
    place(layout_.chain.numbers, ChainLayout::mass, j,
          std::array{p[0], p[1], p[2], p[3], p[4], p[7], p[9], p[8], p[6], p[5]});
  }

  /// Returns the slot of each.
  std::vector<Index> add_terms(int j) {
    const ArmModel::Joint& joint = model_->joints[j];
    std::vector<Index> taken;
    for (int k = 0; k < size_of(joint.terms); ++k) {
      const JointTerm& term = joint.terms[k];
      const TermSlot wanted{term.shape, term.input - j,
                            (term.other_gain == 0 ? term.input : term.other) - j, 0};
      const auto fits = [&](const TermSlot& slot) {
        return slot.shape == wanted.shape && slot.input == wanted.input &&
               slot.other == wanted.other && (slot.joints >> j & 1U) == 0;
      };
      const Index s = std::find_if(slots_.begin(), slots_.end(), fits) - slots_.begin();
      slots_.resize(std::max<Index>(size_of(slots_), s + 1), wanted);
      slots_[s].joints |= 1U << j;
      taken.push_back(s);
      place(slots_[s].numbers, 0, j,
            std::array{term.gain, term.shift, term.other_gain, joint.weights[k]});
    }
    return taken;
  }

  /// In the table of a query, for a joint whose terms have `taken` these slots.
  [[nodiscard]] std::vector<Index> places_of_columns(int j, const std::vector<Index>& taken) const {
    const ArmLayout::Rows rows(count_, size_of(slots_));
    std::vector<Index> places;
    const auto add = [&](Index begin, Index end) {
      for (Index row = begin; row < end; ++row) {
        places.push_back(ArmLayout::Table::place_of(static_cast<int>(row), j));
      }
    };
    add(0, model_->friction_count());
    for (const Index slot : taken) {
      add(rows.terms + slot, rows.terms + slot + 1);
    }
    add(rows.links + j * link_parameters, rows.gain + 1);
    return places;
  }

  std::shared_ptr<const ArmModel> model_;
  int count_;
  std::vector<TermSlot> slots_;
  FrictionTables guessing_;
  FrictionTables remembering_;
  std::vector<DoubtTables> doubts_;
  std::vector<DoubtLayout::Joint> doubt_joints_;
  ArmLayout layout_{};  ///< Points into the tables above.
};

}  // namespace ilr::detail
