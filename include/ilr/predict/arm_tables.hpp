#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "ilr/arm/arm_model.hpp"
#include "ilr/arm/link_numbers.hpp"
#include "ilr/core/aligned_vector.hpp"
#include "ilr/kernels/arm.hpp"
#include "ilr/kernels/dispatch.hpp"
#include "ilr/predict/friction_tables.hpp"

namespace ilr::detail {

static_assert(DoubtLayout::most_terms == most_joint_terms);

/// An arm, laid out for the kernels.
class ArmTables {
 public:
  template <class Lazy = void>
  explicit ArmTables(std::shared_ptr<const ArmModel> model)
      : model_(std::move(model)),
        count_(model_->mechanism.joints()),
        width_(round_up(count_, 8)),
        links_(link_numbers<double>(model_->mechanism.geometry, model_->links.data())),
        narrow_links_(link_numbers<float>(model_->mechanism.geometry, model_->links.data())),
        numbers_(ArmLayout::rows * width_),
        guessing_(*model_, false, width_),
        remembering_(*model_, model_->remembers, width_) {
    const Mechanism& mechanism = model_->mechanism;
    for (int j = 0; j < count_; ++j) {
      const double unit = mechanism.units[j];
      place(numbers_, 0, j,
            std::array{mechanism.zeros[j], unit, unit * mechanism.acceleration_unit,
                       links_[j].prismatic ? 0 : unit, mechanism.gains[j]});
      add_terms(j);
      add_doubt(j);
    }
    layout_ = {count_,
               width_,
               triple_of(mechanism.geometry.gravity),
               numbers_.data(),
               links_.data(),
               size_of(slots_),
               slots_.data(),
               slot_numbers_.data(),
               guessing_.friction(),
               guessing_.mixtures(),
               {doubt_joints_.data(), narrow_links_.data(), doubts_.data()}};
    with_history_ = layout_;
    with_history_.friction = remembering_.friction();
    with_history_.mixtures = remembering_.mixtures();
  }
  ArmTables(const ArmTables&) = delete;
  ArmTables& operator=(const ArmTables&) = delete;

  [[nodiscard]] const ArmModel& model() const noexcept { return *model_; }

  /// As `ArmModel::write_torques` and `write_variances`, for those of `torques` and
  /// `variances` that are not null. A joint without a bit in `doubtful` may get a variance of 0.
  template <class Lazy = void>
  void write(Kernel kernel, const ArmQuery& query, JointValues* torques, double* variances,
             unsigned doubtful = every_joint) const noexcept {
    std::array<float, most_joints> doubts{};
    bool sound = is_within_reach(query.x);
    if (sound) {
      dispatch(kernel, ArmJob{model_->has_history(query) ? with_history_ : layout_, query.x,
                              query.states, torques != nullptr ? torques->data() : nullptr,
                              variances != nullptr ? doubts.data() : nullptr, doubtful});
    }
    if (torques != nullptr) {
      finish(sound, query, torques->data());
    }
    for (int j = 0; variances != nullptr && j < count_; ++j) {
      variances[j] = doubts[j] * model_->joints[j].spread * model_->joints[j].spread;
      sound = sound && is_finite(variances[j]);
    }
    if (!sound && variances != nullptr) {
      model_->write_variances(query, variances);
    }
  }

  /// The same numbers for `count` queries, up to `Most`, without history or the variances.
  template <std::size_t Most>
  void write(Kernel kernel, int count, std::array<const double*, Most> x,
             std::array<double*, Most> torques) const noexcept {
    int within = 0;
    for (int q = 0; q < count; ++q) {
      if (is_within_reach(x[q])) {
        x[within] = x[q];
        torques[within++] = torques[q];
      } else {
        finish(false, {x[q]}, torques[q]);
      }
    }
    dispatch(kernel, ArmBatchJob{layout_, within, x.data(), torques.data()});
    for (int q = 0; q < within; ++q) {
      finish(true, {x[q]}, torques[q]);
    }
  }

 private:
  /// Beyond any arm's speeds, `float` could overflow.
  [[nodiscard]] bool is_within_reach(const double* x) const noexcept {
    const auto number = [&](Index row, Index j) { return numbers_[row * width_ + j]; };
    double sum = 0;
    for (int j = 0; j < count_; ++j) {
      sum += std::abs(number(ArmLayout::unit, j)) *
                 (std::abs(x[j] - number(ArmLayout::zero, j)) + std::abs(x[count_ + j])) +
             std::abs(number(ArmLayout::acceleration_unit, j) * x[2 * count_ + j]);
    }
    return sum < 1e5;
  }

  /// Leaves it to the plain model, unless a kernel has `written` finite torques.
  template <class Lazy = void>
  void finish(bool written, const ArmQuery& query, double* torques) const noexcept {
    double sum = 0;
    for (int j = 0; written && j < count_; ++j) {
      sum += torques[j];
    }
    if (!written || !is_finite(sum)) {
      model_->write_torques(query, torques);
    } else if (model_->legacy) {
      model_->legacy->add_torques(query.x, torques);
    }
  }

  /// Writes joint `j`'s entries of a table that grows as needed, from row `first` on.
  template <class Values>
  void place(AlignedVector<double>& table, Index first, int j, const Values& values) const {
    const auto count = static_cast<Index>(values.size());
    table.resize(std::max<Index>(size_of(table), (first + count) * width_));
    for (Index k = 0; k < count; ++k) {
      table[(first + k) * width_ + j] = values.data()[k];
    }
  }

  void add_terms(int j) {
    const ArmModel::Joint& joint = model_->joints[j];
    for (int k = 0; k < size_of(joint.terms); ++k) {
      const JointTerm& term = joint.terms[k];
      const TermSlot wanted{
          term.shape, term.input - j, (term.other_gain == 0 ? term.input : term.other) - j, 0, {}};
      const auto fits = [&](const TermSlot& slot) {
        return slot.shape == wanted.shape && slot.input == wanted.input &&
               slot.other == wanted.other && (slot.joints >> j & 1U) == 0;
      };
      const Index s = std::find_if(slots_.begin(), slots_.end(), fits) - slots_.begin();
      slots_.resize(std::max<Index>(size_of(slots_), s + 1), wanted);
      slots_[s].joints |= 1U << j;
      slots_[s].places[j] = static_cast<unsigned char>(model_->friction_count() + k);
      place(slot_numbers_, s * TermSlot::rows, j,
            std::array{term.gain, term.shift, term.other_gain, joint.weights[k]});
    }
  }

  void add_doubt(int j) {
    constexpr int group = DoubtLayout::group;
    const ArmModel::Joint& joint = model_->joints[j];
    const int terms = model_->friction_count() + size_of(joint.terms);
    const Index size = column_count(j, size_of(model_->joints), terms, true);
    const double gain = model_->mechanism.gains[j];
    doubt_joints_.push_back({terms, size_of(doubts_)});
    for (Index width = (size - 1) % group + 1; width <= size; width += group) {
      const Index start = size_of(doubts_);
      doubts_.resize(start + width * group);
      for (Index row = std::max<Index>(width - group, 0);
           row < width && triangle(row) < size_of(joint.doubt); ++row) {
        for (Index k = 0; k <= row; ++k) {
          const double factor = (k >= terms && k + 1 < size ? gain : 1) / joint.spread;
          doubts_[start + k * group + row - (width - group)] =
              stored<float>(factor * joint.doubt[triangle(row) + k]);
        }
      }
    }
  }

  std::shared_ptr<const ArmModel> model_;
  int count_;
  Index width_;
  std::vector<LinkNumbers<double>> links_;
  std::vector<LinkNumbers<float>> narrow_links_;
  AlignedVector<double> numbers_;
  std::vector<TermSlot> slots_;
  AlignedVector<double> slot_numbers_;
  FrictionTables guessing_;
  FrictionTables remembering_;
  std::vector<DoubtLayout::Joint> doubt_joints_;
  AlignedVector<float> doubts_;
  ArmLayout layout_{};  ///< Both point into the tables above.
  ArmLayout with_history_{};
};

}  // namespace ilr::detail
