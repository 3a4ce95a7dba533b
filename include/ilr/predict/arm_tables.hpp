#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "ilr/arm/arm_model.hpp"
#include "ilr/core/aligned_vector.hpp"
#include "ilr/kernels/arm.hpp"
#include "ilr/kernels/dispatch.hpp"
#include "ilr/kernels/friction.hpp"

namespace ilr::detail {

static_assert(longest_chain == most_joints && ArmLayout::most_terms == most_joint_terms);

/// An arm, laid out for the kernels.
class ArmTables {
 public:
  explicit ArmTables(std::shared_ptr<const ArmModel> model) : model_(std::move(model)) {
    const Mechanism& mechanism = model_->mechanism;
    for (int j = 0; j < mechanism.joints(); ++j) {
      const ArmModel::Joint& joint = model_->joints[j];
      joints_.push_back({mechanism.zeros[j], mechanism.units[j],
                         mechanism.units[j] * mechanism.acceleration_unit, mechanism.gains[j],
                         size_of(joint.terms), size_of(term_inputs_) / (2 * term_block),
                         size_of(doubts_)});
      links_.push_back(link_numbers<double>(j));
      narrow_links_.push_back(link_numbers<float>(j));
      add_terms(joint);
      add_doubt(j);
      add_friction(joint.friction);
    }
  }

  /// As `ArmModel::write_torques`, and as `write_variances` unless `variances` is null.
  void write(Kernel kernel, const double* x, double* torques, double* variances) const noexcept {
    const int count = size_of(joints_);
    std::array<float, most_joints> doubts{};
    bool sound = is_within_reach(x);
    if (sound) {
      const Vector3& gravity = model_->mechanism.geometry.gravity;
      const ArmLayout layout{count,
                             {gravity.x(), gravity.y(), gravity.z()},
                             joints_.data(),
                             links_.data(),
                             narrow_links_.data(),
                             terms_.data(),
                             term_inputs_.data(),
                             doubts_.data()};
      dispatch(kernel, ArmJob{layout, x, torques, variances != nullptr ? doubts.data() : nullptr});
    }
    for (int j = 0; sound && j < count; ++j) {
      const ArmModel::Joint& joint = model_->joints[j];
      torques[j] += friction_of(kernel, j, x);
      sound = is_finite(torques[j] + doubts[j]);
      if (variances != nullptr) {
        variances[j] = doubts[j] * joint.spread * joint.spread;
      }
    }
    if (!sound) {
      model_->write_torques(x, torques);
      if (variances != nullptr) {
        model_->write_variances(x, variances);
      }
    }
  }

 private:
  static constexpr int term_block = ArmLayout::term_block;

  [[nodiscard]] double friction_of(Kernel kernel, int j, const double* x) const noexcept {
    const StaticFriction& friction = model_->joints[j].friction;
    const Vector3 state = model_->own_state(x, j);
    if (friction.components.empty() || std::abs(state[1]) >= friction.top_speed) {
      return 0;
    }
    const Vector3 point = friction.features(state);
    return friction.share(state[1]) *
           dispatch(kernel, FrictionJob{frictions_[j].data(),
                                        size_of(friction.components),
                                        {point.x(), point.y(), point.z()}});
  }

  /// Beyond any arm's speeds, `float` could overflow.
  [[nodiscard]] bool is_within_reach(const double* x) const noexcept {
    const int count = size_of(joints_);
    bool within = true;
    for (int j = 0; j < count; ++j) {
      const ArmLayout::Joint& joint = joints_[j];
      within = within && std::abs(joint.unit * (x[j] - joint.zero)) +
                                 std::abs(joint.unit * x[count + j]) +
                                 std::abs(joint.acceleration_unit * x[2 * count + j]) <
                             1e5;
    }
    return within;
  }

  /// Tiny numbers become zero in `float`, since products of them would be subnormal, and so slow.
  template <class T>
  static T stored(double value) noexcept {
    return static_cast<T>(sizeof(T) == sizeof value
                              ? value
                              : (std::abs(value) < 1e-12 ? 0 : std::clamp(value, -3e38, 3e38)));
  }

  template <class T>
  [[nodiscard]] LinkNumbers<T> link_numbers(int j) const {
    const auto triple = [](const Vector3& v) {
      return Triple<T>{stored<T>(v.x()), stored<T>(v.y()), stored<T>(v.z())};
    };
    const auto columns = [&](const Matrix3& m) {
      return Triple<Triple<T>>{triple(m.col(0)), triple(m.col(1)), triple(m.col(2))};
    };
    const JointFrame& frame = model_->mechanism.geometry.joints[j];
    const BodyInertia body = BodyInertia::from(&model_->links[j * link_parameters]);
    return {columns(frame.rotation), triple(frame.origin),     stored<T>(body.mass),
            triple(body.moment),     columns(body.rotational), frame.prismatic};
  }

  void add_terms(const ArmModel::Joint& joint) {
    using Shape = JointTerm::Shape;
    for (int k = 0; k < round_up(size_of(joint.terms), term_block); ++k) {
      if (k % term_block == 0) {
        terms_.resize(terms_.size() + ArmLayout::term_block * ArmLayout::term_rows);
      }
      const bool spare = k >= size_of(joint.terms);
      const JointTerm term = spare ? JointTerm() : joint.terms[k];
      const bool ramp = term.shape == Shape::ramp;
      const std::array<double, ArmLayout::term_rows> rows{term.gain,
                                                          term.shift,
                                                          term.other_gain,
                                                          ramp ? 0 : -1e300,
                                                          ramp ? 1 : 1e300,
                                                          term.is_step() ? 1.0 : 0.0,
                                                          term.shape == Shape::lag ? 1.0 : 0.0,
                                                          spare ? 0 : joint.weights[k]};
      for (std::size_t row = 0; row < rows.size(); ++row) {
        terms_[terms_.size() - (rows.size() - row) * term_block + k % term_block] = rows[row];
      }
      term_inputs_.insert(term_inputs_.end(), {term.input, term.other});
    }
  }

  void add_friction(const StaticFriction& friction) {
    constexpr int block = FrictionJob::block;
    const Index count = size_of(friction.components);
    AlignedVector<double>& numbers =
        frictions_.emplace_back(round_up(count, block) * FrictionJob::rows);
    for (Index k = 0; k < count; ++k) {
      const StaticFriction::Component& component = friction.components[k];
      const auto place = [&](Index row, const double* values, Index size) {
        for (Index i = 0; i < size; ++i) {
          numbers[(k / block * FrictionJob::rows + row + i) * block + k % block] = values[i];
        }
      };
      place(FrictionJob::weight, &component.weight, 1);
      place(FrictionJob::centre, component.centre.data(), 3);
      place(FrictionJob::whitening, component.whitening.data(), 9);
      place(FrictionJob::level, &component.level, 1);
      place(FrictionJob::slopes, component.slopes.data(), 3);
    }
  }

  void add_doubt(int j) {
    constexpr int group = ArmLayout::doubt_group;
    const ArmModel::Joint& joint = model_->joints[j];
    const Index terms = size_of(joint.terms);
    const Index size = column_count(j, size_of(model_->joints), terms, true);
    const double gain = model_->mechanism.gains[j];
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
  std::vector<ArmLayout::Joint> joints_;
  std::vector<LinkNumbers<double>> links_;
  std::vector<LinkNumbers<float>> narrow_links_;
  AlignedVector<double> terms_;
  std::vector<int> term_inputs_;
  AlignedVector<float> doubts_;
  std::vector<AlignedVector<double>> frictions_;
};

}  // namespace ilr::detail
