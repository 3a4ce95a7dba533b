#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <utility>
#include <vector>

#include "ilr/core/aligned_vector.hpp"
#include "ilr/kernels/experts.hpp"
#include "ilr/predict/arm_tables.hpp"
#include "ilr/predict/frozen_model.hpp"

namespace ilr::detail {

/// The components' records, but for the gates' peaks and exponents, laid out for the kernels.
class ComponentArrays {
 public:
  /// Room for `capacity` components of `model`'s shape.
  ComponentArrays(const SharedParts& model, Index capacity)
      : inputs_(model.inputs),
        outputs_(model.outputs),
        terms_(model.terms()),
        width_(ExpertLayout::padded(outputs_)),
        leverage_size_(ExpertLayout::leverage_size(terms_)),
        noise_size_(model.record().size - model.record().noise),
        slopes_(capacity * width_ * terms_),
        leverages_(capacity * leverage_size_),
        variances_(capacity * width_),
        noises_(capacity * noise_size_) {
    const Index blocks = GateLayout::blocks_for(static_cast<int>(capacity));
    for (int stage = 0; stage < GateLayout::stages; ++stage) {
      // With few inputs a stage has no rows, but the kernels still point into it.
      rows_[stage].resize(std::max(blocks * GateLayout::stride(stage, inputs_), block));
    }
  }

  explicit ComponentArrays(const FrozenModel& model) : ComponentArrays(model, model.components) {
    for (Index k = 0; k < model.components; ++k) {
      place(model, k);
    }
  }

  /// Copies component `k` from `model`.
  void place(const FrozenModel& model, Index k) {
    const RecordLayout layout = model.record();
    const float* source = model.records.data() + k * layout.size;
    const float* next = source + RecordLayout::gate;
    for_each_entry(*this, k, [&](float& entry) { entry = *next++; });
    place_noise(k, source + layout.noise);
  }

  /// The reverse of `place`, into one record.
  void fetch(Index k, const RecordLayout& layout, float* record) const {
    float* next = record + RecordLayout::gate;
    for_each_entry(*this, k, [&](float entry) { *next++ = entry; });
    std::copy_n(noise(k), noise_size_, record + layout.noise);
  }

  [[nodiscard]] const float* gate_rows(int stage) const noexcept { return rows_[stage].data(); }

  [[nodiscard]] ExpertLayout experts() const noexcept {
    return {terms_, width_, slopes_.data(), leverages_.data(), variances_.data()};
  }

  [[nodiscard]] const float* noise(Index k) const noexcept {
    return noises_.data() + k * noise_size_;
  }

 private:
  static constexpr Index block = GateLayout::block;

  /// Visits the gate's rows, the slopes and the leverage of component `k`, in the order of its
  /// record.
  template <class Arrays, class Visit>
  static void for_each_entry(Arrays& arrays, Index k, const Visit& visit) {
    constexpr int group = ExpertLayout::group;
    for (int stage = 0; stage < GateLayout::stages; ++stage) {
      const Index stride = GateLayout::stride(stage, arrays.inputs_);
      for (Index at = 0; at < stride; at += block) {
        visit(arrays.rows_[stage][k / block * stride + at + k % block]);
      }
    }
    for (Index term = 0; term < arrays.terms_; ++term) {
      for (Index i = 0; i < arrays.outputs_; ++i) {
        visit(arrays.slopes_[(k * arrays.terms_ + term) * arrays.width_ + i]);
      }
    }
    auto* rows = arrays.leverages_.data() + k * arrays.leverage_size_;
    for (int row = 0; row < arrays.terms_; ++row) {
      for (Index column = 0; column <= row; ++column) {
        visit(rows[column * group + row % group]);
      }
      if (row % group == group - 1) {
        rows += static_cast<Index>(row + 1) * group;
      }
    }
  }

  void place_noise(Index k, const float* source) {
    std::copy_n(source, noise_size_, &noises_[k * noise_size_]);
    const float freedom = source[RecordLayout::degrees_of_freedom];
    const float* entry = source + RecordLayout::noise_factor;
    for (Index row = 0; row < outputs_; ++row) {
      variances_[k * width_ + row] = 0;
      for (Index column = 0; column <= row; ++column, ++entry) {
        variances_[k * width_ + row] += *entry * *entry * freedom / (freedom - 2);
      }
    }
  }

  int inputs_;
  int outputs_;
  int terms_;
  Index width_;
  Index leverage_size_;
  Index noise_size_;
  std::array<AlignedVector<float>, GateLayout::stages> rows_;
  AlignedVector<float> slopes_;
  AlignedVector<float> leverages_;
  AlignedVector<float> variances_;
  std::vector<float> noises_;
};

/// A frozen model, laid out for the kernels. Copies share the large arrays.
class Tables : public SharedParts {
 public:
  explicit Tables(const FrozenModel& model)
      : Tables(model, std::make_shared<const ComponentArrays>(model)) {}

  /// Precondition: `arrays` hold every component of `model`.
  Tables(const FrozenModel& model, std::shared_ptr<const ComponentArrays> arrays)
      : SharedParts(model),
        arrays_(std::move(arrays)),
        arm_tables_(arm ? std::make_shared<const ArmTables>(arm) : nullptr),
        shapes_(2 * block * GateLayout::blocks_for(components)) {
    for (Index k = 0; k < components; ++k) {
      const float* source = model.records.data() + k * record().size;
      shapes_[peak_at(k)] = source[RecordLayout::peak];
      shapes_[peak_at(k) + block] = source[RecordLayout::exponent];
    }
    close_spare_lanes();
  }

  /// The model of the first components alone, each with its gain in bits added to its log weight.
  [[nodiscard]] Tables reweighted(const std::vector<float>& gains) const {
    Tables part = *this;
    part.components = size_of(gains);
    for (Index k = 0; k < part.components; ++k) {
      part.shapes_[peak_at(k)] += gains[k];
    }
    part.close_spare_lanes();
    return part;
  }

  /// What these tables were made from.
  [[nodiscard]] FrozenModel frozen() const {
    const RecordLayout layout = record();
    FrozenModel model{*this, std::vector<float>(components * layout.size)};
    for (Index k = 0; k < components; ++k) {
      float* target = &model.records[k * layout.size];
      // A place that online learning has closed stays far below any query's window.
      target[RecordLayout::peak] = std::max(shapes_[peak_at(k)], -9e29F);
      target[RecordLayout::exponent] = shapes_[peak_at(k) + block];
      arrays_->fetch(k, layout, target);
    }
    return model;
  }

  [[nodiscard]] GateLayout gates() const noexcept {
    GateLayout layout{inputs, GateLayout::blocks_for(components), shapes_.data(), {}};
    for (int stage = 0; stage < GateLayout::stages; ++stage) {
      layout.rows[stage] = arrays_->gate_rows(stage);
    }
    return layout;
  }

  [[nodiscard]] ExpertLayout experts() const noexcept { return arrays_->experts(); }

  /// Precondition: the model has an arm.
  [[nodiscard]] const ArmTables& arm_tables() const noexcept { return *arm_tables_; }

  /// The noise part of a component's record.
  [[nodiscard]] const float* noise(Index k) const noexcept { return arrays_->noise(k); }

 private:
  static constexpr Index block = GateLayout::block;

  static Index peak_at(Index k) { return k / block * 2 * block + k % block; }

  void close_spare_lanes() {
    for (Index k = components; k % block != 0; ++k) {
      shapes_[peak_at(k)] = GateLayout::no_gate;
    }
  }

  std::shared_ptr<const ComponentArrays> arrays_;
  std::shared_ptr<const ArmTables> arm_tables_;
  AlignedVector<float> shapes_;
};

}  // namespace ilr::detail
